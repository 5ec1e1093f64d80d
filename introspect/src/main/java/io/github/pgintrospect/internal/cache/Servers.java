package io.github.pgintrospect.internal.cache;

import io.github.pgintrospect.internal.query.Link;
import java.sql.SQLException;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.postgresql.core.BaseConnection;
import org.postgresql.jdbc.PgConnection;

/** Which connection uses which server's cache. Only its connections keep a cache alive. */
public final class Servers {
  // Guarded by the class. Weak, for connections that are closed beneath the wrapper or never.
  private static final Map<BaseConnection, ServerCache> ATTACHED = new WeakHashMap<>();
  private static final Pattern HOST_LIST = Pattern.compile("jdbc:postgresql://[^/,]*,[^/]*");
  private static final long NANOS_BETWEEN_SWEEPS = 1_000_000_000;
  private static volatile long generation;
  private static volatile long sweptAt;

  private Servers() {}

  static long generation() {
    return generation;
  }

  static synchronized ServerCache attach(
      BaseConnection connection, String identity, long maxEntries) {
    ServerCache server = ATTACHED.get(connection);
    if (server == null || !server.identity.equals(identity)) {
      server =
          inUse().stream()
              .filter(other -> other.identity.equals(identity))
              .findAny()
              .orElseGet(() -> new ServerCache(identity, maxEntries, generation));
      server.addresses.addAll(addresses(connection));
      ATTACHED.put(connection, server);
    }
    server.limitTo(maxEntries);
    return server;
  }

  /** The host that a connection reached, and the list of hosts in its URL if there is one. */
  private static List<String> addresses(BaseConnection connection) {
    String host = connection.getQueryExecutor().getHostSpec().toString();
    Matcher list = HOST_LIST.matcher(connection instanceof PgConnection own ? url(own) : "");
    return list.lookingAt() ? List.of(host, list.group()) : List.of(host);
  }

  private static String url(PgConnection connection) {
    try {
      return connection.getURL();
    } catch (SQLException neverThrown) {
      return "";
    }
  }

  /** Sweeps every cache, since the connections that filled one may never be used again. */
  static void dropExpiredIfDue(long nanos) {
    if (Math.abs(nanos - sweptAt) > NANOS_BETWEEN_SWEEPS) {
      sweptAt = nanos;
      inUse().forEach(ServerCache::dropExpired);
    }
  }

  private static synchronized Set<ServerCache> inUse() {
    ATTACHED.keySet().removeIf(connection -> connection.getQueryExecutor().isClosed());
    return new HashSet<>(ATTACHED.values());
  }

  static synchronized void detach(BaseConnection connection) {
    ATTACHED.remove(connection);
  }

  /**
   * Outdates the answers of a connection's server, or of all if that is not known. One that has
   * never asked a question does not know, since connecting costs no round trip. Nor does one behind
   * a pooler, which may have been pointed at another server since.
   *
   * <p>Servers that share an address go together. After a restart or a failover, connections to the
   * old one may not have noticed, and would go on answering.
   */
  public static void publishChange(@Nullable BaseConnection connection) {
    boolean direct = connection != null && Link.of(connection).isDirect();
    Set<ServerCache> changed;
    synchronized (Servers.class) {
      ServerCache own = ATTACHED.get(connection);
      changed = new HashSet<>(ATTACHED.values());
      if (own != null && direct) {
        changed.removeIf(server -> Collections.disjoint(server.addresses, own.addresses));
      }
      long next = generation + 1;
      generation = next;
      for (ServerCache server : changed) {
        server.changed(next);
      }
    }
    for (ServerCache server : changed) {
      server.clear();
    }
  }
}
