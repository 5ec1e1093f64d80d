package io.github.pgintrospect.role.internal;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.Rows;
import io.github.pgintrospect.role.RoleDependencies;
import io.github.pgintrospect.role.RoleDependency;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Reads what depends on a role. */
final class DependencyQuery {
  private static final long FIRST_USER_OID = 16384;

  // An object can be named only in its own database; the others are counted.
  private static final Query<RoleDependencies> OF_ROLE =
      Query.live(
          """
          WITH held AS (
            SELECT s.dbid, s.classid, s.objid, s.objsubid, s.deptype, d.datname,
                   s.dbid = 0::oid OR d.datname = current_database() AS near
            FROM pg_shdepend s LEFT JOIN pg_database d ON d.oid = s.dbid
            WHERE s.refclassid = 'pg_catalog.pg_authid'::regclass AND s.refobjid = ?::int8::oid)
          SELECT dbid = 0::oid AS shared, deptype::text AS reason, i.type, i.identity, NULL AS database, 1 AS number
          FROM (SELECT * FROM held WHERE near OFFSET 0) h, pg_identify_object(classid, objid, objsubid) i
          WHERE i.identity IS NOT NULL
          UNION ALL
          SELECT false, NULL, NULL, NULL, datname::text, count(*)::int4 FROM held WHERE NOT near GROUP BY datname
          """,
          DependencyQuery::read);

  private DependencyQuery() {}

  static RoleDependencies of(Catalog catalog, long role) throws SQLException {
    return role < FIRST_USER_OID
        ? new RoleDependencies(true, List.of(), List.of(), Map.of())
        : catalog.ask(OF_ROLE, role);
  }

  private static RoleDependencies read(Rows rows) throws SQLException {
    List<RoleDependency> shared = new ArrayList<>();
    List<RoleDependency> local = new ArrayList<>();
    Map<String, Integer> elsewhere = new HashMap<>();
    while (rows.next()) {
      Optional<String> database = rows.optionalText("database");
      if (database.isPresent()) {
        elsewhere.put(database.get(), rows.integer("number"));
      } else {
        (rows.bool("shared") ? shared : local)
            .add(
                new RoleDependency(
                    reason(rows.text("reason")), rows.text("type"), rows.text("identity")));
      }
    }
    Comparator<RoleDependency> order =
        Comparator.comparing(RoleDependency::reason)
            .thenComparing(RoleDependency::type)
            .thenComparing(RoleDependency::identity);
    shared.sort(order);
    local.sort(order);
    return new RoleDependencies(false, shared, local, elsewhere);
  }

  private static RoleDependency.Reason reason(String code) {
    return switch (code) {
      case "o" -> RoleDependency.Reason.OWNER;
      case "a" -> RoleDependency.Reason.GRANT;
      case "i" -> RoleDependency.Reason.INITIAL_GRANT;
      case "r" -> RoleDependency.Reason.POLICY;
      default -> RoleDependency.Reason.OTHER;
    };
  }
}
