package io.github.pgintrospect.testkit;

import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.time.Duration;
import org.apache.commons.io.FileUtils;

/** An embedded server on a free loopback port. Every role logs in without a password by default. */
public final class PostgresServer implements AutoCloseable {
  private final Path data;
  private final Thread cleanUp = new Thread(this::destroy);
  private EmbeddedPostgres process;
  private int databases;

  private PostgresServer(Path data) throws IOException {
    this.data = data;
    this.process = launch(data, 0);
    Runtime.getRuntime().addShutdownHook(cleanUp);
  }

  /** Starts a new, empty cluster. */
  public static PostgresServer start() throws IOException {
    return new PostgresServer(Files.createTempDirectory("pgintrospect-data"));
  }

  /** Keeps the files in memory where there is room, which makes a new database a third faster. */
  static PostgresServer startInMemory() throws IOException {
    Path memory = Path.of("/dev/shm");
    return Files.isWritable(memory) && memory.toFile().getUsableSpace() > 4_000_000_000L
        ? new PostgresServer(Files.createTempDirectory(memory, "pgintrospect-data"))
        : start();
  }

  private static EmbeddedPostgres launch(Path data, int port) throws IOException {
    return EmbeddedPostgres.builder()
        .setDataDirectory(data)
        .setCleanDataDirectory(false)
        .setRegisterShutdownHook(false)
        .setPort(port)
        .setPGStartupWait(Duration.ofSeconds(60))
        .setLocaleConfig("locale", "C")
        .setServerConfig("listen_addresses", "localhost")
        .setServerConfig("max_connections", "100")
        .setServerConfig("max_prepared_transactions", "10")
        .setServerConfig("track_commit_timestamp", "on")
        .setServerConfig("full_page_writes", "off")
        .start();
  }

  public int port() {
    return process.getPort();
  }

  /** The plain pgjdbc URL of a database, with no query string. */
  public String url(String database) {
    return "jdbc:postgresql://127.0.0.1:" + port() + "/" + database;
  }

  /** Connects to the maintenance database as the superuser {@code postgres}. */
  public Connection connect() throws SQLException {
    return DriverManager.getConnection(url("postgres"), "postgres", "");
  }

  /** Makes an empty database. */
  public Database createDatabase() throws SQLException {
    return createDatabase("");
  }

  /** Makes an empty database with options of CREATE DATABASE, such as an encoding. */
  public Database createDatabase(String options) throws SQLException {
    return new Database(this, "test_" + ++databases, options);
  }

  /** Shuts down, which ends every session. */
  public void stop() throws IOException {
    process.close();
  }

  /** Shuts down if running, and starts on the same port with the same data. */
  public void restart() throws IOException {
    stop();
    process = launch(data, port());
  }

  /** Makes the role need its password for new connections. Restarts this server. */
  public void requirePassword(String role) throws IOException {
    Path rules = data.resolve("pg_hba.conf");
    Files.writeString(rules, "host all \"" + role + "\" all md5\n" + Files.readString(rules));
    restart();
  }

  /**
   * Starts a streaming standby of this server. The binaries have no pg_basebackup, so this server
   * stops while its files are copied.
   */
  public PostgresServer startStandby() throws IOException {
    Path copy = Files.createTempDirectory("pgintrospect-standby");
    stop();
    FileUtils.copyDirectory(data.toFile(), copy.toFile());
    restart();
    Files.createFile(copy.resolve("standby.signal"));
    Files.writeString(
        copy.resolve("postgresql.auto.conf"),
        "primary_conninfo = 'host=127.0.0.1 user=postgres port=" + port() + "'\n",
        StandardOpenOption.APPEND);
    return new PostgresServer(copy);
  }

  @Override
  public void close() {
    Runtime.getRuntime().removeShutdownHook(cleanUp);
    destroy();
  }

  private void destroy() {
    try {
      stop();
      FileUtils.deleteDirectory(data.toFile());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
