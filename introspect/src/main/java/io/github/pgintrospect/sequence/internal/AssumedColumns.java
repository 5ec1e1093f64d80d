package io.github.pgintrospect.sequence.internal;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.name.Identifiers;
import io.github.pgintrospect.name.ObjectRef;
import io.github.pgintrospect.object.internal.Missing;
import io.github.pgintrospect.sequence.Sequence;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * Finds the columns that an application fills from a sequence without the catalog knowing, as
 * Hibernate does: those that the user names, and keys after which a sequence is named.
 */
public record AssumedColumns(Catalog catalog) {
  private record Link(long sequence, long table, int column) {}

  private record Key(
      long oid, int number, String schema, String table, String column, boolean main) {}

  /** A domain has its base type's output function. */
  private static final String IS_NUMBER =
      """
      y.typoutput::oid = ANY (ARRAY['pg_catalog.int2out', 'pg_catalog.int4out',
        'pg_catalog.int8out', 'pg_catalog.numeric_out']::regproc[]::oid[])
      """;

  /** Columns of keys that the server does not fill, and that do not repeat another table's key. */
  private static final Query<List<Key>> KEYS =
      Query.live(
          """
          SELECT c.oid, a.attnum, n.nspname, c.relname, a.attname,
                 k.contype = 'p' AND (cardinality(k.conkey) = 1 OR a.attname = 'id') AS main
          FROM pg_constraint k
          JOIN pg_class c ON c.oid = k.conrelid AND NOT c.relispartition
          JOIN pg_namespace n ON n.oid = c.relnamespace
          JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum = ANY (k.conkey)
          JOIN pg_type y ON y.oid = a.atttypid
          WHERE k.contype = ANY ('{p,u}') AND n.nspname = ANY (?::text[]::name[])
            AND NOT a.atthasdef AND a.attidentity = '' AND y.typdefaultbin IS NULL AND %s
            AND NOT EXISTS (SELECT FROM pg_constraint f WHERE f.conrelid = c.oid
                              AND f.contype = 'f' AND a.attnum = ANY (f.conkey))
          """
              .formatted(IS_NUMBER),
          rows ->
              rows.list(
                  row ->
                      new Key(
                          row.number("oid"),
                          row.integer("attnum"),
                          row.text("nspname"),
                          row.text("relname"),
                          row.text("attname"),
                          row.bool("main"))));

  private record Given(long table, int column, boolean number) {}

  private static final Query<Optional<Given>> COLUMN =
      Query.live(
          """
          SELECT a.attrelid, a.attnum, c.relkind = ANY ('{r,p}') AND %s AS number
          FROM pg_attribute a JOIN pg_class c ON c.oid = a.attrelid
          JOIN pg_type y ON y.oid = a.atttypid
          WHERE a.attrelid = regclassin(?::text::cstring) AND a.attname = ?::text::name
          """
              .formatted(IS_NUMBER),
          rows ->
              rows.first(
                  row ->
                      new Given(
                          row.number("attrelid"), row.integer("attnum"), row.bool("number"))));

  /**
   * Returns, by OID, each sequence that has such columns, with those in place of its own.
   *
   * @param given the SQL names of a sequence and of a column that it fills
   */
  public Map<Long, Sequence> read(List<Sequence> all, List<Map.Entry<String, String>> given)
      throws SQLException {
    List<Link> links = new ArrayList<>();
    for (Map.Entry<String, String> pair : given) {
      try {
        links.add(resolve(pair.getKey(), pair.getValue()));
      } catch (SQLException e) {
        // Not the server's state: 42501 would pass for a catalog that the role may not read.
        throw new SQLException(
            "Cannot match " + pair.getKey() + " with " + pair.getValue() + ": " + e.getMessage(),
            "22023",
            e);
      }
    }
    Set<Long> named = links.stream().map(Link::sequence).collect(Collectors.toSet());
    links.addAll(
        byName(
            all.stream().filter(s -> s.columns().isEmpty() && !named.contains(s.oid())).toList()));
    if (links.isEmpty()) {
      return Map.of();
    }
    return catalog
        .ask(
            SequenceQueries.WITH_COLUMNS,
            links.stream().map(Link::sequence).toList(),
            links.stream().map(Link::table).toList(),
            links.stream().map(Link::column).toList())
        .orElse(List.of())
        .stream()
        .collect(Collectors.toMap(Sequence::oid, sequence -> sequence));
  }

  private Link resolve(String sequence, String column) throws SQLException {
    List<String> parts = Identifiers.parse(column);
    if (parts.size() < 2) {
      throw new SQLException("write the column as TABLE.COLUMN", "42601");
    }
    String name = parts.get(parts.size() - 1);
    ObjectRef table =
        ObjectRef.sql(
            parts.stream()
                .limit(parts.size() - 1L)
                .map(Identifiers::quote)
                .collect(Collectors.joining(".")));
    Given found = catalog.ask(COLUMN, table, name).orElseThrow(() -> Missing.column(table, name));
    if (!found.number()) {
      throw new SQLException("it is not an integer or numeric column of a table", "42804");
    }
    return new Link(
        new CatalogSequences(catalog).get(sequence).oid(), found.table(), found.column());
  }

  /** A name that fits several columns is matched to none. */
  private List<Link> byName(List<Sequence> untied) throws SQLException {
    if (untied.isEmpty()) {
      return List.of();
    }
    Map<List<String>, Set<Key>> keys = new HashMap<>();
    for (Key key :
        catalog.ask(KEYS, untied.stream().map(s -> s.name().schema()).distinct().toList())) {
      String full = key.table() + key.column();
      for (String stem : key.main() ? List.of(full, key.table()) : List.of(full)) {
        for (String name : List.of(stem + "seq", stem + "sequence", "seq" + stem)) {
          keys.computeIfAbsent(List.of(key.schema(), folded(name)), unused -> new HashSet<>())
              .add(key);
        }
      }
    }
    List<Link> links = new ArrayList<>();
    for (Sequence sequence : untied) {
      List<Link> fitting =
          keys
              .getOrDefault(
                  List.of(sequence.name().schema(), folded(sequence.name().name())), Set.of())
              .stream()
              .map(key -> new Link(sequence.oid(), key.oid(), key.number()))
              .distinct()
              .toList();
      if (fitting.size() == 1) {
        links.addAll(fitting);
      }
    }
    return links;
  }

  /** The entity OrderLine may have the table order_line and the sequence orderline_seq. */
  private static String folded(String name) {
    return name.replace("_", "").toLowerCase(Locale.ROOT);
  }
}
