package io.github.pgintrospect.testkit;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;

/**
 * A seeded database of tables, views, policies and routines with random owners and grants. Every
 * table and view has the columns id, a, b and r, and the rows 1 and 2. Every constraint, filter and
 * policy that is not a constant lets every row through, so only rights decide what works.
 */
public final class RandomApplication {
  public static final List<String> ROLES = List.of("ann", "\"Bo b\"", "cy", "dee", "team");

  final Random random;
  final int major;
  public final List<String> tables = new ArrayList<>();
  final List<String> views = new ArrayList<>();
  final List<String> relations = new ArrayList<>();
  final List<String> sequences = new ArrayList<>();
  final List<String> materialized = new ArrayList<>();
  private final List<String> functions = new ArrayList<>();
  private final List<String> keyed = new ArrayList<>();
  private final List<String> sql = new ArrayList<>();
  private final double generosity;

  public RandomApplication(long seed, int major) {
    random = new Random(seed * 7919);
    this.major = major;
    generosity = pick(List.of(0.3, 0.6, 0.85));
    ROLES.forEach(
        role ->
            add(
                "CREATE ROLE %s %s",
                role, chance(0.08) ? "BYPASSRLS" : chance(0.1) ? "NOINHERIT" : ""));
    add("GRANT team TO ann, cy; GRANT ann TO dee; CREATE SCHEMA s0; CREATE SCHEMA s1");
    routines();
    for (int i = 0; i < 5; i++) {
      table(schema() + ".t" + i);
    }
    for (int i = 0; i < 5; i++) {
      view(schema() + ".v" + i);
    }
    String totals = schema() + ".m";
    add(
        "CREATE MATERIALIZED VIEW %s AS SELECT id, %s AS a, b, r FROM %s %s",
        totals, call("a"), pick(relations), chance(0.15) ? "WITH NO DATA" : "");
    add(chance(0.7) ? "CREATE UNIQUE INDEX ON %s (id)" : "", totals);
    materialized.add(totals);
    tables.forEach(this::policies);
    relations.add(totals);
    relations.forEach(this::grant);
    give("USAGE", "SCHEMA s0");
    give("USAGE", "SCHEMA s1");
    sequences.forEach(
        sequence ->
            Stream.of("USAGE", "SELECT", "UPDATE")
                .filter(any -> chance(0.6))
                .forEach(each -> give(each, "SEQUENCE " + sequence)));
    add(
        chance(0.2)
            ? "CREATE PUBLICATION news FOR TABLE %s; ALTER TABLE %1$s REPLICA IDENTITY NOTHING"
            : "",
        pick(tables));
  }

  /** Makes it all. Not every random view can have a check option, or lock its rows. */
  public void create(Connection admin) throws SQLException {
    for (String statement : sql) {
      try {
        Sql.execute(admin, statement);
      } catch (SQLException e) {
        Sql.execute(
            admin,
            statement.startsWith("CREATE MATERIALIZED")
                ? statement + " WITH NO DATA"
                : statement.replaceAll("WITH (LOCAL )?CHECK OPTION|FOR SHARE", ""));
      }
    }
  }

  public <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  public String any(String... choices) {
    return pick(List.of(choices));
  }

  boolean chance(double probability) {
    return random.nextDouble() < probability;
  }

  /** An expression with the same value. */
  public String call(String value) {
    return switch (random.nextInt(6)) {
      case 0 -> "(" + value + " OPERATOR(s1.##) 0)";
      case 1 -> "(" + value + " + 0)::s0.amount::int";
      default -> pick(functions) + "(" + value + ")";
    };
  }

  private String schema() {
    return any("s0", "s1");
  }

  @SuppressWarnings("AnnotateFormatMethod") // an empty format leaves the statement out
  private void add(String format, Object... arguments) {
    if (!format.isEmpty()) {
      sql.add(format.formatted(arguments));
    }
  }

  private void give(String privilege, String object) {
    ROLES.stream()
        .filter(role -> chance(generosity))
        .forEach(role -> add("GRANT %s ON %s TO %s", privilege, object, role));
  }

  private void routines() {
    for (int i = 0; i < 4; i++) {
      String name = schema() + ".f" + i;
      add(
          "CREATE FUNCTION %s(int) RETURNS int IMMUTABLE LANGUAGE plpgsql AS 'BEGIN RETURN $1; END'",
          name);
      functions.add(name);
    }
    add(
        "CREATE FUNCTION s0.first(int, int) RETURNS int IMMUTABLE LANGUAGE plpgsql AS 'BEGIN RETURN $1; END'");
    add("CREATE OPERATOR s1.## (FUNCTION = s0.first, LEFTARG = int, RIGHTARG = int)");
    add("CREATE PROCEDURE s1.work(n int) LANGUAGE plpgsql AS 'BEGIN END'");
    add("CREATE DOMAIN s0.amount AS int CHECK (%s(VALUE) > 0)", pick(functions));
    Stream.concat(functions.stream(), Stream.of("s0.first", "s1.work"))
        .filter(routine -> chance(0.7))
        .forEach(
            routine -> {
              add("REVOKE ALL ON ROUTINE %s FROM PUBLIC", routine);
              give("EXECUTE", "ROUTINE " + routine);
            });
    sequences.add(schema() + ".counter");
    add("CREATE SEQUENCE %s START 5000", sequences.get(0));
  }

