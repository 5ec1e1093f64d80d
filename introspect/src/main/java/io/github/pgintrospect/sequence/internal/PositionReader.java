package io.github.pgintrospect.sequence.internal;

import static java.util.stream.Collectors.joining;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.Rows;
import io.github.pgintrospect.name.QualifiedName;
import io.github.pgintrospect.object.internal.TemplateNames;
import io.github.pgintrospect.sequence.Sequence;
import io.github.pgintrospect.sequence.SequencePosition;
import io.github.pgintrospect.sequence.SequencePosition.State;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;

/**
 * Reads the positions for one call. A plain SELECT is preferred: it shows what an unused sequence
 * gives next, does not wait for ALTER SEQUENCE, and its lock ends with our savepoint. The function
 * needs fewer privileges, but its lock lasts until the top transaction ends, so in the caller's
 * transaction it is used only where that lock is held already. Outside a transaction the lock ends
 * at once, and the function is much faster, so there it gets the first try.
 *
 * <p>Before PostgreSQL 10 a sequence's bounds are in the same row, and are read in the same two
 * ways. There the function gives the bounds and no position.
 */
final class PositionReader {
  private static final int CHUNK = 200;
  private static final int MOST_PREDICATE_LOCKS = 500;

  private static final Map<String, State> FAILURES =
      Map.of(
          "55P03", State.LOCKED,
          "40P01", State.LOCKED,
          "42501", State.NOT_PERMITTED,
          "42P01", State.DROPPED,
          "3F000", State.DROPPED,
          // Another kind of relation has taken the name.
          "42703", State.DROPPED,
          "42809", State.DROPPED);

  /** The way is SELECT, FUNCTION, or the name of the state that rules both out. */
  private record Route(long oid, QualifiedName name, String persistence, String way) {}

  private static final Query<List<Route>> ROUTES =
      Query.live(
              """
          SELECT c.oid, n.nspname, c.relname, c.relpersistence,
            CASE WHEN has_sequence_privilege(c.oid, 'SELECT') IS NULL THEN 'DROPPED'
                 WHEN NOT has_sequence_privilege(c.oid, 'SELECT,USAGE') THEN 'NOT_PERMITTED'
                 WHEN has_sequence_privilege(c.oid, 'SELECT')
                   AND has_schema_privilege(n.oid, 'USAGE') THEN 'SELECT'
                 ELSE 'FUNCTION' END AS way
          FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
          WHERE c.oid = ANY (?::text[]::oid[]) AND c.relkind = 'S'
          """,
              rows ->
                  rows.list(
                      row ->
                          new Route(
                              row.number("oid"),
                              new QualifiedName(row.text("nspname"), row.text("relname")),
                              row.text("relpersistence"),
                              row.text("way"))))
          .core();

  // Apart, so that an ordinary sequence needs no right to these functions.
  private static final Query<Boolean> ON_STANDBY =
      Query.live("SELECT WHERE pg_is_in_recovery()", Rows::next).core();
  private static final Query<Boolean> OF_ANOTHER_SESSION =
      Query.live(
              "SELECT FROM pg_class WHERE oid = ?::int8::oid AND pg_is_other_temp_schema(relnamespace)",
              Rows::next)
          .core();

  private static final Query<List<Long>> BLOCKED =
      Query.live(
              """
          SELECT DISTINCT l.relation
          FROM pg_locks l JOIN pg_database d ON d.oid = l.database
          WHERE d.datname = current_database() AND l.relation = ANY (?::text[]::oid[])
            AND COALESCE(l.pid, 0) <> pg_backend_pid()
            AND (l.mode = 'AccessExclusiveLock' OR (?::bool AND l.mode = 'ShareRowExclusiveLock'))
          """,
              rows -> rows.list(row -> row.number("relation")))
          .core();

  private static final Query<Map<Long, SequencePosition>> BY_FUNCTION =
      Query.live(
              """
          SELECT oid, value, value IS NOT NULL AS is_called
          FROM unnest(?::text[]::oid[]) oid, pg_sequence_last_value(oid) value
          """,
              PositionReader::positions)
          .core();

  private static final String PARAMETERS =
      """
      SELECT oid, p.start_value, p.increment AS increment_by, p.minimum_value AS min_value,
             p.maximum_value AS max_value, 0 AS cache_value, p.cycle_option AS is_cycled
      FROM unnest(?::text[]::oid[]) oid, pg_sequence_parameters(oid) p
      """;

