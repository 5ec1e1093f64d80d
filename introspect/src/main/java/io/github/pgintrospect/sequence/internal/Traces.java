package io.github.pgintrospect.sequence.internal;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.ServerCatalog;
import java.sql.SQLException;
import java.util.List;

/**
 * Tells when reading a relation would mark the caller's open transaction in a way that the rollback
 * to our savepoint does not undo. The caller holds the connection.
 */
final class Traces {
  private static final Query<Boolean> SERIALIZABLE =
      Query.live(
              "SHOW transaction_isolation",
              rows -> rows.one().text("transaction_isolation").equals("serializable"))
          .core();

  private static final Query<Boolean> TWO_PHASE =
      Query.live(
              "SHOW max_prepared_transactions",
              rows -> !rows.one().text("max_prepared_transactions").equals("0"))
          .core();

  private static final Query<List<Long>> LOCKED =
      Query.live(
              """
          SELECT relation FROM pg_locks
          WHERE pid = pg_backend_pid() AND relation = ANY (?::text[]::oid[])
            AND (?::bool OR #if(SEQUENCE_CATALOG) mode = 'RowExclusiveLock' #else true #end)
          """,
              rows -> rows.list(row -> row.number("relation")))
          .core();

  private Traces() {}

  /** A serializable transaction keeps a predicate lock on all that it reads. */
  static boolean keepsPredicateLocks(Catalog catalog) throws SQLException {
    return catalog.inTransaction() && catalog.ask(SERIALIZABLE);
  }

  /** A transaction that has opened a temporary relation can no longer be prepared. */
  static boolean wouldPreventPrepare(Catalog catalog, long temporary) throws SQLException {
    return catalog.inTransaction()
        && catalog.ask(TWO_PHASE)
        && locked(catalog, List.of(temporary), true).isEmpty();
  }

  /** The sequences on which the transaction already has the lock that {@code nextval} takes. */
  static List<Long> alreadyDrawnFrom(Catalog catalog, List<Long> sequences) throws SQLException {
    return locked(catalog, sequences, false);
  }

  private static List<Long> locked(Catalog catalog, List<Long> relations, boolean anyMode)
      throws SQLException {
    return noneIfRefused(catalog, LOCKED, relations, anyMode);
  }

  /** Asks about locks, which a hardened server may not show. */
  static List<Long> noneIfRefused(Catalog catalog, Query<List<Long>> query, Object... arguments)
      throws SQLException {
    try {
      return catalog.ask(query, arguments);
    } catch (SQLException e) {
      if (ServerCatalog.isRefusal(e)) {
        return List.of();
      }
      throw e;
    }
  }
}
