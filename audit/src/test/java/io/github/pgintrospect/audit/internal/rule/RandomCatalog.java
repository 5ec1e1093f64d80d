package io.github.pgintrospect.audit.internal.rule;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;

/** A small database with many faults that lean on each other, and statements to try in it. */
final class RandomCatalog {
  /** The role nobody is granted nothing, and so shows what PUBLIC can do. */
  static final List<String> USERS = List.of("app", "etl", "dev", "anon", "nobody");

  private static final List<String> GRANTEES =
      List.of("app", "app", "etl", "dev", "team", "anon", "PUBLIC");
  private static final List<String> OWNERS = List.of("postgres", "postgres", "dev", "keeper");

  /**
   * A statement that gives a number.
   *
   * @param privilege the one that it stands for
   * @param own whether it keeps to the role's own rows, as an application would
   */
  record Probe(String role, String object, String privilege, boolean own, String sql) {}

  final List<String> sql = new ArrayList<>();
  final List<Probe> probes = new ArrayList<>();

  /** For each relation and routine, itself and those whose rows it shows. */
  final Map<String, Set<String>> shows = new HashMap<>();

  private final Random random;
  private final List<String> tables = new ArrayList<>();
  private final List<String> routines = new ArrayList<>();

  RandomCatalog(long seed, int major) {
    random = new Random(seed * 0x9E3779B97F4A7C15L);
    roles(major);
    table("public.base", "");
    routine("public.f0", "public.base");
    for (int i = 0; i < 3; i++) {
      table(
          pick("public", "shop") + ".t" + i, i == 2 && chance(2) ? " PARTITION BY LIST (who)" : "");
    }
    routine("shop.f1", "public.base");
    if (chance(2)) {
      trigger(pick(tables));
    }
    List<String> beneath = new ArrayList<>(tables);
    for (int i = 0; i < 2; i++) {
      String view = pick("public", "shop") + ".v" + i;
      String from = pick(beneath);
      boolean stored = chance(5) && tables.contains(from);
      add(
          "CREATE %s %s%s AS SELECT who, n FROM %s",
          stored ? "MATERIALIZED VIEW" : "VIEW",
          view,
          !stored && major >= 15 && chance(4) ? " WITH (security_invoker)" : "",
          from);
      add("ALTER TABLE %s OWNER TO %s", view, pick(OWNERS));
      relation(view, from, false);
      beneath.add(view);
    }
    for (String role : USERS) {
      probes.add(new Probe(role, "boss", "MEMBER", false, "SET ROLE boss"));
      for (String schema : List.of("public", "shop")) {
        probes.add(
            new Probe(role, schema, "CREATE", false, "CREATE VIEW " + schema + ".probe AS SELECT"));
      }
    }
  }

  private void roles(int major) {
    add(
        "CREATE ROLE app LOGIN; CREATE ROLE etl LOGIN; CREATE ROLE dev LOGIN; CREATE ROLE nobody LOGIN");
    add(
        "CREATE ROLE anon; CREATE ROLE keeper; CREATE ROLE team ROLE app; CREATE ROLE boss SUPERUSER");
    add("CREATE SCHEMA shop; REVOKE CREATE ON SCHEMA public FROM PUBLIC");
    add(
        "GRANT USAGE ON SCHEMA shop TO keeper, dev, %s",
        pick("PUBLIC", "team, anon", "app, etl, anon", "etl"));
    maybe(
        3,
        "GRANT CREATE ON SCHEMA %s TO %s",
        pick("public", "shop"),
        pick("PUBLIC", "PUBLIC", "dev", "anon"));
    maybe(
        4,
        "GRANT %s TO %s",
        pick("boss", "keeper", "team", "pg_read_server_files"),
        pick("etl", "dev"));
    maybe(5, "ALTER ROLE etl %s", pick("BYPASSRLS", "REPLICATION", "CREATEROLE"));
    maybe(6, "GRANT %s TO etl", major >= 14 ? "pg_read_all_data" : "pg_monitor");
    maybe(8, "GRANT %s TO %s", "anon", "dev");
    maybe(
        4,
        "ALTER DEFAULT PRIVILEGES IN SCHEMA public GRANT ALL ON %s TO %s",
        pick("TABLES", "ROUTINES"),
        pick(GRANTEES));
  }

