package io.github.pgintrospect.sequence.internal;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.name.Identifiers;
import io.github.pgintrospect.object.internal.TemplateNames;
import io.github.pgintrospect.sequence.DataCheck;
import io.github.pgintrospect.sequence.DataCheck.Status;
import io.github.pgintrospect.sequence.Sequence;
import io.github.pgintrospect.sequence.SequenceColumn;
import io.github.pgintrospect.sequence.SequencePosition;
import java.math.BigInteger;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;

/** Compares one sequence's position with the values in its columns. */
record DataChecker(Catalog catalog, Sequence sequence) {
  private static final Map<String, Status> FAILURES =
      Map.of(
          "55P03", Status.LOCKED,
          "40P01", Status.LOCKED,
          "42501", Status.NOT_PERMITTED,
          "0A000", Status.UNAVAILABLE_ON_STANDBY,
          "42P01", Status.DROPPED,
          "42703", Status.DROPPED,
          "3F000", Status.DROPPED);

  private record Table(boolean numbers, long root, boolean rowSecurity, boolean temporary) {}

  private static final Query<List<Optional<Table>>> TABLES =
      Query.live(
          """
          SELECT c.oid IS NOT NULL AS found, row_security_active(u.oid) AS secured,
                 COALESCE(pg_partition_root(u.oid), 0)::oid AS root,
                 c.relpersistence = 't' AS temporary,
                 c.relkind = ANY ('{r,p}') AND t.typoutput::oid = ANY (ARRAY[
                   'pg_catalog.int2out', 'pg_catalog.int4out', 'pg_catalog.int8out',
                   'pg_catalog.numeric_out']::regproc[]::oid[]) AS numbers
          FROM ROWS FROM (unnest(?::text[]::oid[]), unnest(?::text[]))
            WITH ORDINALITY AS u (oid, name, at)
          LEFT JOIN (pg_class c JOIN pg_attribute a ON a.attrelid = c.oid
                     JOIN pg_type t ON t.oid = a.atttypid)
            ON c.oid = u.oid AND a.attname = u.name::name
          ORDER BY u.at
          """,
          rows ->
              rows.list(
                  row ->
                      row.bool("found")
                          ? Optional.of(
                              new Table(
                                  row.bool("numbers"),
                                  row.number("root"),
                                  row.bool("secured"),
                                  row.bool("temporary")))
                          : Optional.empty()));

  private record Reading(SequenceColumn column, Optional<Status> failure, OptionalLong value) {
    Reading(SequenceColumn column, Status failure) {
      this(column, Optional.of(failure), OptionalLong.empty());
    }
  }

  DataCheck check() throws SQLException {
    List<Reading> readings =
        sequence.cycle() ? List.of() : catalog.exclusively(held -> readColumns());
    // Read last, so that a concurrent INSERT cannot make the data look ahead of it.
    SequencePosition position = PositionReader.readOne(catalog, sequence.oid());
    Comparator<Reading> order = Comparator.comparingLong(r -> r.value().getAsLong());
    Optional<Reading> furthest =
        readings.stream()
            .filter(r -> r.value().isPresent())
            .max(ascending() ? order : order.reversed());
    OptionalLong value = furthest.map(Reading::value).orElse(OptionalLong.empty());
    Optional<BigInteger> next = position.next(sequence.increment());
    if (readings.isEmpty() || next.isEmpty()) {
      Status status = readings.isEmpty() ? Status.NOT_APPLICABLE : Status.POSITION_UNKNOWN;
      return new DataCheck(status, position, Optional.empty(), value, Optional.empty());
    }
    Optional<String> repair =
        value.isPresent() ? repair(next.get(), value.getAsLong()) : Optional.empty();
    if (repair.isPresent()) {
      return new DataCheck(Status.BEHIND, position, furthest.map(Reading::column), value, repair);
    }
    Optional<Reading> failed = readings.stream().filter(r -> r.failure().isPresent()).findFirst();
    Status status = failed.flatMap(Reading::failure).orElse(Status.AHEAD);
    return new DataCheck(status, position, failed.map(Reading::column), value, repair);
  }

