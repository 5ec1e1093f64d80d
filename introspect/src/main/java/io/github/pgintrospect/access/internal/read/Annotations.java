package io.github.pgintrospect.access.internal.read;

import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.Map;

/** What other catalogs say about objects: their extension, comment and initial grants. */
record Annotations(
    Map<Address, String> extensions, Map<Address, String> comments, Map<Address, String> initial) {

  /** An object as {@code pg_depend} names it. */
  record Address(long catalog, long oid, int column) {}

  private static final Query<Map<Address, String>> EXTENSIONS =
      query(
          """
          SELECT d.classid AS catalog, d.objid AS oid, 0 AS sub, e.extname AS value
          FROM pg_depend d JOIN pg_extension e ON e.oid = d.refobjid
          WHERE d.refclassid = 'pg_catalog.pg_extension'::regclass AND d.deptype = 'e'
          """);

  private static final Query<Map<Address, String>> COMMENTS =
      query(
          """
          SELECT classoid AS catalog, objoid AS oid, 0 AS sub, description AS value
          FROM pg_description
          WHERE classoid = 'pg_catalog.pg_class'::regclass AND objsubid = 0 AND objoid >= 16384::oid
          """);

  private static final Query<Map<Address, String>> INITIAL =
      query(
          """
          SELECT classoid AS catalog, objoid AS oid, objsubid AS sub, initprivs::text AS value
          FROM pg_init_privs
          """);

  static Annotations read(Catalog catalog, Gaps gaps) throws SQLException {
    return new Annotations(
        gaps.attempt(Gap.Kind.EXTENSION_MEMBERS, () -> catalog.ask(EXTENSIONS), Map.of()),
        gaps.attempt(Gap.Kind.TABLE_COMMENTS, () -> catalog.ask(COMMENTS), Map.of()),
        gaps.attempt(Gap.Kind.INITIAL_GRANTS, () -> catalog.ask(INITIAL), Map.of()));
  }

  private static Query<Map<Address, String>> query(String sql) {
    return Query.live(
        sql,
        rows -> {
          Map<Address, String> values = new HashMap<>();
          while (rows.next()) {
            values.put(
                new Address(rows.number("catalog"), rows.number("oid"), rows.integer("sub")),
                rows.text("value"));
          }
          return values;
        });
  }
}
