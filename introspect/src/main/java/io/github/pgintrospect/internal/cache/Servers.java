package io.github.pgintrospect.internal.cache;

import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import org.jspecify.annotations.Nullable;
import org.postgresql.core.BaseConnection;

/** Which connection uses which server's cache. Only its connections keep a cache alive. */
public final class Servers {
  // Guarded by the class. Weak, for connections that are closed beneath the wrapper or never.
  private static final Map<BaseConnection, ServerCache> ATTACHED = new WeakHashMap<>();
  private static volatile long generation;

  private Servers() {}

  static long generation() {
    return generation;
  }

  static synchronized ServerCache attach(
      BaseConnection connection, String identity, long maxEntries) {
    ServerCache server = ATTACHED.get(connection);
    if (server == null || !server.identity.equals(identity)) {
      ATTACHED.keySet().removeIf(other -> other.getQueryExecutor().isClosed());
      server =
          ATTACHED.values().stream()
              .filter(other -> other.identity.equals(identity))
              .findAny()
              .orElseGet(() -> new ServerCache(identity, maxEntries, generation));
      ATTACHED.put(connection, server);
    }
    server.limitTo(maxEntries);
    return server;
  }

  static synchronized void detach(BaseConnection connection) {
    ATTACHED.remove(connection);
  }

  /**
   * Outdates the answers of a connection's server. One that has never asked a question does not
   * know its server, since connecting costs no round trip, and outdates those of all.
   */
  public static void publishChange(@Nullable BaseConnection connection) {
    Set<ServerCache> changed;
    synchronized (Servers.class) {
      ServerCache own = ATTACHED.get(connection);
      changed = own == null ? new HashSet<>(ATTACHED.values()) : Set.of(own);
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