  // Only rows with a value come back. Before 18 the function has none for an unused sequence.
  private static final Query<Map<Long, SequencePosition>> FIRST_TRY =
      Query.live(
              """
          WITH readable AS #if(MATERIALIZED_CTE) MATERIALIZED #end (
            SELECT u.oid FROM unnest(?::text[]::oid[]) u (oid)
            WHERE (SELECT relpersistence FROM pg_class WHERE oid = u.oid) = 'p'
              AND has_sequence_privilege(u.oid, #if(SEQUENCE_DATA) 'SELECT' #else 'SELECT,USAGE' #end))
          #if(SEQUENCE_DATA)
          SELECT oid, value, is_called FROM readable, pg_get_sequence_data(oid) d (value, is_called)
          #else
          SELECT oid, value, true AS is_called FROM readable, pg_sequence_last_value(oid) value
          #end
          WHERE value IS NOT NULL
          """,
              PositionReader::positions)
          .core();

  private final Catalog catalog;
  private boolean undisturbed = true;
  private final Map<Long, SequencePosition> found = new HashMap<>();
  private int selected;

  /** The definitions that still lack their bounds, or have just got them. */
  private final Map<Long, Sequence> definitions = new HashMap<>();

  private PositionReader(Catalog catalog) {
    this.catalog = catalog;
  }

  static Map<Long, SequencePosition> read(Catalog catalog, List<Long> oids) throws SQLException {
    PositionReader reader = new PositionReader(catalog);
    reader.readAll(oids);
    return Map.copyOf(reader.found);
  }

  /**
   * Adds the bounds where the catalog has none. They are never cached, since such a server's ALTER
   * SEQUENCE takes effect at once, and survives a rollback.
   */
  static List<Sequence> withBounds(Catalog catalog, List<Sequence> sequences) throws SQLException {
    if (catalog.has(Feature.SEQUENCE_CATALOG)) {
      return sequences;
    }
    PositionReader reader = new PositionReader(catalog);
    sequences.forEach(sequence -> reader.definitions.put(sequence.oid(), sequence));
    reader.readAll(sequences.stream().map(Sequence::oid).toList());
    return sequences.stream()
        .map(each -> reader.definitions.getOrDefault(each.oid(), each))
        .toList();
  }

  private void readAll(List<Long> oids) throws SQLException {
    for (int from = 0; from < oids.size(); from += CHUNK) {
      List<Long> chunk = oids.subList(from, Math.min(oids.size(), from + CHUNK));
      // The way depends on whether a transaction is open, which another thread could change.
      catalog.exclusively(
          held -> {
            List<Long> rest = tryFirst(chunk);
            if (!rest.isEmpty()) {
              readChunk(rest, true);
            }
            return rest;
          });
    }
  }

  static SequencePosition readOne(Catalog catalog, long oid) throws SQLException {
    return read(catalog, List.of(oid)).values().iterator().next();
  }

  /** A view that gives up on a lock, so that nothing hangs behind a migration. */
  static Catalog impatient(Catalog catalog) {
    return catalog.withSetting("lock_timeout", "100ms");
  }

  /** Returns the sequences that are still to be read. */
  private List<Long> tryFirst(List<Long> oids) throws SQLException {
    if (oids.size() == 1
        || !undisturbed
        || catalog.inTransaction()
        || !catalog.has(Feature.SEQUENCE_CATALOG)) {
      return oids;
    }
    try {
      found.putAll(impatient(catalog).ask(FIRST_TRY, oids));
    } catch (SQLException e) {
      if (!"XX000".equals(e.getSQLState())
          && !FAILURES.containsKey(String.valueOf(e.getSQLState()))) {
        throw e;
      }
      undisturbed = false;
    }
    return oids.stream().filter(oid -> !found.containsKey(oid)).toList();
  }

  private void readChunk(List<Long> oids, boolean mayRetry) throws SQLException {
    oids.forEach(oid -> mark(oid, State.DROPPED));
    List<Route> selects = new ArrayList<>();
    List<Route> calls = new ArrayList<>();
    for (Route route : catalog.ask(ROUTES, oids)) {
      String way = way(route);
      switch (way) {
        case "SELECT" -> selects.add(route);
        case "FUNCTION" -> calls.add(route);
        default -> mark(route.oid(), State.valueOf(way));
      }
    }
    if (mayRetry) {
      int room = Math.max(0, MOST_PREDICATE_LOCKS - selected);
      selected += selects.size();
      if (selects.size() > room && Traces.keepsPredicateLocks(catalog)) {
        leaveOut(selects, selects.subList(room, selects.size()), State.TOO_MANY_LOCKS);
      }
    }
    if (!calls.isEmpty() && catalog.inTransaction()) {
      List<Long> held = Traces.alreadyDrawnFrom(catalog, calls.stream().map(Route::oid).toList());
      List<Route> others = calls.stream().filter(r -> !held.contains(r.oid())).toList();
      leaveOut(calls, others, State.WOULD_DISTURB_TRANSACTION);
    }
    readGroup(selects, false, mayRetry);
    readGroup(calls, true, mayRetry);
  }

