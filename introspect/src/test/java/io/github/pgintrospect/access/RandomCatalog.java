package io.github.pgintrospect.access;

import io.github.pgintrospect.name.Identifiers;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Set;

/** Builds a seeded catalog with awkward names, tangled roles and grants by several grantors. */
final class RandomCatalog {
  private static final List<String> AWKWARD =
      List.of(
          "PUBLIC",
          "a=b/c,\"d",
          "Mixed Case",
          "select",
          "tab\there",
          "line\nbreak",
          "ünï©ode😀",
          "back\\slash",
          "it's",
          "{x}",
          "123",
          "$user",
          "a.b",
          "--",
          "?");

  /** Refusals that a random statement can earn: no right, a cycle, a dependent grant. */
  private static final Set<String> REFUSALS = Set.of("42501", "0LP01", "2BP01", "0A000", "42809");

  private final Connection admin;
  private final Random random;
  private final int major;
  private final int size;
  private final List<String> roles = new ArrayList<>();
  private final List<Target> targets = new ArrayList<>();

  private record Target(ObjectKind kind, String sql, List<String> grantors) {}

  RandomCatalog(Database db, long seed, int size) throws SQLException {
    this.admin = db.connect();
    this.random = new Random(seed);
    this.major = db.major();
    this.size = size;
    roles();
    run("ALTER DATABASE " + db.name() + " OWNER TO " + pick(roles));
    add(ObjectKind.DATABASE, db.name());
    objects();
    for (int i = 0; i < targets.size() * 6; i++) {
      grantOrRevoke(pick(targets));
    }
    // Attributes change after the grants, which some versions then keep and others follow.
    run("ALTER ROLE " + pick(roles) + " NOINHERIT; ALTER ROLE " + pick(roles) + " INHERIT");
  }

  private void roles() throws SQLException {
    for (int i = 0; i < size + 8; i++) {
      // From 19 a role's name cannot hold a line break.
      String role = major < 19 ? name(i) : name(i).replace('\n', '\f');
      roles.add(role);
      run(
          "CREATE ROLE "
              + role
              + maybe(0.5, " LOGIN")
              + maybe(0.25, " NOINHERIT")
              + (i == 3 ? " SUPERUSER" : "")
              + maybe(0.1, " BYPASSRLS"));
    }
    List<String> granted = new ArrayList<>(roles);
    granted.addAll(
        Sql.column(
            admin,
            "SELECT rolname FROM pg_roles WHERE rolname ~ '^pg_(.*all_data|maintain|monitor)' ORDER BY 1"));
    List<List<String>> admins = new ArrayList<>();
    for (int i = 0; i < roles.size() * 2; i++) {
      boolean delegated = !admins.isEmpty() && random.nextInt(3) == 0;
      List<String> by = delegated ? pick(admins) : List.of(pick(granted), "postgres");
      String member = pick(roles);
      boolean withAdmin = random.nextInt(3) == 0;
      String options =
          major >= 16
              ? " WITH ADMIN %s, INHERIT %s, SET %s"
                  .formatted(withAdmin, random.nextInt(3) > 0, random.nextInt(3) > 0)
              : withAdmin ? " WITH ADMIN OPTION" : "";
      if (attempt(by.get(1), "GRANT " + by.get(0) + " TO " + member + options) && withAdmin) {
        admins.add(List.of(by.get(0), member));
      }
    }
  }

