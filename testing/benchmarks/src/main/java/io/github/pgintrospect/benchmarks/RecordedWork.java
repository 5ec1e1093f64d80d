package io.github.pgintrospect.benchmarks;

import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresServer;
import io.github.pgintrospect.testkit.Sql;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * An application and a migration with {@code introspect.record}, as an ordinary owner. Each round
 * has a new database, so the recorder knows nothing of it, and its time includes connecting and
 * closing. The server is one of its own, which writes its log to a file.
 */
final class RecordedWork {
  private static final int WARM_UP = 4;
  private static final int ROUNDS = 5;
  private static final int TABLES = 25;
  private static final int CONNECTIONS = 8;
  private static final int REPEATS = 5;
  private static final int STEPS = 40;

  /** Each table refers to the one before. Every fifth has a trigger that writes a journal. */
  private static final String TABLE =
      """
      CREATE TABLE t%1$d (id serial PRIMARY KEY, parent int REFERENCES t%2$d, name text, amount int,
        changed timestamptz DEFAULT now());
      INSERT INTO t%1$d (parent, name, amount) SELECT 1, 'row ' || n, n FROM generate_series(1, 50) n;
      """;

  private static final List<String> FORMS =
      List.of(
          "SELECT id, name, amount FROM t%1$d WHERE id = ?",
          "SELECT count(*) FROM t%1$d WHERE amount > ?",
          "SELECT a.name, b.name FROM t%1$d a JOIN t%2$d b ON b.id = a.parent WHERE a.id = ?",
          "SELECT name FROM t%1$d WHERE parent = ? ORDER BY changed DESC LIMIT 5",
          "SELECT amount FROM t%1$d WHERE id = ? FOR UPDATE",
          "INSERT INTO t%1$d (parent, name, amount) VALUES (1, 'new', ?) RETURNING id",
          "UPDATE t%1$d SET amount = amount + 1 WHERE id = ?",
          "DELETE FROM t%1$d WHERE id = 1000 + ?");

  private interface Work {
    void run(String url) throws SQLException;
  }

  /** In each round, the nanoseconds and the bytes that the log grew by. */
  private record Rounds(List<Double> times, List<Double> logged) {
    Rounds() {
      this(new ArrayList<>(), new ArrayList<>());
    }
  }

  private final PostgresServer server;

  private RecordedWork(PostgresServer server) {
    this.server = server;
  }

  static List<Comparison> measure(Stage unused) throws Exception {
    try (PostgresServer server = PostgresServer.start()) {
      try (Connection admin = server.connect()) {
        Sql.execute(admin, "CREATE ROLE keeper LOGIN");
        Sql.execute(admin, "ALTER SYSTEM SET logging_collector = on");
      }
      server.restart();
      RecordedWork work = new RecordedWork(server);
      List<Rounds> application = work.inTurns(schema(), RecordedWork::application, "\"journal\"");
      List<Rounds> migration =
          work.inTurns("CREATE TABLE history (step int)", RecordedWork::migration, "\"m36\"");
      double kilobytes = 1000.0 * TABLES * FORMS.size();
      return List.of(
          cost("Recording 200 forms, 8 connections, 5 times : pgjdbc", application).atMost(1.5),
          cost("Recording a migration of 40 steps : pgjdbc", migration).atMost(2),
          Comparison.added(
                  "The server's log for each form : pgjdbc",
                  samples(application.get(0).logged, kilobytes),
                  samples(application.get(1).logged, kilobytes),
                  "kB")
              .atMost(10));
    }
  }

  private static Comparison cost(String work, List<Rounds> both) {
    return Comparison.cost(work, samples(both.get(0).times, 1), samples(both.get(1).times, 1));
  }

  private static Samples samples(List<Double> values, double unit) {
    return new Samples(values.stream().skip(WARM_UP).map(value -> value / unit).toList());
  }

