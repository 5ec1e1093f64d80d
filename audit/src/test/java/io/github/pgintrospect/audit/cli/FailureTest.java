package io.github.pgintrospect.audit.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresServer;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FailureTest {
  @TempDir Path folder;

  @Test
  void passwordComesFromTheUrlTheVariableOrTheFileAndIsNeverShown() throws Exception {
    try (PostgresServer server = PostgresServer.start()) {
      Database database = server.createDatabase();
      database.execute("CREATE ROLE guarded LOGIN PASSWORD 's3cr@t'");
      server.requirePassword("guarded");
      Cli cli = Cli.on(database, "guarded");
      Path file = Files.writeString(folder.resolve("pgpass"), "*:*:*:guarded:s3cr@t\n");
      String uri = "postgresql://guarded:%s@localhost:" + server.port() + "/" + database.name();

      cli.with("PGPASSWORD", "s3cr@t").run("sequences").expect(0);
      cli.with("PGPASSFILE", file.toString()).run("sequences").expect(0);
      cli.run("sequences", "--url", uri.formatted("s3cr%40t")).expect(0);
      cli.run("sequences", "--url", database.wrappedUrl() + "?user=guarded&password=s3cr%40t")
          .expect(0);

      Cli.Result wrong = cli.run("audit", "--url", uri.formatted("mistyped"));
      wrong.refused(3, "password authentication failed", "guarded@localhost");
      assertThat(wrong.err()).doesNotContain("mistyped");
      cli.run("audit").refused(3, "wants a password");
      cli.with("PGUSER", "postgres")
          .with("PGDATABASE", "absent")
          .run("audit")
          .refused(3, "\"absent\" does not exist");
    }
  }

  @Test
  void unreachableServerIsNamed() throws IOException {
    Cli cli = Cli.offline();
    cli.run("audit").refused(3, "cannot connect to", ":" + cli.environment().get("PGPORT"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      audti                             | Unmatched argument
      audit --fromat csv                | Unknown option
      audit --format xml                | no format xml
      audit --fail-on severe            | --fail-on
      audit --url mysql://x             | malformed --url
      audit --lock-timeout 0            | --lock-timeout
      audit --from absent.json          | cannot read absent.json: no such file
      audit --from a.json --url x       | either --from or --url
      audit -o absent/report.txt        | there is no directory
      audit -o src                      | it is a directory
      audit --from pom.xml -o ./pom.xml | it is also an input
      audit --from pom.xml              | not a pgintrospect report
      policy -o pom.xml                 | --overwrite
      why ada SELECT                    | OBJECT
      who SELECT t -o target/who.html   | no format html
      diff a.json b.json --url x        | only one of
      check absent.yaml                 | cannot read absent.yaml
      """)
  void badArgumentsAreRefusedBeforeConnecting(String line, String message) throws IOException {
    Cli.offline().run((Object[]) line.split(" ", -1)).refused(2, message);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "URL",
        "audit URL",
        "audit --uri=URL",
        "audit --uri URL",
        "diff URL",
        "check URL",
        "audit --from=URL",
        "audit -o URL",
        "audit --fail-on URL",
        "audit -f URL"
      })
  void urlInTheWrongPlaceDoesNotShowItsPassword(String line) throws IOException {
    Cli cli = Cli.offline();
    String address = "localhost:" + cli.environment().get("PGPORT");
    for (String url :
        List.of(
            "postgresql://ada:s3cret@" + address + "/db",
            "jdbc:postgresql://" + address + "/db?password=s3cret")) {
      assertThat(cli.run((Object[]) line.replace("URL", url).split(" ", -1)).expect(2).err())
          .doesNotContain("s3cret");
    }
  }

  @Test
  void fullDiskIsAnErrorButAReaderThatLeavesIsNot() throws IOException {
    assertThat(statusWhenWritingFails("No space left on device")).isEqualTo(2);
    assertThat(statusWhenWritingFails("Broken pipe")).isZero();
  }

  private static int statusWhenWritingFails(String message) throws IOException {
    OutputStream failing =
        new OutputStream() {
          @Override
          public void write(int b) throws IOException {
            throw new IOException(message);
          }
        };
    Console console =
        new Console(
            Cli.offline().environment(), failing, new ByteArrayOutputStream(), false, false);
    return Main.run(
        console, "audit", "-f", "csv", "--from", Cli.resource("report-v1.json").toString());
  }

  @Test
  void helpListsEveryCommand() throws IOException {
    assertThat(Cli.offline().run("--help").expect(0).out())
        .contains("audit", "why", "who", "sequences", "diff", "check", "policy");
    assertThat(Cli.offline().run("why", "--help").expect(0).out())
        .contains("ROLE PRIVILEGE OBJECT", "--from");
    assertThat(Cli.offline().run().expect(2).err()).startsWith("Usage:");
  }
}