  private void table(String table, String partitioning) {
    String owner = pick(OWNERS);
    add("CREATE TABLE %s (id serial, who name, n int, token text)%s", table, partitioning);
    if (!partitioning.isEmpty()) {
      add(
          "CREATE TABLE %s_rest PARTITION OF %1$s DEFAULT; ALTER TABLE %1$s_rest OWNER TO %s",
          table, owner);
    }
    USERS.forEach(user -> add("INSERT INTO %s (who, n) VALUES ('%s', 1)", table, user));
    if (!routines.isEmpty()) {
      maybe(6, "ALTER TABLE %s ADD CHECK (%s() IS NOT NULL) NOT VALID", table, pick(routines));
    }
    add("ALTER TABLE %s OWNER TO %s", table, owner);
    maybe(2, "GRANT %s ON SEQUENCE %s_id_seq TO %s", pick("USAGE", "ALL"), table, pick(GRANTEES));
    if (!chance(3)) {
      if (!chance(4)) {
        add("ALTER TABLE %s ENABLE ROW LEVEL SECURITY", table);
      }
      for (int i = random.nextInt(3); i > 0; i--) {
        policy(table, "p" + i);
      }
    }
    relation(table, table, true);
    if (!partitioning.isEmpty()) {
      relation(table + "_rest", table, true);
    }
    tables.add(table);
  }

  private void policy(String table, String name) {
    String command = pick("ALL", "ALL", "ALL", "SELECT", "INSERT", "UPDATE", "DELETE");
    String condition = chance(4) ? "true" : "who = current_user";
    if (!routines.isEmpty() && chance(3)) {
      condition =
          "who = current_user AND "
              + (chance(2)
                  ? pick(routines) + "() IS NOT NULL"
                  : "(SELECT count(*) FROM " + (chance(4) ? table : pick(tables)) + ") >= 0");
    }
    add(
        "CREATE POLICY %s ON %s FOR %s TO %s %s (%s)",
        name,
        table,
        command,
        chance(2) ? "PUBLIC" : pick(GRANTEES),
        command.equals("INSERT") ? "WITH CHECK" : "USING",
        condition);
  }

  private void relation(String name, String over, boolean table) {
    Set<String> shown = new HashSet<>(shows.getOrDefault(over, Set.of()));
    shown.add(name);
    shows.put(name, shown);
    for (int i = random.nextInt(4); i > 0; i--) {
      String privileges =
          pick(
              "SELECT",
              "SELECT",
              "ALL",
              "SELECT, INSERT",
              "SELECT, UPDATE, DELETE",
              "SELECT (who, n)",
              "UPDATE");
      if (chance(8)) {
        add(
            "GRANT %s ON %s TO dev WITH GRANT OPTION; SET ROLE dev; GRANT %1$s ON %2$s TO %s; RESET ROLE",
            privileges, name, pick("app", "anon", "PUBLIC"));
      } else {
        add(
            "GRANT %s ON %s TO %s",
            privileges, name, chance(12) ? pick("boss", "keeper") : pick(GRANTEES));
      }
    }
    for (String role : USERS) {
      for (boolean own : List.of(true, false)) {
        String where = " WHERE who " + (own ? "=" : "<>") + " current_user";
        probes.add(new Probe(role, name, "SELECT", own, "SELECT who FROM " + name + where));
        probes.add(new Probe(role, name, "UPDATE", own, "UPDATE " + name + " SET n = 2" + where));
        probes.add(new Probe(role, name, "DELETE", own, "DELETE FROM " + name + where));
        probes.add(
            new Probe(
                role,
                name,
                "INSERT",
                own,
                "INSERT INTO "
                    + name
                    + " (who, n) VALUES ("
                    + (own ? "current_user" : "'x'")
                    + ", 1)"));
      }
      if (table) {
        probes.add(new Probe(role, name, "TRUNCATE", false, "TRUNCATE " + name));
      }
    }
  }

