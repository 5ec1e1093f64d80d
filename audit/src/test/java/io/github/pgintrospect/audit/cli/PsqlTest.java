package io.github.pgintrospect.audit.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.cli.connection.PasswordPrompt;
import io.github.pgintrospect.audit.cli.connection.Server;
import io.github.pgintrospect.testkit.PostgresServer;
import io.github.pgintrospect.testkit.Sql;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvFileSource;
import org.junit.jupiter.params.provider.CsvSource;
import org.postgresql.PGProperty;

/**
 * Gives psql and the command line the same settings. {@code -Dpsql=PROGRAM} names another psql, to
 * compare the parameters that the installed one is too old for.
 */
@Tag("clients")
class PsqlTest {
  private static final String PSQL = System.getProperty("psql", "psql");
  private static final String SESSION =
      """
      SELECT concat_ws(' ', coalesce(version, 'plain'), client_dn,
          CASE WHEN pg_is_in_recovery() THEN 'standby' END,
          CASE WHEN inet_client_addr() IS NULL THEN 'socket' END,
          CASE WHEN current_setting('TimeZone') = 'Asia/Tokyo' THEN 'Tokyo' END,
          CASE WHEN current_setting('DateStyle') LIKE '%DMY' THEN 'DMY' END,
          CASE WHEN current_setting('geqo') = 'off' THEN 'no-geqo' END)
      FROM pg_stat_ssl WHERE pid = pg_backend_pid()
      """;

  @TempDir static Path folder;
  private static PostgresServer primary;
  private static PostgresServer standby;

  /** Takes connections into its backlog, and never answers. */
  private static ServerSocket silent;

  private static Path data;
  private static String sockets;
  private static String shown = "";
  private static int psqlVersion;
  private static int serverVersion;

  private final List<String> warnings = new ArrayList<>();

  @BeforeAll
  static void start() throws Exception {
    String script = Cli.resource("certificates.sh").toAbsolutePath().toString();
    Run made = run(Map.of(), "bash", script);
    assertThat(made.status()).as(made.output()).isZero();
    psqlVersion =
        Integer.parseInt(run(Map.of(), PSQL, "-V").output().replaceAll("(?s)\\D*(\\d+).*", "$1"));
    silent = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
    primary = PostgresServer.start();
    try (Connection admin = primary.connect()) {
      serverVersion = admin.getMetaData().getDatabaseMajorVersion();
      data = Path.of(Sql.column(admin, "SHOW data_directory").get(0));
      sockets = Sql.column(admin, "SHOW unix_socket_directories").get(0);
      Sql.execute(
          admin,
          """
          SET password_encryption = 'scram-sha-256';
          CREATE ROLE anyone LOGIN; CREATE ROLE holder LOGIN; CREATE ROLE reader LOGIN;
          CREATE ROLE encrypted LOGIN; CREATE ROLE unencrypted LOGIN;
          CREATE ROLE guarded LOGIN PASSWORD 'a:b\\c'; CREATE ROLE either LOGIN PASSWORD 'right';
          ALTER ROLE reader SET default_transaction_read_only = on
          """);
    }
    Files.writeString(
        data.resolve("pg_hba.conf"),
        """
        local all guarded scram-sha-256
        local all all trust
        host replication all all trust
        hostssl all holder all cert
        hostssl all encrypted all trust
        hostnossl all unencrypted all trust
        hostssl all either all scram-sha-256
        host all guarded all scram-sha-256
        host all postgres,anyone,reader,either all trust
        """);
    // The standby is copied before the primary has TLS, and so has none.
    standby = primary.startStandby();
    Files.copy(folder.resolve("root.crt"), data.resolve("root.crt"));
    try (Connection admin = primary.connect()) {
      Sql.execute(admin, "ALTER SYSTEM SET ssl = on");
      Sql.execute(admin, "ALTER SYSTEM SET ssl_ca_file = 'root.crt'");
    }
    secret(
        "trusting/.pgpass", "# a note\nother.test:*:*:*:wrong\n*:*:*:guarded:a\\:b\\\\c:more\r\n");
    secret("by-name", "127.0.0.1:*:*:*:wrong\ndb.test:*:postgres:*:a\\:b\\\\c\n");
    secret("by-port", expand("*:$PRIMARY:*:*:a\\:b\\\\c\n*:*:*:*:wrong\n"));
    secret("for-localhost", "localhost:*:*:*:a\\:b\\\\c\n");
    Files.setPosixFilePermissions(
        secret("open", "*:*:*:*:a\\:b\\\\c\n"), PosixFilePermissions.fromString("rw-r--r--"));
    secret("services", expand("[strict]\nsslmode=verify-ca\nsslrootcert=@other.crt\n"));
  }

