package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.audit.Plan;
import io.github.pgintrospect.audit.internal.rule.RandomCatalog.Probe;
import io.github.pgintrospect.testkit.Database;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** Has the server try every statement of a random catalog, in a transaction that never commits. */
final class Probes {
  /** Gives the number of rows, or -1 for an error, and leaves no trace. */
  private static final String TOOLS =
      """
      CREATE SCHEMA proof;
      CREATE FUNCTION proof.try(who text, statement text) RETURNS int LANGUAGE plpgsql AS $$
      DECLARE n int := -1;
      BEGIN
        PERFORM set_config('session_authorization', who, true);
        EXECUTE statement;
        GET DIAGNOSTICS n = ROW_COUNT;
        RAISE 'undo';
      EXCEPTION WHEN OTHERS THEN
        RETURN CASE WHEN n = 0 AND statement ~ '^(SET|CREATE|TRUNCATE)' THEN 1 ELSE n END;
      END $$;
      CREATE FUNCTION proof.named(who text, object text, privilege text) RETURNS boolean LANGUAGE sql AS $$
        SELECT EXISTS (
          SELECT FROM (
            SELECT coalesce(relacl, acldefault('r', relowner)) FROM pg_class WHERE oid = to_regclass(replace(object, '()', ''))
            UNION ALL SELECT attacl FROM pg_attribute WHERE attrelid = to_regclass(replace(object, '()', ''))
            UNION ALL SELECT coalesce(proacl, acldefault('f', proowner)) FROM pg_proc
              WHERE proname = split_part(replace(object, '()', ''), '.', 2)::name
            UNION ALL SELECT nspacl FROM pg_namespace WHERE nspname = object::name
          ) acls (acl), aclexplode(acl) a
          WHERE a.privilege_type = privilege AND a.grantee <> 0
            AND (a.grantee <> to_regrole('anon') OR who = 'anon') AND pg_has_role(who, a.grantee, 'USAGE'))
      $$
      """;

  final Connection connection;

  Probes(Database db) throws SQLException {
    db.execute(TOOLS);
    connection = db.connect();
    connection.setAutoCommit(false);
  }

  /** What a second script would run, but for what the first left out so as not to undo a step. */
  static List<String> moreToDo(Plan first, Plan second) {
    List<String> sql = new ArrayList<>(second.sql());
    first.steps().stream()
        .filter(step -> "it would undo a step above".equals(step.notRunBecause()))
        .forEach(step -> sql.removeAll(step.sql()));
    return sql;
  }

  /** For each probe the number of its rows, and none if it fails. */
  List<Integer> rows(RandomCatalog catalog) throws SQLException {
    return ask(catalog, "greatest(proof.try(who, statement), 0)", Integer.class);
  }

  /** For each probe, whether its role has the privilege by a grant to its own name or group. */
  List<Boolean> named(RandomCatalog catalog) throws SQLException {
    return ask(catalog, "proof.named(who, object, privilege)", Boolean.class);
  }

  private <T> List<T> ask(RandomCatalog catalog, String call, Class<T> type) throws SQLException {
    String sql =
        "SELECT "
            + call
            + " FROM unnest(?::text[], ?::text[], ?::text[], ?::text[]) p (who, object, privilege, statement)";
    List<Function<Probe, String>> columns =
        List.of(Probe::role, Probe::object, Probe::privilege, Probe::sql);
    try (PreparedStatement query = connection.prepareStatement(sql)) {
      for (int i = 0; i < columns.size(); i++) {
        query.setObject(i + 1, catalog.probes.stream().map(columns.get(i)).toArray(String[]::new));
      }
      List<T> answers = new ArrayList<>();
      try (ResultSet rows = query.executeQuery()) {
        while (rows.next()) {
          answers.add(rows.getObject(1, type));
        }
      }
      return answers;
    }
  }
}
