package io.github.pgintrospect.audit.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresServer;
import io.github.pgintrospect.testkit.Sql;
import java.io.IOException;
import java.io.OutputStream;
import java.net.SocketTimeoutException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import picocli.CommandLine;

/** Over TCP the role {@code guarded} needs its password; on the socket it does not. */
class LoginTest {
  private static final String WHERE =
      "SELECT concat_ws(' ', current_user, current_database(), host(inet_client_addr()))";

  private static PostgresServer server;
  private static Database database;
  private static String sockets;

  private final List<String> questions = new ArrayList<>();
  @TempDir Path folder;

  @BeforeAll
  static void start() throws Exception {
    server = PostgresServer.start();
    database = server.createDatabase();
    database.execute("CREATE ROLE guarded LOGIN PASSWORD 's3cr@t'");
    database.execute("CREATE DATABASE audit");
    database.execute("CREATE DATABASE \"a b/c?d=é\"");
    server.requirePassword("guarded");
    sockets = Sql.column(database.connect(), "SHOW unix_socket_directories").get(0);
  }

  @AfterAll
  static void stop() {
    server.close();
  }

  /** A login to this server's port, with a user at the keyboard who types the right password. */
  private Login login(Map<String, String> variables, String... arguments) {
    Cli cli = new Cli(variables, true).with("PGPORT", "" + server.port());
    Console console =
        new Console(
            cli.with("PGPASSFILE", folder.resolve("pgpass").toString()).environment(),
            OutputStream.nullOutputStream(),
            OutputStream.nullOutputStream(),
            true,
            true,
            (question, forced) -> {
              questions.add(question);
              return Optional.of("s3cr@t");
            });
    return CommandLine.populateCommand(new Login(console), arguments);
  }

  private Login login(String... arguments) {
    return login(
        Map.of("PGHOST", "127.0.0.1", "PGUSER", "guarded", "PGDATABASE", "audit"), arguments);
  }

  private Path passwordFile(String lines) throws IOException {
    return Files.setPosixFilePermissions(
        Files.writeString(folder.resolve("pgpass"), lines),
        PosixFilePermissions.fromString("rw-------"));
  }

  private static String where(Connection connection) throws SQLException {
    try (connection) {
      return Sql.column(connection, WHERE).get(0);
    }
  }

  @Test
  void passwordComesFromTheUrlTheVariableOrTheFileAndIsNeverShown() throws Exception {
    Cli cli = Cli.on(database, "guarded");
    Path file = passwordFile("*:*:*:guarded:s3cr@t\n");
    String uri = "postgresql://guarded:%s@localhost:" + server.port() + "/" + database.name();

    cli.with("PGPASSWORD", "s3cr@t").run("sequences").expect(0);
    cli.with("PGPASSFILE", file.toString()).run("sequences").expect(0);
    cli.with("PGPASSFILE", file.toString()).run("sequences", "-d", database.url()).expect(0);
    cli.run("sequences", "--url", uri.formatted("s3cr%40t")).expect(0);
    cli.run("sequences", "-d", "password='s3cr@t'").expect(0);
    cli.run("sequences", "--url", database.wrappedUrl() + "?user=guarded&password=s3cr%40t")
        .expect(0);

    Cli.Result wrong = cli.run("audit", "--url", uri.formatted("mistyped"));
    wrong.refused(3, "password authentication failed", "guarded@localhost");
    assertThat(wrong.err()).doesNotContain("mistyped");
    cli.run("audit").refused(3, "wants a password");
    cli.run("audit", "-U", "postgres", "-d", "absent").refused(3, "\"absent\" does not exist");
  }

