package io.github.pgintrospect.audit.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/** Seeded changes to the lending library, and what the server then says of access. */
final class RandomLibrary {
  static final List<String> ROLES = List.of("readers", "clerks", "ada", "bo", "kiosk");
  private static final List<String> GRANTS =
      List.of(
          "SELECT ON lending.books",
          "SELECT ON lending.members",
          "SELECT (name) ON lending.members",
          "UPDATE (fines) ON lending.members",
          "ALL ON lending.members",
          "INSERT ON lending.loans",
          "USAGE ON SCHEMA lending",
          "USAGE ON SEQUENCE lending.members_id_seq",
          "EXECUTE ON PROCEDURE lending.renew");

  /** All that the server says of access, with the grant options. */
  static final String EFFECTIVE =
      """
      WITH r AS (SELECT rolname r FROM pg_roles WHERE NOT rolsuper AND rolname !~ '^pg_' UNION SELECT 'public'),
           o AS (SELECT unnest(ARRAY['', ' WITH GRANT OPTION']) o)
      SELECT concat_ws(' ', r, p || o, c.relname, a.attname)
      FROM r, o, unnest(ARRAY['SELECT', 'INSERT', 'UPDATE']) p, pg_class c JOIN pg_attribute a ON attrelid = c.oid AND attnum > 0
      WHERE c.relnamespace = 'lending'::regnamespace AND relkind = 'r' AND has_column_privilege(r, c.oid, attnum, p || o)
      UNION ALL SELECT r || ' DELETE' || o FROM r, o WHERE has_table_privilege(r, 'lending.members', 'DELETE' || o)
      UNION ALL SELECT concat_ws(' ', rolname, rolcanlogin, rolcreatedb, rolcreaterole, rolreplication, rolbypassrls) FROM pg_roles
      UNION ALL SELECT concat_ws(' ', r, 'inherits', g.rolname) FROM r, pg_roles g WHERE pg_has_role(nullif(r, 'public'), g.oid, 'USAGE')
      UNION ALL SELECT relname || ' of ' || relowner::regrole FROM pg_class WHERE relnamespace = 'lending'::regnamespace
      UNION ALL SELECT concat_ws(' ', defaclrole::regrole, defaclnamespace, defaclobjtype, grantee::regrole, privilege_type, is_grantable)
                FROM pg_default_acl, aclexplode(defaclacl) WHERE grantee <> defaclrole
      UNION ALL SELECT r || ' schema' || o FROM r, o WHERE has_schema_privilege(r, 'lending', 'USAGE' || o)
      UNION ALL SELECT r || ' sequence' || o FROM r, o WHERE has_sequence_privilege(r, 'lending.members_id_seq', 'USAGE' || o)
      UNION ALL SELECT r || ' routine' || o FROM r, o WHERE has_function_privilege(r, 'lending.renew(integer)', 'EXECUTE' || o)
      ORDER BY 1
      """;

  private RandomLibrary() {}

  private static String pick(Random random, String... choices) {
    return choices[random.nextInt(choices.length)];
  }

  /** Tries random statements, some of them as an ordinary role, and returns those that ran. */
  static List<String> change(Connection admin, Random random) throws SQLException {
    List<String> done = new ArrayList<>();
    for (int i = 0; i < 20; i++) {
      String role = ROLES.get(random.nextInt(ROLES.size()));
      String other = ROLES.get(random.nextInt(ROLES.size()));
      String what = GRANTS.get(random.nextInt(GRANTS.size()));
      String sql =
          switch (random.nextInt(17)) {
            case 0 -> "GRANT " + what + " TO " + (random.nextBoolean() ? role : "PUBLIC");
            case 1, 2 -> "GRANT " + what + " TO " + role + " WITH GRANT OPTION";
            case 3, 4 ->
                "SET ROLE "
                    + other
                    + "; GRANT "
                    + what
                    + " TO "
                    + role
                    + (random.nextBoolean() ? " WITH GRANT OPTION" : "");
            case 5, 6 -> "REVOKE " + what + " FROM " + role + " CASCADE";
            case 7 -> "REVOKE " + what + " FROM PUBLIC";
            case 8 -> "GRANT " + other + " TO " + role;
            case 9 -> "REVOKE " + other + " FROM " + role + " CASCADE";
            case 10 -> "GRANT readers TO " + role + " WITH ADMIN OPTION";
            case 11 -> "SET ROLE " + other + "; GRANT readers TO " + role;
            case 12 ->
                "ALTER ROLE "
                    + role
                    + pick(random, " ", " NO")
                    + pick(random, "LOGIN", "CREATEDB", "REPLICATION", "BYPASSRLS");
            case 13 ->
                "ALTER TABLE lending."
                    + pick(random, "books ", "loans ", "members ")
                    + pick(random, "ENABLE", "DISABLE", "FORCE", "NO FORCE")
                    + " ROW LEVEL SECURITY";
            case 14 ->
                "ALTER TABLE lending."
                    + pick(random, "books", "members")
                    + " OWNER TO "
                    + pick(random, "keeper", role);
            default ->
                "ALTER DEFAULT PRIVILEGES FOR ROLE keeper "
                    + pick(random, "", "IN SCHEMA lending ")
                    + pick(
                            random,
                            "GRANT %s TO %s",
                            "GRANT %s TO %s WITH GRANT OPTION",
                            "REVOKE %s FROM %s")
                        .formatted(
                            pick(random, "SELECT ON TABLES", "ALL ON TABLES", "USAGE ON SEQUENCES"),
                            pick(random, role, role, "PUBLIC"));
          };
      try {
        Sql.execute(admin, sql + "; RESET ROLE");
        done.add(sql);
      } catch (SQLException refused) {
        // The last is "no possible grantors", for an administrator who does not inherit.
        assertThat(refused.getSQLState()).isIn("42501", "0LP01", "XX000");
      }
    }
    // A policy does not speak of what an owner has revoked from itself.
    for (String grant :
        Sql.column(
            admin,
            "SELECT format('GRANT ALL ON %s TO %s', oid::regclass, relowner::regrole) FROM pg_class WHERE relnamespace = 'lending'::regnamespace")) {
      Sql.execute(admin, grant);
    }
    return done;
  }
}
