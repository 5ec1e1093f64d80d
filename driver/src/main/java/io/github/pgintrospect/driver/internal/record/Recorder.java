package io.github.pgintrospect.driver.internal.record;

import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.Observation.Cause;
import io.github.pgintrospect.access.internal.resolve.Standing;
import io.github.pgintrospect.driver.internal.record.Lookups.Asker;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.internal.query.Link;
import io.github.pgintrospect.internal.query.PgjdbcInternals;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.ServerCatalog;
import java.lang.ref.WeakReference;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.QueryExecutor;
import org.postgresql.core.TransactionState;
import org.postgresql.jdbc.PgConnection;

/**
 * Records what the statements of one session need.
 *
 * <pre>
 * Wire ──► Conversation ──runs──► Backlog ──► Pass ──► Forms ──► file, listeners
 * </pre>
 *
 * <p>The first two parts see each statement that pgjdbc sends. {@link Forms} knows, for the whole
 * JVM, what each form of statement needs, so most cost no more than a look in a map. For a form
 * that is new, and for one that runs routines, the {@link TreeSwitch} has the server send its trees
 * during that one round trip. Where that could be noticed, as behind a pooler, the text alone is
 * looked up, and the routines are followed in their text.
 *
 * <p>The other parts work before the application's call returns, on the same connection. So they
 * see what its transaction has made, and take no slot of the server. They wait while that
 * transaction has failed or has not yet taken its snapshot, and never for another thread. Meanwhile
 * the file says that statements are missing. Nothing that goes wrong here reaches the application.
 */
public final class Recorder {
  private record Server(int backend, boolean mayQuietLog, String snapshot) {}

  private static final Query<Server> SERVER =
      Query.live(
          """
          SELECT pg_backend_pid() AS backend,
                 concat(pg_postmaster_start_time(), txid_current_snapshot()) AS snapshot,
                 #if(PARAMETER_PRIVILEGES) has_parameter_privilege('log_min_messages', 'SET')
                 #else current_setting('is_superuser')::bool #end AS quiet
          """,
          rows ->
              new Server(rows.one().integer("backend"), rows.bool("quiet"), rows.text("snapshot")));

  private static final int WORKING_MILLIS = 10_000;
  private static final int CLOSING_MILLIS = 2_000;

  /** Above a pool each loan is wrapped anew. The connection's streams keep the recorder alive. */
  private static final Map<BaseConnection, WeakReference<Recorder>> RECORDERS = new WeakHashMap<>();

  private static final Set<String> WARNED = ConcurrentHashMap.newKeySet();

  private final BaseConnection connection;
  private final ServerCatalog server;
  private final Catalog catalog;
  private final Link link;
  private final SessionWatch session;
  private final Forms forms;
  private final Attribution attribution;
  private final Backlog backlog;
  private final Observation.Unanalysed unfinished;
  private final RecordingFile.Debt debt;

  /** In other encodings a tree that is cut inside a character fails the statement. */
  private final boolean convertsTrees;

  /** Who connected, until the listeners have been told. */
  private Run.@Nullable Sender arrival;

  private @Nullable Standing loggedIn;
  private @Nullable Server known;
  private @Nullable String quietRole;
  private volatile boolean due = true;

  /** Whether a run has come that the file does not have, since the last work. */
  private volatile boolean behind;

  /** Whether runs were given up. */
  private boolean lost;

  private Recorder(BaseConnection connection) {
    this.connection = connection;
    QueryExecutor executor = connection.getQueryExecutor();
    server = new ServerCatalog(connection, connection);
    catalog = server.withSetting("statement_timeout", "1min");
    link = Link.of(connection);
    session = new SessionWatch(executor.getUser(), connection.getTransactionState());
    forms = Forms.at(executor.getHostSpec() + "/" + executor.getDatabase());
    backlog = new Backlog(connection);
    attribution =
        new Attribution(
            forms, session, server.has(Feature.TRIGGER_KEEPS_ROLE), () -> !backlog.isEmpty());
    convertsTrees =
        String.valueOf(executor.getParameterStatus("server_encoding"))
            .matches("UTF8|(LATIN|WIN|ISO_8859|KOI8).*");
    unfinished =
        new Observation.Unanalysed(
            executor.getUser(), "The connection ended before its last statements were looked up.");
    debt = new RecordingFile.Debt(unfinished, new Cause("the connection", ""));
  }