  private boolean ascending() {
    return sequence.increment() > 0;
  }

  private List<Reading> readColumns() throws SQLException {
    List<SequenceColumn> columns =
        sequence.columns().stream().filter(c -> c.use() != SequenceColumn.Use.EXPRESSION).toList();
    List<Optional<Table>> tables =
        catalog.ask(
            TABLES,
            columns.stream().map(SequenceColumn::tableOid).toList(),
            columns.stream().map(SequenceColumn::name).toList());
    Set<Map.Entry<Long, String>> listed = new HashSet<>();
    columns.forEach(c -> listed.add(Map.entry(c.tableOid(), c.name())));
    // Another session's write to a table that we had read could make the transaction fail.
    boolean serializable = Traces.keepsPredicateLocks(catalog);
    List<Reading> readings = new ArrayList<>();
    for (int i = 0; i < columns.size(); i++) {
      SequenceColumn column = columns.get(i);
      Table table = tables.get(i).orElse(null);
      if (table == null) {
        readings.add(new Reading(column, Status.DROPPED));
        continue;
      }
      // A role can read a partition through its root with no privilege on the partition.
      boolean readThroughRoot =
          table.root() != column.tableOid()
              && listed.contains(Map.entry(table.root(), column.name()));
      if (!table.numbers() || readThroughRoot) {
        continue;
      }
      if (table.rowSecurity()) {
        readings.add(new Reading(column, Status.ROW_SECURITY));
      } else if (table.temporary()
          ? Traces.wouldPreventPrepare(catalog, column.tableOid())
          : serializable) {
        readings.add(new Reading(column, Status.WOULD_DISTURB_TRANSACTION));
      } else {
        readings.add(read(column));
      }
    }
    return readings;
  }

  private Reading read(SequenceColumn column) throws SQLException {
    Query<OptionalLong> furthest =
        Query.live(
            "SELECT %s(t.%2$s)::int8 AS value FROM %3$s t WHERE t.%2$s >= ?::int8 AND t.%2$s <= ?::int8"
                .formatted(
                    ascending() ? "max" : "min",
                    TemplateNames.quote(column.name()),
                    TemplateNames.quote(column.table())),
            rows -> rows.one().optionalNumber("value"));
    try {
      // Should a policy appear meanwhile, this setting makes the read fail instead of hiding rows.
      Catalog reader = PositionReader.impatient(catalog).withSetting("row_security", "off");
      return new Reading(
          column, Optional.empty(), reader.ask(furthest, sequence.minValue(), sequence.maxValue()));
    } catch (SQLException e) {
      Status status = FAILURES.get(String.valueOf(e.getSQLState()));
      if (status == null) {
        throw e;
      }
      return new Reading(column, status);
    }
  }

  /** Whole steps keep interleaved sequences and pooled allocators apart. */
  private Optional<String> repair(BigInteger next, long furthest) {
    BigInteger step = BigInteger.valueOf(sequence.increment());
    BigInteger gap = BigInteger.valueOf(furthest).subtract(next);
    if (gap.signum() == -step.signum()) {
      return Optional.empty();
    }
    BigInteger[] steps = gap.divideAndRemainder(step);
    BigInteger whole = steps[1].signum() == 0 ? steps[0] : steps[0].add(BigInteger.ONE);
    BigInteger target =
        next.add(whole.multiply(step))
            .min(BigInteger.valueOf(sequence.maxValue()))
            .max(BigInteger.valueOf(sequence.minValue()));
    String name = sequence.name().toString();
    return Optional.of(
        "SELECT pg_catalog.setval(%s, %s(%s, last_value)) FROM %s"
            .formatted(
                Identifiers.quoteLiteral(name), ascending() ? "GREATEST" : "LEAST", target, name));
  }
}
