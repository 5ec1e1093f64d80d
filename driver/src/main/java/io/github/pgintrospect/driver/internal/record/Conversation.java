package io.github.pgintrospect.driver.internal.record;

import io.github.pgintrospect.access.internal.resolve.Standing;
import io.github.pgintrospect.driver.internal.record.Request.Sent;
import io.github.pgintrospect.internal.query.Link;
import io.github.pgintrospect.internal.query.SessionRole;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.postgresql.core.TransactionState;

/**
 * Pairs the server's replies with pgjdbc's requests, and so knows which statements ran and the
 * statement of each tree. It adds the requests that turn trees on and off. It runs while pgjdbc
 * talks to the server, so it only takes notes. pgjdbc's protocol lock guards it.
 */
final class Conversation {
  /** A message of ours, and where it goes among the bytes that have been held back. */
  @SuppressWarnings("ArrayRecordComponent") // it is written, and never compared
  record Insertion(int offset, byte[] message) {}

  /** Enough of an error for its severity and its code. */
  private static final int ERROR_START = 256;

  private final Recorder recorder;
  private final Attribution attribution;
  private final Link link;
  private final SessionWatch session;
  private final TreeSwitch trees = new TreeSwitch();
  private final Deque<Request> requests = new ArrayDeque<>();
  private final Statements statements;
  private final Notices notices;

  private Run.@Nullable Sender sender;
  private boolean synced = true;

  /** After an error the server skips all requests up to the next Sync. */
  private boolean skipping;

  private boolean wanted;
  private boolean watching;

  /** How often we have had the server discard its plans. */
  private int plans;

  Conversation(Link link, SessionWatch session, Attribution attribution, Recorder recorder) {
    this.attribution = attribution;
    this.recorder = recorder;
    this.link = link;
    this.session = session;
    statements = new Statements(recorder);
    notices = new Notices(session, trees, recorder);
  }

  boolean isAnswered() {
    return requests.isEmpty() && synced;
  }

  /** Whether the last request ends a round trip. */
  boolean isSynced() {
    return synced;
  }

  /** Whether pgjdbc is about to begin a round trip for the application. */
  boolean isAtStart() {
    return isAnswered() && !link.isHeld();
  }

  boolean expectsTrees() {
    return trees.isOn();
  }

  byte status() {
    return (byte) (session.isIdle() ? 'I' : session.state() == TransactionState.OPEN ? 'T' : 'E');
  }

  int wantedOfReply(char type) {
    Request request = requests.peek();
    boolean own = request != null && request.answer != null;
    return type == 'N' && trees.isOn()
        ? Notices.MOST_BYTES
        : type == 'E' || type == 'Z' ? ERROR_START : own ? Notices.MOST_BYTES : 0;
  }

  void sent(char type, byte[] body, boolean whole, int offset) {
    if (type == 'C' && body[0] == 'S') {
      statements.close(body);
    } else if (type == 'P' && link.isHeld() && body[0] != 0) {
      // pgjdbc may prepare one of its own queries for us, and later run it for the application.
      statements.parse(body, whole);
    } else if (!link.isHeld() && "PBDEQSF".indexOf(type) >= 0) {
      synced = "QSF".indexOf(type) >= 0;
      requests.add(new Request(type, offset, statements.carried(type, body, whole)));
    }
  }

  private Run.Sender sender() {
    if (sender == null) {
      sender = Listeners.sender();
    }
    return sender;
  }

  /** Called before the requests of a round trip go out. Returns what turns trees on, if needed. */
  @Nullable Insertion open(boolean whole) {
    if (session.state() == TransactionState.FAILED || trees.isOn()) {
      return null;
    }
    List<Request> all = new ArrayList<>(requests);
    Opening opening;
    try {
      attribution.beginning();
      int first = Opening.first(all, this::isToBeWatched);
      wanted = first >= 0;
      if (!wanted) {
        return null;
      }
      session.mayRunRoutines();
      boolean silenced =
          Opening.first(all, sent -> attribution.isSilenced(sent, this::sender)) >= 0;
      opening = silenced ? null : Opening.find(all, first, session.isIdle(), whole);
    } catch (RuntimeException | VirtualMachineError e) {
      recorder.fault(e);
      return null;
    }
    boolean replan = !session.standing().equals(session.plannedFor);
    if (opening == null
        || !recorder.mayWatch()
        || !trees.isAvailable()
        || (replan
            && !opening.mayTakeSnapshot()
            && (session.isIdle() || !session.allowsQueries()))) {
      return null;
    }
    List<String> own = new ArrayList<>(replan ? List.of("DISCARD PLANS") : List.of());
    own.addAll(trees.turnOn(opening.local(), opening.steady() && recorder.mayQuietLog()));
    Standing standing = session.standing();
    int offset = opening.local() ? all.get(opening.before()).offset : 0;
    all.add(
        opening.before(),
        new Request(
            shown -> {
              trees.turnedOn(shown);
              watching = true;
              plans += replan ? 1 : 0;
              session.plannedFor = standing;
            }));
    requests.clear();
    requests.addAll(all);
    return new Insertion(offset, Message.query(own));
  }

  private boolean isToBeWatched(Sent sent) {
    return sent.text.reach != Text.Reach.NEVER && attribution.wantsTrees(sent, this::sender);
  }

  /** Whether something of ours has to be sent before the application goes on. */
  boolean needsClosing() {
    return isAtStart()
        && session.state() != TransactionState.FAILED
        && (!session.isSure() || trees.needsWork(session.isIdle(), mayQuietLog()));
  }

  private boolean mayQuietLog() {
    return session.isSure() && recorder.mayQuietLog();
  }