  private void table(String name) {
    String reaction = any("CASCADE", "SET NULL", "SET DEFAULT", "NO ACTION", "RESTRICT");
    boolean refers = !keyed.isEmpty() && chance(0.6);
    boolean serial = chance(0.6);
    boolean partitioned = chance(0.15);
    add(
        "CREATE TABLE %s (id %s PRIMARY KEY, gone int, a int %s, b %s, r int %s %s %s) %s",
        name,
        serial ? "serial" : "int GENERATED BY DEFAULT AS IDENTITY",
        any("", "DEFAULT 7", "DEFAULT " + call("7"), "DEFAULT nextval('" + sequences.get(0) + "')"),
        any("int", "int", "s0.amount", "s0.amount DEFAULT 4"),
        refers ? "REFERENCES %s ON UPDATE %s ON DELETE %2$s".formatted(pick(keyed), reaction) : "",
        chance(0.25) ? ", CHECK (" + call("a") + " > 0)" : "",
        chance(0.2) ? ", g int GENERATED ALWAYS AS (" + pick(functions) + "(a)) STORED" : "",
        partitioned ? "PARTITION BY RANGE (id)" : "");
    add("ALTER TABLE %s DROP gone", name);
    add(partitioned ? "CREATE TABLE %s_all PARTITION OF %1$s DEFAULT" : "", name);
    add(chance(0.2) ? "CREATE INDEX ON %s (%s(a))" : "", name, pick(functions));
    boolean follows = refers && !reaction.equals("NO ACTION") && !reaction.equals("RESTRICT");
    add(
        "INSERT INTO %s (id, a, b, r) SELECT n, 100 + n, 200 + n, %s FROM generate_series(1, 2) n",
        name, follows ? "n" : "NULL");
    add("SELECT setval('%s_id_seq', 1000)", name);
    if (serial) {
      sequences.add(name + "_id_seq");
    }
    tables.add(name);
    keyed.add(name);
    relations.add(name);
  }

  private void view(String name) {
    String source = pick(relations);
    String b = any("b", "b", "b", call("b"), "(SELECT max(b) FROM " + pick(relations) + ")");
    String filter =
        any(
            "",
            "",
            "WHERE " + call("id") + " > 0",
            "WHERE EXISTS (SELECT a FROM " + pick(relations) + ")");
    String query =
        switch (random.nextInt(10)) {
          case 0 ->
              "SELECT id, max(%s) AS a, max(b) AS b, max(r) AS r FROM %s GROUP BY id"
                  .formatted(call("a"), source);
          case 1 ->
              "SELECT x.id, %s AS a, x.b, y.r FROM %s x JOIN %s y USING (id)"
                  .formatted(call("y.a"), source, pick(relations));
          default ->
              "SELECT id, a, %s AS b, r FROM %s %s %s %s"
                  .formatted(
                      b,
                      source,
                      filter,
                      chance(0.08) ? "FOR SHARE" : "",
                      chance(0.25) ? any("WITH LOCAL CHECK OPTION", "WITH CHECK OPTION") : "");
        };
    add(
        "CREATE VIEW %s %s AS %s",
        name,
        major >= 15 && chance(0.3)
            ? "WITH (security_invoker)"
            : chance(0.15) ? "WITH (security_barrier)" : "",
        query);
    add(chance(0.15) ? "ALTER VIEW %s ALTER a SET DEFAULT %s" : "", name, call("8"));
    views.add(name);
    relations.add(name);
  }

  private void policies(String table) {
    if (chance(0.6)) {
      return;
    }
    add(
        "ALTER TABLE %s ENABLE ROW LEVEL SECURITY %s",
        table, chance(0.4) ? ", FORCE ROW LEVEL SECURITY" : "");
    for (int i = random.nextInt(5); i > 0; i--) {
      String command = any("ALL", "ALL", "SELECT", "SELECT", "INSERT", "UPDATE", "DELETE");
      boolean check =
          command.equals("INSERT")
              || (!command.equals("SELECT") && !command.equals("DELETE") && chance(0.4));
      add(
          "CREATE POLICY p%d ON %s AS %s FOR %s TO %s %s %s",
          i,
          table,
          chance(0.15) ? "RESTRICTIVE" : "PERMISSIVE",
          command,
          chance(0.6) ? "PUBLIC" : pick(ROLES),
          command.equals("INSERT") ? "" : "USING (" + condition() + ")",
          check ? "WITH CHECK (" + condition() + ")" : "");
    }
  }

  private String condition() {
    return any(
        "true",
        "true",
        "false",
        "id + 0 > 0",
        "id > (SELECT 0)",
        call("id") + " > 0",
        call("id") + " > 0",
        "EXISTS (SELECT FROM " + pick(relations) + " o WHERE o.a > 0)");
  }

  private void grant(String relation) {
    if (chance(0.8)) {
      add("ALTER TABLE %s OWNER TO %s", relation, pick(ROLES));
    }
    for (String privilege : List.of("SELECT", "INSERT", "UPDATE", "DELETE", "TRUNCATE")) {
      if (privilege.matches("DELETE|TRUNCATE") || chance(0.7)) {
        give(privilege, relation);
      } else {
        Stream.of("id", "a", "b", "r")
            .forEach(column -> give(privilege + " (" + column + ")", relation));
      }
    }
    add(
        chance(0.25) ? "REVOKE %s ON %s FROM %s" : "",
        any("SELECT", "UPDATE", "DELETE"),
        relation,
        pick(ROLES));
  }
}
