package io.github.pgintrospect.audit.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.github.pgintrospect.testkit.Database;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;

/** Runs the command line in this JVM, with an environment that names only a server of the test. */
record Cli(Map<String, String> environment, boolean terminal) {
  record Result(int status, String out, String err) {
    /** The output with its line breaks and indentation undone. */
    String words() {
      return out.replaceAll("\\s+", " ");
    }

    JsonNode json() throws IOException {
      return new ObjectMapper().readTree(out);
    }

    Result expect(int expected) {
      assertThat(status).as("status of:%n%s%s", err, out).isEqualTo(expected);
      return this;
    }

    void refused(int expected, String... parts) {
      expect(expected);
      assertThat(out).isEmpty();
      assertThat(err)
          .startsWith("pgintrospect: ")
          .hasLineCount(1)
          .contains(parts)
          .doesNotContain("Exception");
    }
  }

  static Cli on(Database database, String role) {
    return at(database.server().port()).with("PGDATABASE", database.name()).with("PGUSER", role);
  }

  /** Any attempt to connect fails. */
  static Cli offline() throws IOException {
    try (ServerSocket closedAgain = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return at(closedAgain.getLocalPort());
    }
  }

  private static Cli at(int port) {
    return new Cli(
        Map.of(
            "PGHOST",
            InetAddress.getLoopbackAddress().getHostAddress(),
            "PGPORT",
            "" + port,
            "PGPASSFILE",
            "target/no-passwords"),
        false);
  }

  static Path resource(String name) {
    return Path.of("src/test/resources/io/github/pgintrospect/audit/cli", name);
  }

  /** Loads the lending library, and runs as a role with no special rights. */
  static Cli library(Database database) throws IOException, SQLException {
    database.execute(Files.readString(resource("library.sql")));
    return on(database, "auditor");
  }

  Cli with(String variable, String value) {
    Map<String, String> more = new HashMap<>(environment);
    more.put(variable, value);
    return new Cli(more, terminal);
  }

  Cli onTerminal() {
    return new Cli(with("COLUMNS", "60").environment, true);
  }

  Result run(Object... arguments) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    ByteArrayOutputStream err = new ByteArrayOutputStream();
    int status =
        Main.run(
            new Console(environment, out, err, terminal, terminal),
            Stream.of(arguments).map(String::valueOf).toArray(String[]::new));
    return new Result(status, out.toString(UTF_8), err.toString(UTF_8));
  }
}
