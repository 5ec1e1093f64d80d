package io.github.pgintrospect.benchmarks;

import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresServer;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.SQLException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;

/** The server of a run, and its databases, each made when a row first needs it. */
final class Stage {
  static final int LARGE = 10_000;
  static final int HUGE = 100_000;

  /** The system property that gives a forked JVM its database. */
  static final String URL = "benchmark.url";

  private final PostgresServer server;
  private final Map<Integer, String> urls = new LinkedHashMap<>();

  Stage(PostgresServer server) {
    this.server = server;
  }

  /** The pgjdbc URL of a database with one table in each schema. */
  String small() throws Exception {
    return catalog(LargeCatalog.SCHEMAS);
  }

  /** The pgjdbc URL of a {@link LargeCatalog}. It ends in a query string. */
  String catalog(int tables) throws Exception {
    String url = urls.get(tables);
    if (url == null) {
      Database database = server.createDatabase();
      LargeCatalog.create(database, tables);
      url = database.url() + "?user=postgres";
      urls.put(tables, url);
    }
    return url;
  }

  /** The pgjdbc URL of a new large catalog, with views and routines added. */
  String withDefinitions() throws Exception {
    Database database = server.createDatabase();
    LargeCatalog.create(database, LARGE);
    LargeCatalog.addDefinitions(database, LARGE);
    return database.url() + "?user=postgres";
  }

  /** The pgjdbc URL of a new database that a script has filled. */
  String load(String script) throws SQLException {
    Database database = server.createDatabase();
    database.execute(script);
    return database.url() + "?user=postgres";
  }

  String describe() throws SQLException {
    try (Connection connection = server.connect()) {
      DatabaseMetaData versions = connection.getMetaData();
      return "PostgreSQL %s, pgjdbc %s, JDK %s, %s %s, %d cores"
          .formatted(
              versions.getDatabaseProductVersion(),
              versions.getDriverVersion(),
              System.getProperty("java.version"),
              System.getProperty("os.name"),
              System.getProperty("os.arch"),
              Runtime.getRuntime().availableProcessors());
    }
  }

  /** In a forked JVM, the pgjdbc URL of its database. */
  static String url() {
    return Objects.requireNonNull(System.getProperty(URL), "-D" + URL + " is not set");
  }

  /** The drop-in form of a pgjdbc URL. */
  static String wrapped(String url) {
    return url.replace("jdbc:", "jdbc:pgintrospect:");
  }

  /** Ends a run whose contenders did not do the work that it claims to measure. */
  static void expect(long expected, long actual, String what) {
    if (actual != expected) {
      throw new IllegalStateException("Expected " + expected + " " + what + ", but got " + actual);
    }
  }
}