  /** Its body writes to another table, and may call a routine. */
  private void trigger(String table) {
    table("public.trail", "");
    maybe(
        2, "GRANT INSERT ON public.trail TO PUBLIC; GRANT USAGE ON public.trail_id_seq TO PUBLIC");
    add(
        "CREATE FUNCTION public.trace() RETURNS trigger LANGUAGE plpgsql %s AS 'BEGIN %s INSERT INTO public.trail (who, n) VALUES (current_user, 1); RETURN NULL; END'",
        chance(3) ? "SECURITY DEFINER" : "", chance(3) ? "PERFORM " + pick(routines) + "();" : "");
    add("ALTER FUNCTION public.trace OWNER TO %s", pick(OWNERS));
    add(
        "CREATE TRIGGER trace AFTER %s ON %s FOR EACH ROW EXECUTE FUNCTION public.trace()",
        pick("INSERT", "UPDATE", "INSERT OR UPDATE OR DELETE"), table);
  }

  /** Statements that change access at random, as time does. */
  List<String> drift() {
    List<String> changes = new ArrayList<>();
    for (int i = 0; i < 6; i++) {
      String what =
          chance(4)
              ? "EXECUTE ON FUNCTION " + pick(routines)
              : pick("SELECT", "INSERT", "ALL", "UPDATE (n)") + " ON " + pick(tables);
      changes.add(
          switch (random.nextInt(7)) {
            case 0, 1 -> "GRANT " + what + " TO " + pick(GRANTEES);
            case 2, 3 ->
                "REVOKE " + what + " FROM " + pick("app", "etl", "team", "anon") + " CASCADE";
            case 4 -> "ALTER TABLE " + pick(tables) + " DISABLE ROW LEVEL SECURITY";
            case 5 -> "ALTER TABLE " + pick(tables) + " OWNER TO " + pick("dev", "keeper");
            default ->
                pick(
                    "GRANT team TO etl",
                    "REVOKE team FROM app",
                    "GRANT USAGE ON SCHEMA shop TO PUBLIC");
          });
    }
    return changes;
  }

  /** The body names its table without a schema. */
  private void routine(String name, String reads) {
    boolean invoker = chance(4);
    add(
        "CREATE FUNCTION %s() RETURNS bigint LANGUAGE plpgsql %s %s AS 'BEGIN RETURN (SELECT count(who) FROM %s); END'",
        name,
        invoker ? "" : "SECURITY DEFINER",
        pick("", "", "SET search_path = public", "SET search_path = shop, public, pg_temp"),
        reads.substring(reads.indexOf('.') + 1));
    add("ALTER FUNCTION %s OWNER TO %s", name, pick(OWNERS));
    maybe(3, "REVOKE ALL ON FUNCTION %s FROM PUBLIC", name);
    maybe(2, "GRANT EXECUTE ON FUNCTION %s TO %s", name, pick(GRANTEES));
    routines.add(name);
    shows.put(name + "()", invoker ? Set.of(name + "()", reads) : Set.of(name + "()"));
    USERS.forEach(
        role -> probes.add(new Probe(role, name + "()", "EXECUTE", true, "SELECT " + name + "()")));
  }

  @SuppressWarnings("AnnotateFormatMethod")
  private void add(String format, Object... arguments) {
    sql.add(format.formatted(arguments));
  }

  private void maybe(int oneIn, String format, Object... arguments) {
    if (chance(oneIn)) {
      add(format, arguments);
    }
  }

  private boolean chance(int oneIn) {
    return random.nextInt(oneIn) == 0;
  }

  private String pick(String... choices) {
    return pick(List.of(choices));
  }

  private String pick(List<String> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