  @AfterAll
  static void stop() throws IOException {
    standby.close();
    primary.close();
    silent.close();
  }

  private static Path secret(String name, String text) throws IOException {
    return Files.setPosixFilePermissions(
        Files.writeString(folder.resolve(name), text),
        PosixFilePermissions.fromString("rw-------"));
  }

  /** Makes the primary present this certificate. */
  private static void show(String certificate) throws Exception {
    if (certificate.equals(shown)) {
      return;
    }
    for (String kind : List.of(".crt", ".key")) {
      Files.copy(
          folder.resolve(certificate + kind), data.resolve("server" + kind), REPLACE_EXISTING);
    }
    String loaded = "SELECT pg_conf_load_time()::text";
    try (Connection admin = primary.connect()) {
      String before = Sql.text(admin, loaded);
      Sql.execute(admin, "SELECT pg_reload_conf()");
      // The postmaster tells its children, and takes no connection until it has reloaded too.
      while (before.equals(Sql.text(admin, loaded))) {
        Thread.sleep(5);
      }
    }
    shown = certificate;
  }

  private record Run(int status, String output) {}

  private static Run run(Map<String, String> variables, String... command) throws Exception {
    ProcessBuilder builder = new ProcessBuilder(command).directory(folder.toFile());
    builder.environment().keySet().retainAll(Set.of("PATH"));
    builder.environment().putAll(variables);
    Process process = builder.redirectErrorStream(true).start();
    process.getOutputStream().close();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8).strip();
    return new Run(process.waitFor(), output);
  }

  private static String expand(String text) {
    return text.replace("@", folder + "/")
        .replace("$PRIMARY", "" + primary.port())
        .replace("$STANDBY", "" + standby.port())
        .replace("$SILENT", "" + silent.getLocalPort())
        .replace("$SOCKETS", sockets);
  }

  /** Words in upper case are variables, and the others make the connection string. */
  private record Given(String target, Map<String, String> variables) {
    static Given of(String words) {
      Map<String, String> variables = new HashMap<>();
      List<String> target = new ArrayList<>();
      String usual =
          "HOME=@empty PGHOST=127.0.0.1 PGPORT=$PRIMARY PGUSER=anyone PGDATABASE=postgres ";
      for (String word : expand(usual + words).split(" +", -1)) {
        if (word.matches("[A-Z_]+=.*")) {
          variables.put(word.split("=", 2)[0], word.split("=", 2)[1]);
        } else {
          target.add(word);
        }
      }
      return new Given(target.isEmpty() ? "dbname=postgres" : String.join(" ", target), variables);
    }
  }

  /** Describes the session, or returns "no: " and the cause. */
  private String ours(Given given, PasswordPrompt prompt) {
    try {
      Server server = Server.resolve(given.target(), Map.of(), given.variables(), warnings::add);
      try (Connection connection = server.connect(server.database(), prompt)) {
        return Sql.column(connection, SESSION).get(0);
      }
    } catch (SQLException | IOException | IllegalArgumentException e) {
      return "no: " + e.getMessage();
    }
  }

  /**
   * @param psql empty if psql does the same, the first version that does, or what it does instead
   */
  @ParameterizedTest(name = "{0}: {1}")
  @CsvFileSource(resources = "psql.csv", delimiter = '|')
  void settingsMeanWhatTheyMeanToPsql(
      String certificate, String settings, String expected, String warning, String psql)
      throws Exception {
    show(certificate);
    Given given = Given.of(settings);

    String outcome = ours(given, PasswordPrompt.NOBODY);
    boolean serverLacksIt =
        (settings.contains("sslnegotiation=direct") && serverVersion < 17)
            || (settings.contains("min_protocol_version=3.2") && serverVersion < 18);
    boolean pgjdbcLacksIt =
        PGProperty.forName("requireAuth") == null
            && settings.matches("(?i).*(channel_?binding|require_?auth|=direct|=latest|=3.2).*");
    String wanted = serverLacksIt || pgjdbcLacksIt ? "no: " : expected;
    if (wanted.startsWith("no: ")) {
      assertThat(outcome).startsWith("no: ").contains(wanted.substring(4)).hasLineCount(1);
      assertThat(outcome).doesNotContain("sesame", "Exception");
    } else {
      assertThat(outcome).isEqualTo(wanted);
    }
    assertThat(warnings).hasSize(warning == null ? 0 : 1).allMatch(line -> line.contains(warning));

    String rule = psql == null ? "0" : psql;
    if (rule.matches("\\d+")) {
      if (psqlVersion >= Integer.parseInt(rule)) {
        assertPsql(given, serverLacksIt || expected.startsWith("no: ") ? "no" : expected);
      }
    } else if (!rule.equals("not for psql")) {
      assertPsql(given, rule);
    }
  }

  private static void assertPsql(Given given, String expected) throws Exception {
    Run psql = run(given.variables(), PSQL, "-XAtw", "-d", given.target(), "-c", SESSION);
    assertThat(psql.status() == 0 ? psql.output() : "no").as(psql.output()).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource({"dotless, 1, true", "under_score.test, 1, true", "db.test, 0, false"})
  void nameIsSentInTheHandshakeUnlessThatIsTurnedOff(String host, int sni, boolean sent)
      throws Exception {
    try (ServerSocket listener = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      Given given =
          Given.of(
              "sslmode=require gssencmode=disable hostaddr=127.0.0.1 host=%s sslsni=%s port=%s"
                  .formatted(host, sni, listener.getLocalPort()));
      Future<String> hello = greeting(listener);
      assertPsql(given, "no");
      assertThat(hello.get().contains(host)).isEqualTo(sent);
      hello = greeting(listener);
      assertThat(ours(given, PasswordPrompt.NOBODY)).startsWith("no: ");
      assertThat(hello.get().contains(host)).isEqualTo(sent);
    }
  }

  /** Agrees to TLS, and hangs up after the client's first record. */
  private static Future<String> greeting(ServerSocket listener) {
    FutureTask<String> hello =
        new FutureTask<>(
            () -> {
              try (Socket client = listener.accept()) {
                DataInputStream in = new DataInputStream(client.getInputStream());
                in.skipNBytes(8);
                client.getOutputStream().write('S');
                in.skipNBytes(3);
                return new String(in.readNBytes(in.readUnsignedShort()), UTF_8);
              }
            });
    new Thread(hello).start();
    return hello;
  }

  @Test
  void passphraseIsAskedForAndNeverLeadsToAPlainConnection() throws Exception {
    show("server");
    Given given = Given.of("sslcert=@rsa.crt sslkey=@locked.key");
    assertThat(ours(given, (question, forced) -> Optional.of("sesame")))
        .isEqualTo("TLSv1.3 /CN=holder");
    assertThat(ours(given, PasswordPrompt.NOBODY)).contains("give its passphrase in sslpassword");
  }

  @Test
  void randomOrderReachesEachHost() {
    Given given =
        Given.of(
            "host=127.0.0.1,127.0.0.1 port=$PRIMARY,$STANDBY sslmode=disable PGLOADBALANCEHOSTS=random");
    Set<String> seen = new HashSet<>();
    for (int i = 0; i < 60 && seen.size() < 2; i++) {
      seen.add(ours(given, PasswordPrompt.NOBODY));
    }
    assertThat(seen).containsExactlyInAnyOrder("plain", "plain standby");
  }

  @Test
  void commandNamesARevokedCertificateAndWarnsOfAMissingList() throws Exception {
    show("server");
    Cli cli = new Cli(Given.of("PGSSLMODE=require PGSSLROOTCERT=@root.crt").variables(), false);
    cli.with("PGSSLCRL", expand("@revoked.crl")).run("sequences").refused(3, "revoked");
    assertThat(cli.with("PGSSLCRL", expand("@absent")).run("sequences").expect(0).err())
        .startsWith("pgintrospect: warning: sslcrl (PGSSLCRL) has no effect");
  }
}
