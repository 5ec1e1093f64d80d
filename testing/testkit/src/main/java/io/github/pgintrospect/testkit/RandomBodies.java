package io.github.pgintrospect.testkit;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Seeded routines and triggers for a {@link RandomApplication}. They work on tables of their own,
 * which have no keys, so that only rights decide whether they run.
 */
public final class RandomBodies {
  private static final String[] COMMANDS = {"INSERT", "UPDATE", "DELETE"};

  private final RandomApplication app;
  private final List<String> sql = new ArrayList<>();
  private final List<String> logs = new ArrayList<>();
  private final List<String> routines = new ArrayList<>();

  /** Whether the body that is being written has both schemas on its path. */
  private boolean hasPath;

  public RandomBodies(RandomApplication app) {
    this.app = app;
    for (int i = 0; i < 4; i++) {
      String name = app.any("s0", "s1") + ".log" + i;
      sql.add(
          "CREATE TABLE %s (id %s, n int); INSERT INTO %1$s (n) VALUES (1)"
              .formatted(name, app.any("int", "serial")));
      for (String role : RandomApplication.ROLES) {
        Stream.of("SELECT", "SELECT (n)", "INSERT", "UPDATE", "DELETE", "TRUNCATE")
            .filter(any -> app.chance(0.6))
            .forEach(privilege -> sql.add("GRANT %s ON %s TO %s".formatted(privilege, name, role)));
      }
      logs.add(name);
    }
    for (int i = 0; i < 5; i++) {
      routine(app.any("s0", "s1") + ".r" + i);
    }
    for (int i = 0; i < 4; i++) {
      trigger("g" + i);
    }
  }

  public void create(Connection admin) throws SQLException {
    Sql.execute(admin, String.join(";", sql));
  }

  /** A statement that calls a routine, or a DO block. */
  public String call() {
    hasPath = false;
    return app.chance(0.3)
        ? "DO $$ DECLARE v int := abs(1); r record; BEGIN " + statements(2, false) + " END $$"
        : "SELECT %s(%d)".formatted(app.pick(routines), app.random.nextInt(3));
  }

  private void define(String signature, String returns, String language, Supplier<String> body) {
    hasPath = app.chance(0.3);
    sql.add(
        "CREATE FUNCTION %s RETURNS %s LANGUAGE %s %s %s AS $body$ %s $body$"
            .formatted(
                signature,
                returns,
                language,
                app.chance(0.3) ? "SECURITY DEFINER" : "",
                hasPath ? "SET search_path = s0, s1" : "",
                body.get()));
    sql.add(
        "ALTER FUNCTION %s OWNER TO %s".formatted(signature, app.pick(RandomApplication.ROLES)));
    if (app.chance(0.3)) {
      sql.add("REVOKE ALL ON FUNCTION %s FROM PUBLIC".formatted(signature));
    }
  }

  private void routine(String name) {
    if (app.chance(0.25)) {
      define(name + "(k int)", "int", "sql", () -> plain("k") + "; " + plain("$1") + "; SELECT k");
    } else {
      String again = app.chance(0.2) ? "IF k > 0 THEN PERFORM " + name + "(k - 1); END IF;" : "";
      define(
          name + "(k int)",
          "int",
          "plpgsql",
          () ->
              "DECLARE v int := k; r record; BEGIN "
                  + statements(2, false).replace("RETURN;", "RETURN k;")
                  + again
                  + " RETURN k; END");
    }
    routines.add(name);
  }

  private void trigger(String name) {
    define(
        "s0." + name + "()",
        "trigger",
        "plpgsql",
        () ->
            "DECLARE v int := abs(1); r record; BEGIN "
                + statements(2, true).replace("RETURN;", "RETURN coalesce(NEW, OLD);")
                + " RETURN coalesce(NEW, OLD); END");
    sql.add(
        "CREATE TRIGGER %s %s %s ON %s FOR EACH %s EXECUTE FUNCTION s0.%1$s()"
            .formatted(
                name,
                app.major >= 13 ? app.any("BEFORE", "AFTER") : "AFTER",
                app.any(
                    "INSERT OR UPDATE OR DELETE",
                    "INSERT OR UPDATE OF a",
                    "UPDATE OF r OR DELETE",
                    app.any(COMMANDS)),
                app.pick(app.tables),
                app.any("ROW", "ROW", "STATEMENT")));
  }

  private String log() {
    String name = app.pick(logs);
    return hasPath ? name.substring(3) : name;
  }

  /** One statement of SQL, which may use a value. */
  private String plain(String value) {
    return app.any(
        "INSERT INTO %s (n) VALUES (%s)".formatted(log(), value),
        "INSERT INTO %s (n) SELECT max(l.n) FROM %s l".formatted(log(), log()),
        "UPDATE %s l SET n = %s %s"
            .formatted(log(), app.call("1"), app.any("", "WHERE l.id > " + value)),
        "DELETE FROM %s l WHERE l.n < 0".formatted(log()),
        "LOCK " + log());
  }

  private String statements(int depth, boolean trigger) {
    return Stream.generate(() -> statement(depth, trigger))
        .limit(1 + app.random.nextInt(2))
        .collect(Collectors.joining("\n"));
  }

  private String statement(int depth, boolean trigger) {
    Supplier<String> inner = () -> statements(depth - 1, trigger);
    String condition =
        trigger && app.chance(0.7)
            ? "TG_OP " + app.any("=", "<>") + " '" + app.any(COMMANDS) + "'"
            : "v > " + app.random.nextInt(2);
    return switch (app.random.nextInt(depth == 0 ? 5 : 12)) {
      case 0, 1 -> plain("v") + ";";
      case 2 ->
          "SELECT l.n AS m INTO r FROM %s l; v := coalesce(%s, v);"
              .formatted(log(), app.call("abs(r.m) + 1"));
      case 3 -> "EXECUTE $q$" + plain("$1") + "$q$ USING v;";
      case 4 -> routines.isEmpty() ? "NULL;" : "PERFORM " + app.pick(routines) + "(1);";
      case 5 -> "IF %s THEN %s END IF;".formatted(condition, inner.get());
      case 6 -> "IF %s THEN %s ELSE %s END IF;".formatted(condition, inner.get(), inner.get());
      case 7 -> "IF %s THEN %s RETURN; END IF;".formatted(condition, inner.get());
      case 8 ->
          "FOR i IN 1..%s LOOP %s END LOOP;".formatted(app.any("2", "least(v, 1)"), inner.get());
      case 9 ->
          "FOR r IN SELECT l.id FROM %s l LIMIT 1 LOOP %s END LOOP;".formatted(log(), inner.get());
      case 10 ->
          "BEGIN %s EXCEPTION WHEN %s THEN %s END;"
              .formatted(
                  inner.get(),
                  app.any("OTHERS", "insufficient_privilege"),
                  app.any("NULL;", "RAISE;"));
      default ->
          "BEGIN %s EXCEPTION WHEN unique_violation THEN %s END;"
              .formatted(inner.get(), inner.get());
    };
  }
}
