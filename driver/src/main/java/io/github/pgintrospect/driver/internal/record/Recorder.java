package io.github.pgintrospect.driver.internal.record;

import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.Observation.Cause;
import io.github.pgintrospect.access.internal.needs.Review;
import io.github.pgintrospect.internal.query.Link;
import io.github.pgintrospect.internal.query.PgjdbcInternals;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.ServerCatalog;
import java.lang.ref.WeakReference;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.concurrent.locks.Lock;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.TransactionState;

/**
 * Records what the statements of one session need.
 *
 * <pre>
 * Wire ──► Conversation ──runs──► Attribution ──► Observer ──observations──► RecordingFile
 * </pre>
 *
 * <p>With {@code debug_print_parse} the server sends the tree of each statement that it parses,
 * those in triggers and routines too. The first two parts collect these while the application's
 * call is under way. The others work when it has returned, on the same connection, so that they see
 * what its transaction has made. They wait while that transaction has failed or has not yet taken
 * its snapshot. Nothing that goes wrong here reaches the application: it becomes a gap in the
 * recording.
 */
public final class Recorder {
  private record Server(String login, String database, int backend, boolean openToAll) {}

  private static final Query<Server> SERVER =
      Query.live(
          """
      SELECT SESSION_USER AS login, current_database() AS database, pg_backend_pid() AS backend,
             has_database_privilege('public', current_database(), 'CONNECT') AS open
      """,
          rows ->
              new Server(
                  rows.one().text("login"),
                  rows.text("database"),
                  rows.integer("backend"),
                  rows.bool("open")));

  /** Above a pool each loan is wrapped anew. The connection's streams keep the recorder alive. */
  private static final Map<BaseConnection, WeakReference<Recorder>> RECORDERS = new WeakHashMap<>();

  private final BaseConnection connection;
  private final ServerCatalog catalog;
  private final SessionWatch session;
  private final Conversation conversation;
  private final Attribution attribution;
  private final Map<List<Object>, Run> waiting = new LinkedHashMap<>();
  private final Map<List<Object>, Run> afterTransaction = new LinkedHashMap<>();
  private volatile RecordingFile file;

  private Recorder(
      BaseConnection connection, ServerCatalog catalog, String login, RecordingFile file) {
    this.connection = connection;
    this.catalog = catalog;
    this.file = file;
    session = new SessionWatch(catalog, login);
    conversation = new Conversation(Link.of(connection), session, this);
    attribution =
        new Attribution(
            catalog
                .withSetting("debug_print_parse", "off")
                .withSetting("statement_timeout", "1min"));
  }

  /** Starts to record a connection, unless that is being done. */
  public static Recorder of(BaseConnection connection, String path) throws SQLException {
    RecordingFile file = RecordingFile.open(path);
    Recorder recorder;
    synchronized (RECORDERS) {
      WeakReference<Recorder> known = RECORDERS.get(connection);
      recorder = known == null ? null : known.get();
    }
    if (recorder == null) {
      recorder = start(connection, file);
      synchronized (RECORDERS) {
        RECORDERS.put(connection, new WeakReference<>(recorder));
      }
    }
    recorder.file = file;
    recorder.settle();
    return recorder;
  }

  private static Recorder start(BaseConnection connection, RecordingFile file) throws SQLException {
    ServerCatalog catalog = new ServerCatalog(connection, connection);
    Server server = catalog.ask(SERVER);
    if (server.backend != connection.getBackendPID()) {
      throw new SQLFeatureNotSupportedException(
          "introspect.record needs a direct connection: behind a pooler such as PgBouncer its settings would reach other clients",
          "0A000");
    }
    Recorder recorder = new Recorder(connection, catalog, server.login, file);
    catalog.exclusively(
        held -> {
          Wire.insert(connection, recorder.conversation);
          return true;
        });
    Review.logIn(server.login, server.database, catalog.major(), server.openToAll)
        .forEach(each -> recorder.attribution.found.put(each, new Cause("the connection", "")));
    return recorder;
  }

