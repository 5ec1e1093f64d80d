package io.github.pgintrospect.type.internal;

import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.Rows;
import io.github.pgintrospect.name.QualifiedName;
import io.github.pgintrospect.type.DataType;
import io.github.pgintrospect.type.TypeStructure;
import java.sql.JDBCType;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/** Reads types and everything that they are made of, in one query. */
final class TypeTree {
  /** The types that row {@code t}, with the modifier {@code w.typmod}, is directly made of. */
  private static final String PARTS =
      """
      SELECT t.typelem AS oid, w.typmod, 0 AS at, ''::text AS name
      WHERE t.typinput::oid = 'pg_catalog.array_in'::regproc::oid
      UNION ALL SELECT t.typbasetype, t.typtypmod, 0, '' WHERE t.typtype = 'd'
      UNION ALL SELECT rngsubtype, -1, 0, '' FROM pg_range WHERE rngtypid = t.oid
      #if(MULTIRANGES)
      UNION ALL SELECT rngtypid, -1, 0, '' FROM pg_range WHERE rngmultitypid = t.oid
      #end
      UNION ALL SELECT atttypid, atttypmod, attnum, attname::text FROM pg_attribute
      WHERE attrelid = t.typrelid AND attnum > 0 AND NOT attisdropped
      """;

  // The planner expects a thousand rows of a recursion, and would scan all types and compile the
  // query for them. The LIMIT and the pass through arrays keep it to the indexes.
  private static final String TREE =
      """
      WITH RECURSIVE root AS (SELECT %2$s), walk AS (
        SELECT oid, typmod FROM root
        UNION
        SELECT p.oid, p.typmod FROM walk w,
          LATERAL (SELECT oid, typelem, typinput, typtype, typbasetype, typtypmod, typrelid
                   FROM pg_type WHERE oid = w.oid LIMIT 1) t, LATERAL (%1$s) p
      )
      SELECT w.oid, w.typmod, root.oid IS NOT NULL AS is_root,
             n.nspname, t.typname, t.typtype, format_type(w.oid, w.typmod) AS sql, t.typnotnull,
             pg_get_expr(t.typdefaultbin, 0) AS default_sql, p.parts, p.names,
             ARRAY(SELECT enumlabel::text FROM pg_enum WHERE enumtypid = t.oid
                   ORDER BY enumsortorder) AS labels,
             ARRAY(SELECT pg_get_constraintdef(oid) FROM pg_constraint
                   WHERE contypid = t.oid AND contype = 'c' ORDER BY conname) AS checks
      FROM (SELECT array_agg(oid) AS oids, array_agg(typmod) AS typmods FROM walk) a,
      ROWS FROM (unnest(a.oids), unnest(a.typmods)) AS w (oid, typmod)
      LEFT JOIN root ON root.oid = w.oid AND root.typmod = w.typmod
      JOIN pg_type t ON t.oid = w.oid
      JOIN pg_namespace n ON n.oid = t.typnamespace,
      LATERAL (SELECT array_agg(concat(p.oid, ':', p.typmod) ORDER BY p.at) AS parts,
                      array_agg(p.name ORDER BY p.at) AS names FROM (%1$s) p) p
      """;

  /** Takes a reference and a modifier. */
  static final Query<Optional<DataType>> WITH_MODIFIER =
      tree("regtypein(?::text::cstring)::oid AS oid, ?::int4 AS typmod").core();

  /** Takes a name, twice. */
  static final Query<Optional<DataType>> BY_NAME =
      tree("regtypein(?::text::cstring)::oid AS oid, to_regtypemod(?::text) AS typmod");

  /** Takes a schema. */
  static final Query<List<DataType>> IN_SCHEMA =
      Query.cached(
              TREE.formatted(
                  PARTS,
                  """
              oid, -1 AS typmod FROM unnest(ARRAY(
                SELECT t.oid FROM pg_type t
                WHERE t.typnamespace = (SELECT regnamespacein(?::text::cstring)::oid)
                  AND t.typisdefined AND t.typinput::oid <> 'pg_catalog.array_in'::regproc::oid
                  AND NOT EXISTS (SELECT FROM pg_class WHERE oid = t.typrelid AND relkind <> 'c')
              )) oid
              """),
              rows -> new TypeTree().read(rows))
          .core();

  private record Node(
      long oid,
      int typmod,
      QualifiedName name,
      String sql,
      String kind,
      boolean notNull,
      Optional<String> defaultSql,
      List<String> parts,
      List<String> names,
      List<String> labels,
      List<String> checks) {}