  private String way(Route route) throws SQLException {
    if (!route.way().equals("SELECT") && !route.way().equals("FUNCTION")) {
      return route.way();
    } else if (route.way().equals("FUNCTION")
        && !catalog.has(Feature.SEQUENCE_CATALOG)
        && definitions.isEmpty()) {
      return State.NOT_PERMITTED.name();
    } else if (route.persistence().equals("u") && catalog.ask(ON_STANDBY)) {
      return State.UNAVAILABLE_ON_STANDBY.name();
    } else if (!route.persistence().equals("t")) {
      return route.way();
    } else if (catalog.ask(OF_ANOTHER_SESSION, route.oid())) {
      return State.NOT_PERMITTED.name();
    }
    return Traces.wouldPreventPrepare(catalog, route.oid())
        ? State.WOULD_DISTURB_TRANSACTION.name()
        : route.way();
  }

  private void leaveOut(List<Route> routes, List<Route> some, State reason) {
    some.forEach(route -> mark(route.oid(), reason));
    routes.removeAll(List.copyOf(some));
  }

  private void readGroup(List<Route> routes, boolean byFunction, boolean mayRetry)
      throws SQLException {
    if (routes.isEmpty()) {
      return;
    }
    List<Long> oids = routes.stream().map(Route::oid).toList();
    Catalog impatient = impatient(catalog);
    try {
      Map<Long, SequencePosition> read =
          byFunction ? impatient.ask(byFunction(), oids) : impatient.ask(select(routes));
      // A row under another OID comes from a new sequence of the same name.
      oids.forEach(oid -> found.computeIfPresent(oid, read::getOrDefault));
    } catch (SQLException e) {
      // The function reports a dropped sequence as an internal error.
      boolean vanished = byFunction && "XX000".equals(e.getSQLState());
      State state = vanished ? State.DROPPED : FAILURES.get(String.valueOf(e.getSQLState()));
      if (state == null) {
        throw e;
      }
      recover(routes, byFunction, mayRetry, state);
    }
  }

  private void recover(List<Route> routes, boolean byFunction, boolean mayRetry, State failure)
      throws SQLException {
    List<Long> oids = routes.stream().map(Route::oid).toList();
    // One look at the locks saves waiting for each sequence that a migration holds.
    List<Long> blocked =
        failure == State.LOCKED
            ? Traces.noneIfRefused(catalog, BLOCKED, oids, byFunction)
            : List.of();
    if (!blocked.isEmpty()) {
      blocked.forEach(oid -> mark(oid, State.LOCKED));
      List<Route> rest = routes.stream().filter(r -> !blocked.contains(r.oid())).toList();
      readGroup(rest, byFunction, mayRetry);
    } else if (mayRetry) {
      // Names and privileges may have changed since the routes were read.
      readChunk(oids, false);
    } else if (routes.size() == 1) {
      mark(oids.get(0), failure);
    } else {
      readGroup(routes.subList(0, routes.size() / 2), byFunction, false);
      readGroup(routes.subList(routes.size() / 2, routes.size()), byFunction, false);
    }
  }

  private void mark(long oid, State state) {
    found.put(oid, new SequencePosition(state, OptionalLong.empty()));
  }

  private Query<Map<Long, SequencePosition>> byFunction() {
    return definitions.isEmpty() ? BY_FUNCTION : Query.live(PARAMETERS, this::bounds).core();
  }

  private Query<Map<Long, SequencePosition>> select(List<Route> routes) {
    String start =
        definitions.isEmpty()
            ? "SELECT tableoid AS oid, last_value AS value, is_called FROM "
            : "SELECT tableoid AS oid, start_value, increment_by, min_value, max_value, cache_value, is_cycled FROM ";
    return Query.live(
            routes.stream()
                .map(r -> start + TemplateNames.quote(r.name()))
                .collect(joining(" UNION ALL ")),
            definitions.isEmpty() ? PositionReader::positions : this::bounds)
        .core();
  }

  /** Completes the definitions, and gives no position. */
  private Map<Long, SequencePosition> bounds(Rows rows) throws SQLException {
    while (rows.next()) {
      Sequence known = definitions.get(rows.number("oid"));
      if (known != null) {
        definitions.put(
            known.oid(),
            new Sequence(
                known.oid(),
                known.name(),
                known.type(),
                rows.number("start_value"),
                rows.number("increment_by"),
                rows.number("min_value"),
                rows.number("max_value"),
                rows.number("cache_value"),
                rows.bool("is_cycled"),
                known.persistence(),
                known.columns(),
                known.referringColumns()));
      }
    }
    return Map.of();
  }

  private static Map<Long, SequencePosition> positions(Rows rows) throws SQLException {
    Map<Long, SequencePosition> all = new HashMap<>();
    while (rows.next()) {
      State state = rows.bool("is_called") ? State.AT_VALUE : State.UNUSED;
      all.put(rows.number("oid"), new SequencePosition(state, rows.optionalNumber("value")));
    }
    return Map.copyOf(all);
  }
}