  /** Returns the recorded rounds, and then the plain ones. */
  private List<Rounds> inTurns(String schema, Work work, String expected) throws Exception {
    List<Rounds> both = List.of(new Rounds(), new Rounds());
    Path file = Files.createTempFile("needs", ".jsonl");
    for (int turn = 0; turn < 2 * (WARM_UP + ROUNDS); turn++) {
      boolean recorded = (turn + turn / 2) % 2 == 0;
      try (Database database = server.createDatabase("OWNER keeper")) {
        database.execute("SET ROLE keeper;" + schema + "; RESET ROLE");
        String plain = database.url() + "?user=keeper";
        long before = logged();
        long start = System.nanoTime();
        work.run(recorded ? Stage.wrapped(plain) + "&introspect.record=" + file : plain);
        Rounds rounds = both.get(recorded ? 0 : 1);
        rounds.times.add((double) (System.nanoTime() - start));
        rounds.logged.add((double) (logged() - before));
      }
      if (recorded) {
        String lines = Files.readString(file);
        Stage.expect(1, lines.contains(expected) ? 1 : 0, "recordings with " + expected);
        Stage.expect(0, lines.lines().filter(line -> line.contains("unanalysed")).count(), "gaps");
        Files.delete(file);
      }
    }
    return both;
  }

  private long logged() throws SQLException {
    try (Connection admin = server.connect()) {
      return Long.parseLong(Sql.text(admin, "SELECT sum(size) FROM pg_ls_logdir()"));
    }
  }

  private static String schema() {
    StringBuilder sql =
        new StringBuilder(
            """
            CREATE TABLE journal (id serial, what text);
            CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS
              'BEGIN INSERT INTO journal (what) VALUES (TG_TABLE_NAME); RETURN NEW; END';
            """);
    for (int i = 0; i < TABLES; i++) {
      sql.append(TABLE.formatted(i, Math.max(0, i - 1)));
      if (i % 5 == 0) {
        sql.append(
            "CREATE TRIGGER note AFTER INSERT OR UPDATE ON t%d FOR EACH ROW EXECUTE FUNCTION note();"
                .formatted(i));
      }
    }
    return sql.toString();
  }

  private static void application(String url) throws SQLException {
    List<String> forms = new ArrayList<>();
    for (int i = 0; i < TABLES; i++) {
      for (String form : FORMS) {
        forms.add(form.formatted(i, Math.max(0, i - 1)));
      }
    }
    List<Connection> pool = new ArrayList<>();
    while (pool.size() < CONNECTIONS) {
      pool.add(DriverManager.getConnection(url));
    }
    for (int repeat = 1; repeat <= REPEATS; repeat++) {
      for (Connection connection : pool) {
        for (String form : forms) {
          run(connection, form, repeat);
        }
      }
    }
    for (Connection connection : pool) {
      connection.close();
    }
  }

  /** Each step is a transaction that looks at the schema, changes it, and notes that it has run. */
  private static void migration(String url) throws SQLException {
    try (Connection connection = DriverManager.getConnection(url)) {
      connection.setAutoCommit(false);
      DatabaseMetaData metadata = connection.getMetaData();
      for (int step = 0; step < STEPS; step++) {
        String table = "m" + step / 4 * 4;
        for (ResultSet rows :
            Stream.of(
                    metadata.getTables(null, "public", table, null),
                    metadata.getColumns(null, "public", table, null),
                    metadata.getPrimaryKeys(null, "public", table))
                .toList()) {
          Sql.rows(rows);
        }
        Sql.execute(
            connection,
            switch (step % 4) {
              case 0 -> "CREATE TABLE " + table + " (id serial PRIMARY KEY, name text)";
              case 1 -> "ALTER TABLE " + table + " ADD amount int DEFAULT 0";
              case 2 -> "CREATE INDEX ON " + table + " (name)";
              default -> "INSERT INTO " + table + " (name, amount) VALUES ('first', 1)";
            });
        run(connection, "INSERT INTO history VALUES (?)", step);
        connection.commit();
      }
    }
  }

  private static void run(Connection connection, String sql, int value) throws SQLException {
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      statement.setInt(1, value);
      if (statement.execute()) {
        Sql.rows(statement.getResultSet());
      }
    }
  }
}
