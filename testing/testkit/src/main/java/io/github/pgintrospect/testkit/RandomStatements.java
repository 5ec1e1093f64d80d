package io.github.pgintrospect.testkit;

import java.io.IOException;
import java.io.StringReader;
import java.io.StringWriter;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import org.postgresql.PGConnection;

/** Statements on a {@link RandomApplication}. Given the rights, each finds or changes a row. */
public record RandomStatements(RandomApplication app) {
  /** Runs one, and returns the number of its rows. */
  public static long run(Connection connection, String sql) throws SQLException, IOException {
    if (sql.startsWith("COPY")) {
      var copy = connection.unwrap(PGConnection.class).getCopyAPI();
      return sql.endsWith("STDIN")
          ? copy.copyIn(sql, new StringReader("9\t1\n"))
          : copy.copyOut(sql, new StringWriter());
    }
    try (Statement statement = connection.createStatement()) {
      return statement.execute(sql)
          ? Sql.rows(statement.getResultSet()).size()
          : Math.max(0, statement.getUpdateCount());
    }
  }

  public String next() {
    return switch (app.random.nextInt(20)) {
      case 0, 1, 2, 3, 4 -> select();
      case 5, 6, 7 -> insert() + returning();
      case 8, 9, 10 -> update() + returning();
      case 11, 12 -> delete() + returning();
      case 13 -> upsert() + returning();
      case 14 -> app.major >= 15 ? merge() : upsert();
      case 15 ->
          "WITH changed AS (%s RETURNING id) SELECT id FROM changed"
              .formatted(app.any(insert(), update(), delete()));
      case 16 -> call();
      default -> utility();
    };
  }

  private String relation() {
    return app.pick(app.relations);
  }

  private String columns() {
    return app.any("id", "a", "b", "id, r", "*", "1", app.call("a"));
  }

  private String where() {
    return app.any(
        "",
        " WHERE id = 2",
        " WHERE " + app.call("id") + " = 2",
        " WHERE id IN (SELECT id FROM " + relation() + ")");
  }

  private String returning() {
    return app.chance(0.3) ? " RETURNING " + columns() : "";
  }

  private String select() {
    String from = relation();
    return switch (app.random.nextInt(10)) {
      case 0 ->
          "SELECT %s FROM %s%s FOR %s"
              .formatted(columns(), from, where(), app.any("UPDATE", "KEY SHARE"));
      case 1 ->
          "SELECT x.a, y.b FROM %s x %s JOIN %s y USING (id)"
              .formatted(from, app.any("", "LEFT"), relation());
      case 2 -> "SELECT id FROM (SELECT id, b, %s FROM %s) q".formatted(app.call("a"), from);
      case 3 ->
          "WITH w AS %s (SELECT id, b FROM %s), unused AS (TABLE %s) SELECT id FROM w"
              .formatted(app.any("", "MATERIALIZED"), from, relation());
      case 4 ->
          "SELECT id FROM (SELECT id, b FROM %s UNION %s SELECT 1, 2) q"
              .formatted(from, app.any("", "ALL"));
      case 5 -> "SELECT q FROM %s q".formatted(from);
      case 6 ->
          "SELECT (SELECT max(b) FROM %s) WHERE EXISTS (SELECT b FROM %s)"
              .formatted(from, relation());
      default -> "SELECT %s FROM %s%s".formatted(columns(), from, where());
    };
  }

  private String insert() {
    return "INSERT INTO %s %s"
        .formatted(
            relation(),
            app.any(
                "DEFAULT VALUES",
                "(a) VALUES (" + app.call("5") + ")",
                "(id, a, b) VALUES (9, 5, 6)",
                "(id, a, r) VALUES (DEFAULT, DEFAULT, 1)",
                "(id, a, r) VALUES (8, 5, NULL), (9, DEFAULT, NULL)",
                "(id, a) SELECT id + 20, 5 FROM " + relation()));
  }

  private String update() {
    return app.chance(0.2)
        ? "UPDATE %s SET id = 7 WHERE id = 2".formatted(relation())
        : "UPDATE %s SET %s%s".formatted(relation(), assignment(), where());
  }

  private String assignment() {
    return app.any(
        "a = 5",
        "a = " + app.call("5"),
        "b = 6",
        "a = DEFAULT",
        "b = DEFAULT",
        "r = 1",
        "r = NULL",
        "(a, b) = (5, 6)");
  }

  private String delete() {
    return "DELETE FROM " + relation() + where();
  }

  private String upsert() {
    return "INSERT INTO %s (id, a) VALUES (2, 5), (9, 5) ON CONFLICT %s"
        .formatted(
            relation(),
            app.any(
                "DO NOTHING",
                "(id) DO NOTHING",
                "(id) DO UPDATE SET a = excluded.a",
                "(id) DO UPDATE SET " + assignment(),
                app.major >= 19
                    ? "(id) DO SELECT " + app.any("", "FOR UPDATE") + " RETURNING a --"
                    : "DO NOTHING"));
  }

  private String merge() {
    String matched = app.any("", "UPDATE SET " + assignment(), "DELETE");
    return "MERGE INTO %s USING (VALUES %s (9)) s (n) ON id = n %s %s"
        .formatted(
            relation(),
            matched.isEmpty() ? "" : "(2),",
            matched.isEmpty() ? "" : "WHEN MATCHED THEN " + matched,
            matched.isEmpty() || app.chance(0.5)
                ? "WHEN NOT MATCHED THEN INSERT (id, b) VALUES (n, 6)"
                : "");
  }

  private String call() {
    String sequence = app.pick(app.sequences);
    return app.any(
        "SELECT " + app.call("1"),
        "CALL s1.work(n => " + app.call("1") + ")",
        "SELECT last_value FROM " + sequence,
        "SELECT nextval('%s'), currval('%1$s')".formatted(sequence),
        "SELECT setval('%s', nextval('%1$s'))".formatted(sequence));
  }

  private String utility() {
    return app.any(
        "TRUNCATE %s %s"
            .formatted(
                app.any(relation(), app.pick(app.tables) + ", " + app.pick(app.tables)),
                app.any("", "CASCADE", "CASCADE")),
        "LOCK %s IN %s MODE"
            .formatted(
                relation(),
                app.any("ACCESS SHARE", "ROW SHARE", "ROW EXCLUSIVE", "SHARE", "ACCESS EXCLUSIVE")),
        "REFRESH MATERIALIZED VIEW %s %s"
            .formatted(app.chance(0.2) ? "CONCURRENTLY" : "", app.pick(app.materialized)),
        "COPY %s %s TO STDOUT".formatted(relation(), app.any("", "(a)")),
        "COPY (SELECT %s FROM %s) TO STDOUT".formatted(columns(), relation()),
        "COPY %s (%s) FROM STDIN".formatted(relation(), app.any("id, r", "a, b", "b, r")));
  }
}