  private void objects() throws SQLException {
    for (int i = 0; i < size; i++) {
      String s = name(i) + ".";
      String t = s + name(i + 1);
      create(ObjectKind.SCHEMA, "SCHEMA", name(i), "");
      create(ObjectKind.TABLE, "TABLE", t, "(id serial, \"a b\" text, c int, gone int)");
      run("GRANT SELECT (gone) ON " + t + " TO PUBLIC; ALTER TABLE " + t + " DROP gone");
      targets.add(new Target(ObjectKind.COLUMN, t, targets.get(targets.size() - 1).grantors()));
      create(ObjectKind.TABLE, "VIEW", s + "v", "AS TABLE " + t);
      create(ObjectKind.TABLE, "MATERIALIZED VIEW", s + "m", "AS SELECT 1");
      create(ObjectKind.TABLE, "TABLE", s + "p", "(k int) PARTITION BY LIST (k)");
      create(ObjectKind.TABLE, "TABLE", s + "p1", "PARTITION OF " + s + "p DEFAULT");
      create(ObjectKind.SEQUENCE, "SEQUENCE", s + "q", "");
      create(ObjectKind.TYPE, "DOMAIN", s + name(i + 2), "int");
      create(ObjectKind.TYPE, "TYPE", s + "r", "AS RANGE (subtype = int)");
      create(ObjectKind.TYPE, "TYPE", s + "composite", "AS (a int)");
      add(ObjectKind.TYPE, t);
      String body = "LANGUAGE sql AS 'SELECT 1'";
      create(ObjectKind.ROUTINE, "FUNCTION", t + "(int, " + t + "[])", "RETURNS int " + body);
      create(ObjectKind.ROUTINE, "PROCEDURE", s + "run(text)", body);
      String lob = Integer.toString(5000 + i);
      run("SELECT lo_create(" + lob + "); ALTER LARGE OBJECT " + lob + " OWNER TO " + pick(roles));
      add(ObjectKind.LARGE_OBJECT, lob);
    }
    run("CREATE FOREIGN DATA WRAPPER w");
    add(ObjectKind.FOREIGN_DATA_WRAPPER, "w");
    create(ObjectKind.FOREIGN_SERVER, "SERVER", name(1), "FOREIGN DATA WRAPPER w");
    create(ObjectKind.TABLE, "FOREIGN TABLE", "public.far", "(a int) SERVER " + name(1));
    add(ObjectKind.LANGUAGE, "plpgsql");
    add(ObjectKind.TABLESPACE, "pg_default");
    add(ObjectKind.SCHEMA, "public");
    add(ObjectKind.TABLE, "pg_catalog.pg_description");
    add(ObjectKind.TABLE, "pg_catalog.pg_settings");
    add(ObjectKind.TABLE, "information_schema.sql_features");
    add(ObjectKind.ROUTINE, "pg_catalog.pg_read_file(text)");
    if (major >= 15) {
      add(ObjectKind.PARAMETER, "log_statement");
      add(ObjectKind.PARAMETER, "My.Setting");
    }
  }

  private void create(ObjectKind kind, String noun, String name, String rest) throws SQLException {
    String owner = pick(roles);
    run("CREATE %1$s %2$s %3$s; ALTER %1$s %2$s OWNER TO %4$s".formatted(noun, name, rest, owner));
    add(kind, name);
    targets.get(targets.size() - 1).grantors().add(owner);
  }

  private void add(ObjectKind kind, String name) {
    targets.add(new Target(kind, name, new ArrayList<>(List.of("postgres"))));
  }

  private void grantOrRevoke(Target target) throws SQLException {
    String privilege =
        random.nextInt(6) == 0 ? "ALL" : pick(target.kind().privileges(major)).sqlName();
    String columns =
        target.kind() == ObjectKind.COLUMN ? pick(List.of("(id)", "(\"a b\", c)")) : "";
    String what = privilege + columns + " ON " + target.kind().sqlKeyword() + " " + target.sql();
    // What PUBLIC gets on a tablespace or parameter would outlive the database.
    boolean shared =
        target.kind() == ObjectKind.TABLESPACE || target.kind() == ObjectKind.PARAMETER;
    String grantee = !shared && random.nextInt(7) == 0 ? "PUBLIC" : pick(roles);
    String grantor = shared ? "postgres" : pick(target.grantors());
    if (random.nextInt(4) == 0) {
      String from = pick(List.of(grantee, pick(target.grantors()), "PUBLIC"));
      if (!from.equals("postgres")) {
        attempt(
            grantor,
            "REVOKE " + maybe(0.2, "GRANT OPTION FOR ") + what + " FROM " + from + " CASCADE");
      }
      return;
    }
    String option = grantee.equals("PUBLIC") ? "" : maybe(0.5, " WITH GRANT OPTION");
    if (attempt(grantor, "GRANT " + what + " TO " + grantee + option) && !option.isEmpty()) {
      target.grantors().addAll(List.of(grantee, grantee));
    }
  }

  private boolean attempt(String role, String sql) throws SQLException {
    try {
      run("SET ROLE " + role + "; " + sql + "; RESET ROLE");
      return true;
    } catch (SQLException e) {
      if (!REFUSALS.contains(e.getSQLState())) {
        throw e;
      }
      return false;
    }
  }

  private void run(String sql) throws SQLException {
    Sql.execute(admin, sql);
  }

  private static String name(int i) {
    return Identifiers.quote(i < AWKWARD.size() ? AWKWARD.get(i) : "n" + i);
  }

  private String maybe(double chance, String text) {
    return random.nextDouble() < chance ? text : "";
  }

  private <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