  /** Settles every connection that is being recorded. */
  public static void settleAll() {
    List<WeakReference<Recorder>> all;
    synchronized (RECORDERS) {
      all = List.copyOf(RECORDERS.values());
    }
    all.stream().flatMap(each -> Stream.ofNullable(each.get())).forEach(Recorder::settle);
  }

  /** Writes down what the calls so far have needed, as far as the connection allows that now. */
  public void settle() {
    if (PgjdbcInternals.isCopying(connection)) {
      return;
    }
    try {
      catalog.whileHolding(this::work);
    } catch (SQLException | RuntimeException e) {
      System.getLogger(Recorder.class.getName())
          .log(System.Logger.Level.WARNING, "The recording may lack statements: " + reason(e));
    }
  }

  /** Called before a handle is closed. If that ends the session, its transaction is lost anyway. */
  public void closing(boolean endsSession) {
    // Closing is how one thread stops another's statement, so it must not wait for that.
    Lock turn = Link.of(connection).turn();
    if (PgjdbcInternals.isCopying(connection) || !turn.tryLock()) {
      return;
    }
    try {
      settle();
      if (endsSession
          && !(waiting.isEmpty() && afterTransaction.isEmpty())
          && catalog.inTransaction()) {
        catalog.rollBack();
        session.ready(true);
        settle();
      }
    } catch (SQLException lost) {
      settle();
    } finally {
      turn.unlock();
    }
  }

  private boolean isUsable() throws SQLException {
    return !connection.isClosed()
        && !PgjdbcInternals.isCopying(connection)
        && connection.getTransactionState() != TransactionState.FAILED;
  }

  private void work() throws SQLException {
    List<Run> runs = conversation.take();
    try {
      if (conversation.takeLargeObjects()) {
        gap("Large objects were used. Only the role that made one, or was granted it, can use it.");
      }
      boolean usable = isUsable();
      boolean silent = usable && session.look();
      session.gaps.forEach(this::gap);
      session.gaps.clear();
      if (usable && session.allowsQueries()) {
        List<Run> due = runs;
        runs = List.of();
        analyse(due);
      }
      if (usable && (attribution.takeForeignPlans(session.standing().actor()) || silent)) {
        catalog.command(List.of("DISCARD PLANS"));
      }
    } finally {
      runs.forEach(run -> waiting.putIfAbsent(run.key(), run.withStack()));
      if (connection.isClosed() && !waiting.isEmpty()) {
        waiting.clear();
        gap("The connection ended before its last statements were looked up.");
      }
      file.append(attribution.found);
      attribution.found.clear();
    }
  }

  private void analyse(List<Run> latest) {
    boolean idle = !catalog.inTransaction();
    List<Run> runs = new ArrayList<>(waiting.values());
    waiting.clear();
    if (idle) {
      runs.addAll(afterTransaction.values());
      afterTransaction.clear();
    }
    runs.addAll(latest);
    for (Run run : runs) {
      try {
        if (!attribution.analyse(run)) {
          afterTransaction.putIfAbsent(run.key(), run.withStack());
        }
      } catch (SQLException | RuntimeException e) {
        if (idle) {
          gap("A statement could not be looked up: " + reason(e) + ".");
        } else {
          afterTransaction.putIfAbsent(run.key(), run.withStack());
        }
      }
    }
    attribution.pause(idle);
  }

  /** A message could quote a value. */
  private static String reason(Exception e) {
    return e instanceof SQLException failure
        ? "SQLSTATE " + failure.getSQLState()
        : e.getClass().getName()
            + Stream.of(e.getStackTrace())
                .limit(1)
                .map(frame -> " at " + frame)
                .collect(Collectors.joining());
  }

  private void gap(String what) {
    attribution.found.putIfAbsent(
        new Observation.Unanalysed(session.standing().login(), what),
        new Cause(Caller.of(new Throwable()).method(), ""));
  }
}