  /**
   * Starts to record a connection, unless that is being done.
   *
   * @param path that of the file, or empty
   */
  public static Recorder of(BaseConnection connection, String path) throws SQLException {
    RecordingFile file = path.isEmpty() ? null : RecordingFile.open(path);
    Recorder recorder;
    synchronized (RECORDERS) {
      WeakReference<Recorder> known = RECORDERS.get(connection);
      recorder = known == null ? null : known.get();
    }
    if (recorder == null) {
      recorder = new Recorder(connection);
      recorder.listen();
      synchronized (RECORDERS) {
        RECORDERS.put(connection, new WeakReference<>(recorder));
      }
    }
    recorder.backlog.file = file == null ? recorder.backlog.file : file;
    recorder.due = true;
    recorder.settle();
    return recorder;
  }

  private void listen() throws SQLException {
    arrival = new Run.Sender(Caller.CONNECTION, Listeners.sender().hearers());
    Conversation conversation = new Conversation(link, session, attribution, this);
    server.whileHolding(
        () -> {
          Wire.insert(connection, conversation);
          session.ready(connection.getTransactionState());
          if (connection.getTransactionState() != TransactionState.FAILED) {
            conversation.shown(server.command(conversation.look()));
          }
        });
  }

  /** Settles every connection that is being recorded. */
  public static void settleAll() {
    List<WeakReference<Recorder>> all;
    synchronized (RECORDERS) {
      all = List.copyOf(RECORDERS.values());
    }
    all.stream().flatMap(each -> Stream.ofNullable(each.get())).forEach(Recorder::settle);
  }

  /** Reports what the calls so far have needed, as far as the connection allows that now. */
  public void settle() {
    if (due) {
      attempt(this::workPatiently);
    }
  }

  /**
   * pgjdbc closes a connection whose answer is late, and the application's limit is for its own.
   */
  private void workPatiently() throws SQLException {
    int usual = connection.isClosed() ? 0 : connection.getNetworkTimeout();
    boolean tight = usual > 0 && usual < WORKING_MILLIS;
    try {
      if (tight) {
        connection.setNetworkTimeout(Runnable::run, WORKING_MILLIS);
      }
      work(false);
    } finally {
      if (tight && !connection.isClosed()) {
        connection.setNetworkTimeout(Runnable::run, usual);
      }
    }
  }

  /** Called after a call of {@code DatabaseMetaData} that gave rows. */
  public void readMetaData() {
    if (connection instanceof PgConnection own && own.getHideUnprivilegedObjects()) {
      attempt(
          () ->
              gap(
                  "DatabaseMetaData was read with hideUnprivilegedObjects, so another role may be shown less."));
      due = true;
    }
    settle();
  }

  /** Called before a handle is closed. If that ends the session, its transaction is lost anyway. */
  public void closing(boolean endsSession) {
    if (!endsSession) {
      settle();
      return;
    }
    attempt(
        () -> {
          try {
            // pgjdbc's close waits for no answer.
            connection.setNetworkTimeout(Runnable::run, CLOSING_MILLIS);
            if (!session.isIdle() && (!backlog.isEmpty() || attribution.hasUncommitted())) {
              server.rollBack();
              session.ran(Text.of("ROLLBACK"), true);
            }
          } catch (SQLException lost) {
            // What is known without the server is still written.
          }
          work(true);
        });
  }

  /** Closing is how one thread stops another's call, so nothing here waits for the connection. */
  private void attempt(ServerCatalog.Chore chore) {
    List<Runnable> news = new ArrayList<>();
    try {
      boolean free =
          !PgjdbcInternals.isCopying(connection)
              && server.ifFree(
                  () -> {
                    try {
                      chore.run();
                    } catch (SQLException
                        | RuntimeException
                        | VirtualMachineError
                        | LinkageError e) {
                      fault(e);
                    }
                    flush(behind);
                    news.addAll(backlog.takeNews());
                  });
      if (!free && behind) {
        flush(true);
      }
      news.forEach(Runnable::run);
    } catch (SQLException | RuntimeException e) {
      warnOnce("the recording may lack statements: " + e.getClass().getName());
    }
  }

  private void flush(boolean owed) {
    RecordingFile file = backlog.file;
    if (file != null) {
      file.flush(debt, owed);
    }
  }

