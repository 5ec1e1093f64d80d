package io.github.pgintrospect.driver.internal.record;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.pgintrospect.access.internal.resolve.Standing;
import io.github.pgintrospect.driver.internal.record.Run.Nested;
import io.github.pgintrospect.driver.internal.record.Run.Sent;
import io.github.pgintrospect.internal.query.Link;
import io.github.pgintrospect.internal.sql.Command;
import io.github.pgintrospect.internal.sql.Tokens;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Pairs the server's replies with pgjdbc's requests, and so knows the statement of each tree. It
 * runs while pgjdbc talks to the server, so it only takes notes. pgjdbc's protocol lock guards it.
 */
final class Conversation {
  private static final int NAMES = 256;

  /** A request that awaits its reply. A simple query may have several statements. */
  private record Request(char type, Deque<Sent> statements) {}

  final Recorder recorder;
  private final Link link;
  private final SessionWatch session;
  private final Deque<Request> requests = new ArrayDeque<>();
  private final Map<String, Sent> statements = new HashMap<>();
  private final Map<List<Object>, Nested> nested = new LinkedHashMap<>();
  private final Map<List<Object>, Run> runs = new LinkedHashMap<>();

  /** pgjdbc executes a portal right after it binds it, and later only to fetch more rows. */
  private @Nullable Sent bound;

  private boolean treeExpected = true;

  /** After an error the server skips all requests up to the next Sync. */
  private boolean skipping;

  private boolean largeObjects;

  /** Takes the recorder only to keep it alive for as long as the connection is. */
  Conversation(Link link, SessionWatch session, Recorder recorder) {
    this.recorder = recorder;
    this.link = link;
    this.session = session;
  }

  /** Returns the runs since the last call. */
  List<Run> take() {
    List<Run> taken = List.copyOf(runs.values());
    runs.clear();
    return taken;
  }

  /** Whether pgjdbc has called a function by its OID, as it does only for large objects. */
  boolean takeLargeObjects() {
    boolean used = largeObjects;
    largeObjects = false;
    return used;
  }

  boolean isAnswered() {
    return requests.isEmpty();
  }

  static int wantedOfRequest(char type) {
    return type == 'P' || type == 'Q' ? Integer.MAX_VALUE : type == 'B' || type == 'C' ? NAMES : 0;
  }

  void sent(char type, byte[] body) {
    if (type == 'C' && body[0] == 'S') {
      statements.remove(text(body, 1));
    } else if (!link.isHeld()) {
      switch (type) {
        case 'P' -> {
          Sent parsed = new Sent(text(body, end(body, 0) + 1));
          statements.put(text(body, 0), parsed);
          await(type, parsed);
        }
        case 'B' -> {
          // Of one that was prepared before we listened, only the tree will come.
          bound =
              statements.computeIfAbsent(text(body, end(body, 0) + 1), name -> new Sent("SELECT"));
          await(type, bound);
        }
        case 'E' -> {
          await(type, bound == null ? new Sent("") : bound);
          bound = null;
        }
        case 'Q' -> {
          String text = text(body, 0);
          requests.add(
              new Request(
                  type,
                  new ArrayDeque<>(
                      text.contains(";")
                          ? Tokens.split(text).stream().map(Sent::new).toList()
                          : List.of(new Sent(text)))));
        }
        case 'S', 'F' -> {
          largeObjects |= type == 'F';
          requests.add(new Request(type, new ArrayDeque<>(0)));
        }
        default -> {}
      }
    }
  }

  private void await(char type, Sent statement) {
    requests.add(new Request(type, new ArrayDeque<>(List.of(statement))));
  }

  void received(char type, byte[] body) {
    Request request = requests.peek();
    if (request == null || link.isHeld()) {
      return;
    }
    switch (type) {
      case '1', '2' -> {
        requests.remove();
        treeExpected = true;
      }
      case 'C', 'I', 's' -> {
        finish(request.statements.poll(), null);
        if (request.type == 'E') {
          requests.remove();
        }
      }
      case 'E' -> {
        finish(request.statements.poll(), field(body, 'C'));
        skipping = request.type != 'Q' && request.type != 'F';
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
      case 'Z' -> {
        finish(null, null);
        while (request != null && !requests.isEmpty()) {
          request = (skipping ? "S" : "SQF").indexOf(requests.remove().type) < 0 ? request : null;
        }
        skipping = false;
        session.ready(body[0] == 'I');
      }
      default -> {}
    }
  }

  /** Takes the SQLState of a statement that failed. */
  private void finish(@Nullable Sent statement, @Nullable String failure) {
    treeExpected = true;
    if (statement == null && nested.isEmpty()) {
      return;
    }
    Sent sent = statement == null ? new Sent("") : statement;
    Standing standing = session.ran(sent, failure == null);
    boolean denied = "42501".equals(failure);
    boolean unparsed = failure != null && !denied && sent.tree == null;
    // Under another role it shows that the login must be able to become that.
    boolean free =
        !sent.isQuery()
            && standing.role().equals(standing.login())
            && (Command.of(sent.tokens()).isFree() || sent.tokens().at(0).is("reset"))
            && !sent.tokens().at(0).is("execute");
    if (!nested.isEmpty() || (!unparsed && !free)) {
      Run run =
          new Run(
              sent,
              standing,
              List.copyOf(nested.values()),
              denied,
              sent.hasRun && nested.isEmpty() ? null : new Throwable());
      runs.putIfAbsent(run.key(), run);
    }
    sent.hasRun = true;
    nested.clear();
  }

  /** Takes a notice. Returns whether pgjdbc is to get it. */
  boolean passes(byte[] notice) {
    if (link.isHeld()) {
      return true;
    } else if (!"parse tree:".equals(field(notice, 'M'))) {
      return session.wants(field(notice, 'V'));
    }
    int detail = find(notice, 0, 'D');
    int end = end(notice, detail);
    Tree tree = new Tree(new String(notice, detail, end - detail, ISO_8859_1));
    String context = text(notice, find(notice, end + 1, 'W'));
    Request request = requests.peek();
    Sent statement = request == null || request.type == 'E' ? null : request.statements.peek();
    if (context.isEmpty() && treeExpected && statement != null) {
      statement.tree = tree;
      treeExpected = false;
    } else {
      Nested inner = new Nested(tree, Frame.parse(context), session.standing());
      nested.putIfAbsent(inner.key(), inner);
      session.nested(inner);
    }
    return false;
  }

  private static String field(byte[] message, char code) {
    return text(message, find(message, 0, code));
  }

  /** Where a field's value starts. For one that is missing, that is an empty text. */
  private static int find(byte[] message, int from, char code) {
    int at = from;
    while (at < message.length - 1 && message[at] != code) {
      at = end(message, at) + 1;
    }
    return Math.min(at + 1, message.length);
  }

  private static String text(byte[] message, int start) {
    return start >= message.length
        ? ""
        : new String(message, start, end(message, start) - start, UTF_8);
  }

  private static int end(byte[] message, int start) {
    int at = start;
    while (at < message.length && message[at] != 0) {
      at++;
    }
    return at;
  }
}
