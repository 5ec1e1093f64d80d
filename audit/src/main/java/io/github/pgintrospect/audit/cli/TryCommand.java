package io.github.pgintrospect.audit.cli;

import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.policy.Policy;
import io.github.pgintrospect.audit.rehearsal.Rehearsal;
import io.github.pgintrospect.audit.rehearsal.RehearsalReport;
import io.github.pgintrospect.audit.rehearsal.internal.Quiet;
import io.github.pgintrospect.audit.report.ReportFormat;
import io.github.pgintrospect.audit.report.internal.RehearsalPage;
import io.github.pgintrospect.audit.report.internal.json.JsonDocuments;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "try",
    customSynopsis = {
      "pgintrospect try [OPTIONS] FILE...",
      "       pgintrospect try [OPTIONS] --sql TEXT"
    },
    description = "What a migration would do to access. It is run, and rolled back.")
final class TryCommand extends AnswerCommand {
  @Parameters(
      paramLabel = "FILE",
      description = "SQL files in their order, or a folder of Flyway's migrations.")
  List<Path> files = new ArrayList<>();

  @Option(names = "--sql", paramLabel = "TEXT", order = 0, description = "The migration itself.")
  @Nullable String sql;

  @Option(
      names = "--as",
      paramLabel = "ROLE",
      order = 3,
      description = "Run it as this role. Default: the one that connects.")
  @Nullable String role;

  @Option(
      names = "--set",
      paramLabel = "NAME=VALUE",
      order = 3,
      description = "The value of a placeholder, or of psql's variable. Repeatable.")
  List<String> values = new ArrayList<>();

  @Option(
      names = "--policy",
      paramLabel = "FILE",
      order = 4,
      description =
          "Exit with 1 for a new violation of this policy file, and honour what it accepts.")
  @Nullable Path policy;

  @Option(
      names = "--fail-on",
      paramLabel = "SEVERITY",
      order = 5,
      description =
          "Exit with 1 for a new finding of this severity or worse: info, low, medium or high.")
  @Nullable Severity failOn;

  @Option(
      names = "--time-limit",
      paramLabel = "SECONDS",
      order = 13,
      description = "How long the statements may take in all. Default: 60.")
  double timeLimit = 60;

  @Option(
      names = "--allow-busy",
      order = 14,
      description = "Go ahead though others are at work. The migration's locks may stop them.")
  boolean allowBusy;

  @Mixin final NeedsOption needs = new NeedsOption();
  @Mixin final UntrustedOption untrusted = new UntrustedOption();

  TryCommand(Console console) {
    super(console);
  }

  @Override
  int run() throws IOException, SQLException {
    ReportFormat chosen = chosenFormat();
    Rehearsal rehearsal = rehearsal();
    RehearsalReport report;
    try (Connection connection = source.login.connect()) {
      report = rehearsal.run(connection);
    } catch (SQLException e) {
      if (Quiet.BUSY.equals(e.getSQLState())) {
        throw new IllegalArgumentException(
            e.getMessage() + "; rehearse on a copy, or give --allow-busy", e);
      }
      throw e;
    }
    output.answer(
        chosen,
        new RehearsalPage(report, !needs.pairs.isEmpty(), policy != null)::write,
        out -> JsonDocuments.rehearsal(report, out));
    int failing = failOn == null ? 0 : report.newFindings(failOn).size();
    if (failOn != null && failing > 0) {
      console.complain(Words.count(failing, "new finding") + " at or above " + Words.of(failOn));
    }
    return status(!report.passed() || failing > 0);
  }

  private Rehearsal rehearsal() throws IOException {
    if (files.isEmpty() == (sql == null)) {
      throw new IllegalArgumentException("give either files or --sql; see pgintrospect try --help");
    } else if (source.from != null) {
      throw new IllegalArgumentException(
          "a rehearsal needs the server, so it does not go with --from");
    } else if (!(timeLimit >= 0.001 && timeLimit <= 86_400)) {
      throw new IllegalArgumentException("--time-limit takes from 0.001 to 86400 seconds");
    }
    Rehearsal rehearsal =
        (sql == null ? Rehearsal.of(files.toArray(Path[]::new)) : Rehearsal.ofSql(sql))
            .withUntrusted(untrusted.roles)
            .withLockTimeout(source.lockTimeout())
            .withTimeLimit(Duration.ofMillis(Math.round(timeLimit * 1000)))
            .withBusyAllowed(allowBusy)
            .withProgress(console::progress);
    for (Path file : files) {
      output.requireApartFrom(file);
    }
    for (String each : values) {
      int at = each.indexOf('=');
      if (at < 1) {
        // The argument may be a password, so it is not quoted.
        throw new IllegalArgumentException("--set takes NAME=VALUE");
      }
      rehearsal = rehearsal.withValue(each.substring(0, at), each.substring(at + 1));
    }
    for (Map.Entry<String, List<Path>> each : needs.files().entrySet()) {
      for (Path file : each.getValue()) {
        output.requireApartFrom(file);
        rehearsal = rehearsal.withNeeds(each.getKey(), file);
      }
    }
    output.requireApartFrom(policy);
    rehearsal = policy == null ? rehearsal : rehearsal.withPolicy(Policy.read(policy));
    return role == null ? rehearsal : rehearsal.as(role);
  }
}
