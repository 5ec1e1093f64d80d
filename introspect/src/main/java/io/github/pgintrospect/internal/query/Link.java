package io.github.pgintrospect.internal.query;

import java.sql.SQLException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.CachedQuery;

/**
 * What is kept for one of pgjdbc's connections, whichever pool handles and wrappers lead to it. It
 * does not refer to the connection, and goes with it.
 */
public final class Link {
  /**
   * How a connection reaches its backend. A pooler such as PgBouncer may give each transaction
   * another one, even on another server. There a statement's name means nothing, or another
   * client's statement.
   */
  enum Route {
    UNKNOWN,
    DIRECT,
    PERHAPS_POOLED
  }

  private static final int MOST_STATEMENTS = 128;
  private static final Map<BaseConnection, Link> LINKS = new WeakHashMap<>();

  // Fair, so that a monitor that asks in a loop cannot starve the application.
  private final Lock turn = new ReentrantLock(true);

  // pgjdbc's own cache is the application's: each text of ours would push one of theirs out.
  private final Map<List<String>, CachedQuery> statements = new LinkedHashMap<>(16, 0.75f, true);

  volatile Route route = Route.UNKNOWN;

  /** How many calls of the API hold the connection, one inside the other. */
  int holds;

  private Link() {}

  /** Whether what is sent now is ours, and not the application's. Takes pgjdbc's protocol lock. */
  public boolean isHeld() {
    return holds > 0;
  }

  public static Link of(BaseConnection connection) {
    synchronized (LINKS) {
      Link link = LINKS.get(connection);
      if (link == null) {
        link = new Link();
        LINKS.put(connection, link);
      }
      return link;
    }
  }

  /**
   * Held for each call of the API that needs the server, and for each statement that the driver
   * runs. It is taken before any of pgjdbc's locks.
   */
  public Lock turn() {
    return turn;
  }

  /** Whether the connection is known to stay with one backend. */
  public boolean isDirect() {
    return route == Route.DIRECT;
  }

  /** The parsed form of statements that are sent often. The caller has the turn. */
  CachedQuery kept(BaseConnection connection, List<String> texts) throws SQLException {
    CachedQuery query = statements.get(texts);
    if (query == null) {
      query = parse(connection, texts);
      statements.put(texts, query);
      if (statements.size() > MOST_STATEMENTS) {
        forget(statements.keySet().iterator().next());
      }
    }
    return query;
  }

  /** Lets go of statements, on the server too. The caller has the turn. */
  void forget(List<String> texts) {
    CachedQuery query = statements.remove(texts);
    if (query != null) {
      query.query.close();
    }
  }

  static CachedQuery parse(BaseConnection connection, List<String> texts) throws SQLException {
    return connection.createQuery(String.join(";", texts), false, true);
  }
}