  @Test
  void gateWithAHostChecksAndFails() throws Exception {
    Path policy = folder.resolve("policy.yaml");
    Cli.on(database, "postgres").run("policy", "-o", policy).expect(0);
    database.execute("CREATE TABLE note (); GRANT SELECT ON note TO guarded");
    Cli cli = Cli.offline().with("PGDATABASE", database.name());
    Cli.Result result =
        cli.run("check", "-h", "127.0.0.1", "-p", server.port(), "-Upostgres", policy);
    assertThat(result.expect(1).out()).contains("guarded", "note");
    assertThat(cli.run("check", policy, "-h").expect(2).out()).startsWith("Usage:");
    assertThat(cli.run("check", "-h", "-p", server.port(), policy).expect(2).err())
        .contains("-h has no host");
  }

  @Test
  void bareHIsHelp() throws IOException {
    Cli cli = Cli.offline();
    assertThat(cli.run("-h").expect(0)).isEqualTo(cli.run("--help"));
    assertThat(cli.run("-h", "check").expect(0)).isEqualTo(cli.run("--help"));
    assertThat(cli.run("check", "-h").expect(0)).isEqualTo(cli.run("check", "--help"));
  }

  @Test
  void passwordIsAskedForOnceForAllDatabases() throws Exception {
    for (Login login : List.of(login(), login("--url", server.url("audit")), login("-W"))) {
      questions.clear();
      assertThat(where(login.connect())).isEqualTo("guarded audit 127.0.0.1");
      assertThat(where(login.connect("a b/c?d=é"))).isEqualTo("guarded a b/c?d=é 127.0.0.1");
      assertThat(questions).containsExactly("Password for user guarded: ");
    }
  }

  @Test
  void passwordFileIsReadForEachDatabase() throws Exception {
    passwordFile("*:*:audit:*:wrong\n127.0.0.1:*:postgres:*:s3cr@t");
    Login login = login("-w");
    assertThatThrownBy(login::connect).hasMessageContaining("password authentication failed");
    assertThat(where(login.connect("postgres"))).isEqualTo("guarded postgres 127.0.0.1");
    assertThat(where(login("-W").connect())).isEqualTo("guarded audit 127.0.0.1");
  }

  @Test
  void nobodyIsAskedWhereItIsForbiddenOrWouldNotHelp() throws Exception {
    assertThatThrownBy(login("-w")::connect).hasMessageContaining("wants a password");
    assertThatThrownBy(login("-d", "sslmode=require")::connect).hasMessageContaining("SSL");
    login("-U", "postgres").connect().close();
    assertThat(questions).isEmpty();
  }

  @Test
  void socketIsReachedByEachFormAndNeedsNoTls() throws Exception {
    for (Login login :
        List.of(
            login("-h", sockets),
            login("-h", folder + "," + sockets, "-d", "target_session_attrs=prefer-standby"),
            login("-d", "host=" + sockets + " sslmode=verify-full"),
            login("--url", "postgresql://" + sockets.replace("/", "%2F") + "/audit"),
            login(Map.of(), "-U", "guarded", "-d", "audit"))) {
      assertThat(where(login.connect())).isEqualTo("guarded audit");
    }
    assertThat(questions).isEmpty();
    Cli cli = Cli.on(database, "postgres");
    assertThat(cli.run("audit", "-f", "csv", "-h", sockets).expect(0))
        .isEqualTo(cli.run("audit", "-f", "csv"));
    cli.run("audit", "-h", folder).refused(3, "cannot connect", folder.toString());
    cli.with("PGREQUIREPEER", "stranger").run("audit", "-h", sockets).refused(3, "server runs as");
  }

  @Test
  void socketCarriesMoreThanItsBufferAndTimesOut() throws Exception {
    try (Connection connection = login("-h", sockets).connect()) {
      String large = "0123456789".repeat(200_000);
      assertThat(Sql.column(connection, "SELECT ?", large).get(0).equals(large)).isTrue();
      connection.setNetworkTimeout(Runnable::run, 50);
      assertThatThrownBy(() -> Sql.execute(connection, "SELECT pg_sleep(5)"))
          .hasCauseInstanceOf(SocketTimeoutException.class);
    }
  }
}