  private final Map<String, Node> nodes = new HashMap<>();
  private final Map<String, DataType> built = new HashMap<>();

  private TypeTree() {}

  private static Query<Optional<DataType>> tree(String root) {
    return Query.cached(
        TREE.formatted(PARTS, root), rows -> new TypeTree().read(rows).stream().findFirst());
  }

  private List<DataType> read(Rows rows) throws SQLException {
    List<String> roots = new ArrayList<>();
    while (rows.next()) {
      Node node =
          new Node(
              rows.number("oid"),
              rows.integer("typmod"),
              new QualifiedName(rows.text("nspname"), rows.text("typname")),
              rows.text("sql"),
              rows.text("typtype"),
              rows.bool("typnotnull"),
              rows.optionalText("default_sql"),
              rows.texts("parts"),
              rows.texts("names"),
              rows.texts("labels"),
              rows.texts("checks"));
      String key = node.oid() + ":" + node.typmod();
      nodes.put(key, node);
      if (rows.bool("is_root")) {
        roots.add(key);
      }
    }
    return roots.stream()
        .map(this::build)
        .sorted(Comparator.comparing(type -> type.name().name()))
        .toList();
  }

  /** Ends, because the server lets no type contain itself. */
  private DataType build(String key) {
    DataType done = built.get(key);
    if (done != null) {
      return done;
    }
    Node node = Objects.requireNonNull(nodes.get(key));
    List<DataType> parts = node.parts().stream().map(this::build).toList();
    TypeStructure structure = structure(node, parts);
    String builtIn = node.name().schema().equals("pg_catalog") ? node.name().name() : "";
    Modifiers modifiers =
        structure instanceof TypeStructure.Array || structure instanceof TypeStructure.Domain
            ? Modifiers.of(parts.get(0))
            : Modifiers.of(builtIn, node.typmod());
    DataType type =
        new DataType(
            node.oid(),
            node.typmod(),
            node.name(),
            node.sql(),
            structure instanceof TypeStructure.Array ? JDBCType.ARRAY : jdbcType(node, builtIn),
            modifiers.length(),
            modifiers.precision(),
            modifiers.scale(),
            modifiers.fields(),
            structure);
    built.put(key, type);
    return type;
  }

  private static TypeStructure structure(Node node, List<DataType> parts) {
    return switch (node.kind()) {
      case "b" ->
          parts.isEmpty() ? new TypeStructure.Base() : new TypeStructure.Array(parts.get(0));
      case "p" ->
          parts.isEmpty() ? new TypeStructure.Pseudo() : new TypeStructure.Array(parts.get(0));
      case "d" ->
          new TypeStructure.Domain(parts.get(0), node.notNull(), node.defaultSql(), node.checks());
      case "e" -> new TypeStructure.Enumeration(node.labels());
      case "r" -> new TypeStructure.Range(parts.get(0));
      case "m" -> new TypeStructure.Multirange(parts.get(0));
      case "c" -> {
        List<TypeStructure.Field> fields = new ArrayList<>();
        for (int i = 0; i < parts.size(); i++) {
          fields.add(new TypeStructure.Field(node.names().get(i), parts.get(i)));
        }
        yield new TypeStructure.Composite(fields);
      }
      default -> new TypeStructure.Other(node.kind().charAt(0));
    };
  }

  private static JDBCType jdbcType(Node node, String builtIn) {
    return switch (builtIn) {
      case "int2" -> JDBCType.SMALLINT;
      case "int4" -> JDBCType.INTEGER;
      case "int8", "oid" -> JDBCType.BIGINT;
      case "numeric" -> JDBCType.NUMERIC;
      case "float4" -> JDBCType.REAL;
      case "float8", "money" -> JDBCType.DOUBLE;
      case "char", "bpchar" -> JDBCType.CHAR;
      case "varchar", "text", "name" -> JDBCType.VARCHAR;
      case "bytea" -> JDBCType.BINARY;
      case "bool", "bit" -> JDBCType.BIT;
      case "date" -> JDBCType.DATE;
      case "time", "timetz" -> JDBCType.TIME;
      case "timestamp", "timestamptz" -> JDBCType.TIMESTAMP;
      case "refcursor" -> JDBCType.REF_CURSOR;
      case "xml" -> JDBCType.SQLXML;
      default ->
          switch (node.kind()) {
            case "c" -> JDBCType.STRUCT;
            case "d" -> JDBCType.DISTINCT;
            case "e" -> JDBCType.VARCHAR;
            default -> JDBCType.OTHER;
          };
    };
  }
}