  private void work(boolean last) throws SQLException {
    RecordingFile file = backlog.file;
    if (file != null) {
      file.refresh();
    }
    boolean closed = connection.isClosed();
    Catalog usable = !closed && session.allowsQueries() ? catalog : null;
    attribution.resume();
    boolean arrived = arrive(usable);
    backlog.work(attribution, usable, newForm -> compareIf(forms.isComparisonDue(newForm), ""));
    attribution.pause();
    session.gaps.forEach(this::gap);
    session.gaps.clear();
    boolean waits = !backlog.isEmpty() || !arrived;
    behind = waits;
    due = waits;
    if (closed || last) {
      backlog.abandon(unfinished);
      lost |= waits;
    }
    behind |= lost;
    compareIf(last && forms.isUsedSinceComparison(), "");
  }

  /** Reports the login, also to a file that was deleted since. Returns whether that is done. */
  private boolean arrive(@Nullable Catalog usable) {
    Run.Sender sender = arrival;
    try {
      if (known == null && usable != null) {
        Server found = usable.ask(SERVER);
        known = found;
        quietRole = found.mayQuietLog ? session.standing().role() : null;
        compareIf(true, found.snapshot);
      }
      loggedIn = loggedIn == null ? session.standing() : loggedIn;
      Form login = forms.login(attribution.asker(usable), loggedIn);
      backlog.report(
          sender == null ? new Run.Sender(Caller.CONNECTION, List.of()) : sender,
          List.of(login),
          Map.of());
    } catch (Lookups.NotNow later) {
      return sender == null;
    } catch (SQLException e) {
      fault(e);
    }
    arrival = null;
    return true;
  }

  /** Looks for DDL from elsewhere, and looks up again what may have run after it. */
  private void compareIf(boolean wanted, String snapshot) {
    try {
      if (wanted && session.isIdle() && !connection.isClosed()) {
        Asker asker = attribution.asker(catalog);
        for (Form form : forms.compare(catalog, snapshot)) {
          Form.Use use = form.lastUse;
          RecordingFile file = use == null ? null : use.file();
          if (use != null && file != null) {
            Form now = forms.resolve(asker, use.step(), false);
            file.add(now.id, use.caller(), now.outcome.found);
            file.flush(debt, file == backlog.file && behind);
          }
        }
      }
    } catch (SQLException e) {
      // Tests often stop their server before they close their pool. The next session compares.
      if (!String.valueOf(e.getSQLState()).matches("(08|57P)\\d+")) {
        forms.changes.add(Set.of(Changes.ALL));
      }
    }
  }

  // The conversation calls the methods from here on, while pgjdbc talks to the server.

  /** Behind a pooler, other clients would get our settings, and we their plans. */
  boolean mayWatch() {
    return convertsTrees && known != null && known.backend == connection.getBackendPID();
  }

  boolean mayQuietLog() {
    return session.standing().role().equals(quietRole);
  }

  boolean escapesByBackslash() {
    return !connection.getStandardConformingStrings();
  }

  void ran(Run run) {
    RecordingFile file = backlog.file;
    backlog.add(run);
    // A call through the driver is settled before it returns. Any other may be the JVM's last.
    behind |= isInCall() || file == null || !attribution.isWritten(run, file);
  }

  private boolean isInCall() {
    return link.turn() instanceof ReentrantLock turn && turn.isHeldByCurrentThread();
  }

  /** Called at the end of each round trip of the application. */
  void answered() {
    due = true;
    if (!isInCall()) {
      flush(behind);
    }
  }

  void usedLargeObjects(Run.Sender sender) {
    backlog.gap(
        sender,
        session.standing().login(),
        "Large objects were used. Only the role that made one, or was granted it, can use it.");
  }

  /** Takes the SQLState with which one of the conversation's own statements failed. */
  void refused(String state) {
    quietRole = null;
    warnOnce("the server refused a SET or a SHOW: SQLSTATE " + state);
  }

  void fault(Throwable fault) {
    backlog.fault(Listeners.sender(), session.standing().login(), fault);
  }

  private void gap(String what) {
    backlog.gap(Listeners.sender(), session.standing().login(), what);
  }

  static void warnOnce(String what) {
    if (WARNED.size() < 100 && WARNED.add(what)) {
      warn(what);
    }
  }

  static void warn(String what) {
    System.getLogger(Recorder.class.getName())
        .log(System.Logger.Level.WARNING, "introspect.record: " + what);
  }
}