  /** Returns the message that turns trees off, and asks for the role and the settings. */
  byte[] close() {
    List<String> repairs = trees.takeRepairs();
    if (!repairs.isEmpty()) {
      requests.add(new Request(shown -> {}));
      return Message.query(repairs);
    }
    requests.add(new Request(this::shown));
    return Message.query(look());
  }

  /** Returns the statements that turn trees off, and whose answers {@link #shown} takes. */
  List<String> look() {
    List<String> own = trees.turnOff(session.isIdle(), mayQuietLog());
    watching &= trees.isOn();
    session.looking();
    return Stream.concat(own.stream(), SessionRole.SHOW.stream()).toList();
  }

  void shown(List<String> values) {
    int last = values.size() - SessionRole.SHOW.size();
    boolean changed = trees.shown(values.subList(0, last), session.isIdle());
    session.shown(values.subList(last, values.size()), changed);
  }

  /** Takes a message of the server. Returns whether pgjdbc is to get it. */
  boolean received(char type, byte[] body, boolean whole) {
    Request request = requests.peek();
    if (request == null) {
      if (type == 'Z') {
        // One of the API's questions has ended.
        session.ready(state(body));
      }
      return true;
    } else if (request.answer != null) {
      return receivedOwn(request, type, body);
    }
    switch (type) {
      case 'N' -> {
        return !trees.isOn() || notices.take(request, body, whole);
      }
      case '1', '2' -> {
        requests.remove();
        notices.expectTree();
      }
      case 'T', 'n' -> {
        if (request.type == 'D') {
          requests.remove();
        }
      }
      case 'C', 'I', 's' -> {
        finish(request, null);
        if (request.type == 'E') {
          requests.remove();
        }
      }
      case 'E' -> {
        finish(request, Message.field(body, 'C'));
        skipping = request.type != 'Q' && request.type != 'F';
        undone();
      }
      case 'G' -> {
        // The server ignores the Sync that follows a COPY that was sent like a query.
        if (request.type == 'E') {
          requests.stream()
              .filter(each -> each.type == 'S')
              .findFirst()
              .ifPresent(requests::remove);
        }
      }
      case 'Z' -> ready(request, state(body));
      default -> {}
    }
    return true;
  }

  private static TransactionState state(byte[] ready) {
    return ready[0] == 'I'
        ? TransactionState.IDLE
        : ready[0] == 'T' ? TransactionState.OPEN : TransactionState.FAILED;
  }

  private boolean receivedOwn(Request request, char type, byte[] body) {
    switch (type) {
      case 'D' -> request.shown.add(Message.onlyValue(body));
      case 'E' -> {
        String state = Message.field(body, 'C');
        request.failed = true;
        if (state.equals("25P02")) {
          return false;
        }
        recorder.refused(state);
        // A cancel that was meant for the application's statement has failed its transaction.
        return isFatal(body) || !session.isIdle() || trees.isLocal();
      }
      case 'Z' -> {
        requests.remove();
        session.ready(state(body));
        if (request.failed) {
          undone();
        } else {
          Objects.requireNonNull(request.answer).accept(request.shown);
        }
      }
      default -> {}
    }
    return type == 'A' || type == 'S';
  }

  static boolean isFatal(byte[] error) {
    return !Message.field(error, 'V').equals("ERROR");
  }

  private void undone() {
    trees.undone();
    watching &= trees.isOn();
  }

  private void ready(Request request, TransactionState state) {
    request.statements.clear();
    finish(request, null);
    while (!requests.isEmpty()) {
      char type = requests.remove().type;
      if (type == 'S' || (!skipping && (type == 'Q' || type == 'F'))) {
        break;
      }
    }
    skipping = false;
    if (request.type == 'F') {
      recorder.usedLargeObjects(sender());
    }
    session.ready(state);
    if (state != TransactionState.OPEN) {
      undone();
    }
    if (requests.isEmpty()) {
      sender = null;
      wanted = false;
      notices.endRoundTrip();
      recorder.answered();
    }
  }

  /** Takes the SQLState of a statement that failed. */
  private void finish(Request request, @Nullable String failure) {
    notices.expectTree();
    Sent sent = request.statements.poll();
    if (sent == null && notices.nested().isEmpty()) {
      return;
    }
    try {
      report(sent == null ? new Sent(Text.NONE, List.of()) : sent, request, failure);
    } catch (RuntimeException | VirtualMachineError e) {
      recorder.fault(e);
    }
    notices.endStatement();
  }

  private void report(Sent sent, Request request, @Nullable String failure) {
    Text text = sent.text;
    Standing standing = session.ran(text, failure == null);
    boolean denied = "42501".equals(failure);
    boolean parses = request.type == 'P' || (request.type == 'Q' && watching);
    boolean unparsed =
        failure != null
            && !denied
            && sent.tree == null
            && (parses
                || failure.matches(text.isOwnersWork() ? "25P02|42601" : "25P02|(42|3F)..."));
    // Under another role it shows that the login must be able to become that.
    boolean free = text.isFree() && standing.role().equals(standing.login());
    boolean missed = text.reach == Text.Reach.LEFT_OVER && wanted && !watching;
    if (!notices.nested().isEmpty() || missed || (!unparsed && !free)) {
      boolean watched =
          watching ? notices.isWhole() : text.reach == Text.Reach.LEFT_OVER && !wanted;
      recorder.ran(
          new Run(
              text,
              sent.types,
              sent.tree,
              standing,
              notices.nested(),
              watched,
              denied,
              plans,
              sender()));
    }
    if (!attribution.namesTemporary(text)) {
      sent.tree = null;
    }
    if (text.isOwnersWork() && text.mayEvaluate()) {
      session.plannedFor = null;
    } else if (text.endsTransaction()) {
      undone();
    }
  }
}
