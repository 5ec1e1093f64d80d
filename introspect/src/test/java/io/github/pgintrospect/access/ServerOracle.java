package io.github.pgintrospect.access;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Compares a model with the server's own functions, for every role, object and privilege. */
final class ServerOracle {
  private static final String NAMED = " x JOIN pg_namespace n ON n.oid = x.";

  private final Connection admin;
  private final AccessModel model;
  private final List<String> roles = new ArrayList<>(List.of(Snapshot.PUBLIC));
  private final Set<String> expectedRows = new HashSet<>();
  final List<String> differences = new ArrayList<>();
  long comparisons;
  long yes;

  /** Lists the objects itself, so that one which the snapshot missed fails too. */
  ServerOracle(Database db, boolean builtIns) throws SQLException {
    admin = db.connect();
    SnapshotOptions options = SnapshotOptions.defaults().withAllSystemObjects(true);
    model = AccessModel.of(Introspector.of(admin).access().snapshot(options));
    roles.addAll(Sql.column(admin, "SELECT rolname FROM pg_roles"));
    Sql.execute(admin, "SET search_path = ''; SET jit = off");
    String mine =
        builtIns
            ? "true"
            : "(x.oid >= 16384 OR x.oid IN ('pg_description'::regclass, 'pg_settings'::regclass,"
                + " 'pg_authid'::regclass, 'information_schema.sql_features'::regclass,"
                + " 'pg_read_file(text)'::regprocedure::oid))";
    String relations = "pg_class" + NAMED + "relnamespace";
    String tables = mine + " AND relkind IN ('r', 'p', 'v', 'm', 'f')";
    compare(ObjectKind.TABLE, "table", "nspname, relname, NULL", relations + " WHERE " + tables);
    compare(
        ObjectKind.COLUMN,
        "column",
        "nspname, relname, attname",
        relations
            + " JOIN pg_attribute ON attrelid = x.oid AND attnum > 0 AND NOT attisdropped WHERE "
            + tables);
    compare(
        ObjectKind.SEQUENCE,
        "sequence",
        "nspname, relname, NULL",
        relations + " WHERE relkind = 'S'");
    compare(
        ObjectKind.ROUTINE,
        "function",
        "nspname, proname, oidvectortypes(proargtypes)",
        "pg_proc" + NAMED + "pronamespace WHERE " + mine);
    compare(
        ObjectKind.TYPE,
        "type",
        "nspname, typname, NULL",
        "pg_type" + NAMED + "typnamespace WHERE " + mine);
    compare(
        ObjectKind.SCHEMA,
        "schema",
        "NULL, nspname, NULL",
        "pg_namespace x WHERE nspname !~ '^pg_(toast_)?temp_'");
    compare(ObjectKind.DATABASE, "database", "NULL, datname, NULL", "pg_database x");
    compare(ObjectKind.LANGUAGE, "language", "NULL, lanname, NULL", "pg_language x");
    compare(ObjectKind.TABLESPACE, "tablespace", "NULL, spcname, NULL", "pg_tablespace x");
    compare(
        ObjectKind.FOREIGN_DATA_WRAPPER,
        "foreign_data_wrapper",
        "NULL, fdwname, NULL",
        "pg_foreign_data_wrapper x");
    compare(ObjectKind.FOREIGN_SERVER, "server", "NULL, srvname, NULL", "pg_foreign_server x");
    if (db.major() >= 15) {
      compare(ObjectKind.PARAMETER, "parameter", "NULL, parname, NULL", "pg_parameter_acl x");
    }
    if (db.major() >= 18) {
      compare(
          ObjectKind.LARGE_OBJECT,
          "largeobject",
          "NULL, oid::text, NULL",
          "pg_largeobject_metadata x");
    }
    compareRows(db.major());
    compareMemberships(db.major());
  }

  private void compare(ObjectKind kind, String function, String names, String from)
      throws SQLException {
    String object =
        kind == ObjectKind.PARAMETER
            ? "parname"
            : kind == ObjectKind.COLUMN ? "x.oid, attnum" : "x.oid";
    String sql =
        """
        SELECT %s, (
          SELECT string_agg(has_%s_privilege(r, %s, p)::int::text
                            || has_%2$s_privilege(r, %3$s, p || ' WITH GRANT OPTION')::int, '' ORDER BY i, j)
          FROM unnest(?::text[]::name[]) WITH ORDINALITY a (r, i), unnest(?::text[]) WITH ORDINALITY b (p, j))
        FROM %s
        """
            .formatted(names, function, object, from);
    List<String> privileges = model.privileges(kind);
    for (List<String> row :
        Sql.rows(admin, sql, roles.toArray(String[]::new), privileges.toArray(String[]::new))) {
      boolean routine = kind == ObjectKind.ROUTINE;
      ObjectId id =
          new ObjectId(
              kind,
              row.get(0),
              row.get(1),
              routine ? row.get(2) : null,
              routine ? null : row.get(2));
      int at = 0;
      for (String role : roles) {
        for (String privilege : privileges) {
          boolean has = row.get(3).charAt(at++) == '1';
          compare(role, privilege, id, has, row.get(3).charAt(at++) == '1');
        }
      }
    }
  }

  private void compare(String role, String privilege, ObjectId id, boolean has, boolean grantable) {
    comparisons += 2;
    yes += has ? 1 : 0;
    if (model.has(role, privilege, id) != has
        || model.canGrant(role, privilege, id) != grantable
        || model.paths(role, privilege, id).isEmpty() == has) {
      differences.add(
          "%s %s %s: the server says %s, grantable %s"
              .formatted(role, privilege, id.describe(), has, grantable));
    }
    if (has
        && model.findRole(role).map(RoleEntry::ordinary).orElse(true)
        && model.findObject(id).filter(AccessFilter.DEFAULT::includes).isPresent()
        && (id.column() == null || !model.has(role, privilege, id.withoutColumn()))) {
      expectedRows.add(role + privilege + id.describe() + grantable);
    }
  }

  private void compareRows(int major) {
    model
        .permissions(AccessFilter.DEFAULT)
        .filter(row -> major >= 18 || row.object().kind() != ObjectKind.LARGE_OBJECT)
        .map(row -> row.role() + row.privilege() + row.object().describe() + row.grantable())
        .filter(row -> !expectedRows.remove(row))
        .forEach(row -> differences.add("listed in error: " + row));
    expectedRows.forEach(row -> differences.add("not listed: " + row));
  }

  private void compareMemberships(int major) throws SQLException {
    String sql =
        """
        SELECT m.rolname, r.rolname, pg_has_role(m.oid, r.oid, 'USAGE'), pg_has_role(m.oid, r.oid, ?)
        FROM pg_roles m, pg_roles r WHERE NOT m.rolsuper AND m.oid <> r.oid
        """;
    for (List<String> row : Sql.rows(admin, sql, major >= 16 ? "SET" : "MEMBER")) {
      comparisons += 2;
      if (model.inheritedRoles(row.get(0)).containsKey(row.get(1)) != row.get(2).equals("t")
          || model.settableRoles(row.get(0)).containsKey(row.get(1)) != row.get(3).equals("t")) {
        differences.add("membership: the server says " + row);
      }
    }
  }

  AccessModel model() {
    return model;
  }
}
