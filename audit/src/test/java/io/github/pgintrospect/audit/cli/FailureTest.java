package io.github.pgintrospect.audit.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FailureTest {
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
      audit --from a.json -h db         | either --from or --url
      audit --url x -d y                | either --url or -d
      audit -w -W                       | either -w or -W
      audit -p 0                        | from 1 to 65535
      audit -h db:5432                  | give the port with -p
      audit -h db -d jdbc:postgresql:x  | omit -h and -p
      audit -W s3cret                   | -W takes no value
      -h db check policy.yaml           | the command comes first
      check -h policy.yaml              | POLICY.yaml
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
        "audit -h URL",
        "audit -p URL",
        "audit --password=URL",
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
      assertThat(cli.run("audit", "-U", url).expect(3).err()).doesNotContain("s3cret");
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
