package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.access.Authentication;
import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.audit.Category;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.drift.Drift;
import io.github.pgintrospect.audit.report.ReportFormat;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** The server shows the file as it is now, so these tests never have it load their lines. */
@PostgresTest
class AuthenticationTest {
  private static Database db;
  private static Connection admin;
  private static Path file;
  private static String original;

  @BeforeAll
  static void prepare(Database database) throws Exception {
    db = database;
    admin = db.connect();
    file = Path.of(Sql.text(admin, "SHOW hba_file"));
    original = Files.readString(file);
    Sql.execute(
        admin,
        """
        CREATE ROLE staff; CREATE ROLE ann LOGIN IN ROLE staff; CREATE ROLE bob LOGIN;
        SET password_encryption = 'scram-sha-256'; ALTER ROLE ann PASSWORD 'one'
        """);
  }

  @AfterEach
  void restore() throws Exception {
    Files.writeString(file, original);
  }

  private static Report audit(String lines) throws Exception {
    Files.writeString(file, lines);
    return Audit.defaults().run(admin);
  }

  /** The test's server listens on loopback alone. */
  private static List<String> onNetwork(String lines) throws Exception {
    Snapshot real = audit(lines).snapshot();
    Authentication read = real.authentication();
    return found(
        Audit.defaults()
            .run(
                new Snapshot(
                    real.database(),
                    real.serverVersion(),
                    real.serverMajor(),
                    real.takenAt(),
                    real.takenBy(),
                    real.searchPath(),
                    real.untrustedLanguages(),
                    real.roles(),
                    real.memberships(),
                    real.objects(),
                    real.defaultPrivileges(),
                    real.gaps(),
                    real.extensions(),
                    real.definitions(),
                    new Authentication(read.lines(), read.faultyLines(), read.passwords(), true))));
  }

  private static List<String> found(Report report) {
    return report.findings().stream()
        .filter(each -> each.category() == Category.AUTHENTICATION)
        .map(each -> each.severity() + " " + each.id() + " " + each.object())
        .toList();
  }

  @Test
  void trustOnTheOwnMachineIsOneFinding() throws Exception {
    assertThat(found(audit(original))).containsExactly("INFO trust-authentication localhost");
    assertThat(found(audit("host all all 10.0.0.0/8 trust\n")))
        .containsExactly("INFO trust-authentication 10.0.0.0/8");
  }

  @Test
  void weakMethodsAreFound() throws Exception {
    assertThat(
            onNetwork(
                """
        host all +staff 10.1.0.0/16 trust
        host all all 10.2.0.0 255.255.0.0 password
        host all all 10.3.0.0/16 md5
        host all all 10.4.0.0/16 scram-sha-256
        host all all 127.0.0.1/32 password
        host all all 10.5.0.0/16 reject
        host replication all 10.5.1.0/24 trust
        host all ann 10.6.0.0/16 scram-sha-256
        host all all 10.6.0.0/16 trust
        """))
        .containsExactly(
            "HIGH trust-authentication 10.1.0.0/16",
            "HIGH trust-authentication 10.5.1.0/24",
            "HIGH trust-authentication 10.6.0.0/16",
            "MEDIUM clear-text-password 10.2.0.0/16",
            "LOW clear-text-password localhost",
            "INFO md5-password 10.3.0.0/16");
  }

  @Test
  void lineThatNobodyReachesIsSilent() throws Exception {
    assertThat(
            onNetwork(
                """
        host all all 10.0.0.0/8 reject
        hostnossl postgres bob 10.7.0.0/16 trust
        host all +staff fd00::/8 scram-sha-256
        host all ann fd12:0:1::/48 trust
        host all staff,nobody all trust
        """))
        .isEmpty();
  }

  @Test
  void faultyFileIsNotClean() throws Exception {
    assertThat(
            audit("host all all 10.0.0.0/8 scram-sha-256\nhost all all 10.0.0.0/8 hunter2\n")
                .gaps())
        .anyMatch(gap -> gap.reason().startsWith("line 2 has an error"))
        .noneMatch(gap -> gap.reason().contains("hunter2"));
  }

  @Test
  void md5PasswordIsFoundAndItsHashStaysOnTheServer() throws Exception {
    String hash = Sql.text(admin, "SELECT md5('twobob')");
    Sql.execute(admin, "ALTER ROLE bob PASSWORD 'md5" + hash + "'");
    Report report = audit("local all all peer\n");
    StringWriter json = new StringWriter();
    ReportFormat.JSON.write(report, json);
    assertThat(found(report)).containsExactly("LOW md5-password bob");
    assertThat(json.toString()).doesNotContain(hash, "SCRAM-SHA-256$");

    Sql.execute(admin, "ALTER ROLE bob PASSWORD 'two'");
    assertThat(found(Audit.defaults().run(admin))).isEmpty();
  }

  @Test
  void roleThatMayNotReadIsToldSo() throws Exception {
    try (Connection bob = db.connectAs("bob")) {
      Report report = Audit.defaults().run(bob);
      assertThat(found(report)).isEmpty();
      assertThat(report.gaps())
          .extracting(Gap::kind)
          .contains(Gap.Kind.CLIENT_AUTHENTICATION, Gap.Kind.PASSWORD_STORAGE);
      assertThat(Drift.between(report.snapshot(), Audit.defaults().run(admin).snapshot()).drifted())
          .isFalse();

      Sql.execute(
          admin,
          "GRANT SELECT ON pg_hba_file_rules TO bob; GRANT EXECUTE ON FUNCTION pg_hba_file_rules TO bob");
      assertThat(found(Audit.defaults().run(bob)))
          .containsExactly("INFO trust-authentication localhost");
    }
  }
}
