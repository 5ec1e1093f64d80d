package io.github.pgintrospect.audit.cli;

import io.github.pgintrospect.audit.PlanOptions;
import io.github.pgintrospect.audit.cluster.Cluster;
import io.github.pgintrospect.audit.cluster.RoleReport;
import io.github.pgintrospect.audit.report.ReportFormat;
import io.github.pgintrospect.audit.report.internal.ClusterScript;
import io.github.pgintrospect.audit.report.internal.RolePage;
import io.github.pgintrospect.audit.report.internal.json.ClusterDocuments;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "role",
    description = "What a role can do, who can become it, and what prevents dropping it.")
final class RoleCommand extends Subcommand {
  @Parameters(index = "0", paramLabel = "ROLE", description = "Its exact name.")
  String role = "";

  @Option(
      names = {"-f", "--format"},
      paramLabel = "FORMAT",
      order = 1,
      description = "text, markdown, json or sql.")
  @Nullable String format;

  @Option(
      names = "--reassign-to",
      paramLabel = "ROLE",
      order = 3,
      description = "Who gets its objects. Default: whoever runs the script, if that is safe.")
  @Nullable String heir;

  @Mixin final ScriptOptions script = new ScriptOptions();
  @Mixin final Databases databases = new Databases();

  RoleCommand(Console console) {
    super(console);
  }

  @Override
  int run() throws IOException, SQLException {
    ReportFormat chosen =
        output.format(
            format, ReportFormat.TEXT, ReportFormat.MARKDOWN, ReportFormat.JSON, ReportFormat.SQL);
    if (source.from != null) {
      throw new IllegalArgumentException(
          "a report does not hold all that stops DROP ROLE, so role does not go with --from; audit --from FILE --role ROLE shows its access");
    }
    databases.requireConsistent(source);
    PlanOptions planning = script.plan(chosen);
    Duration patience = source.lockTimeout();
    RoleReport report;
    try (Connection connection = source.login.connect()) {
      Cluster cluster =
          databases
              .of(connection, source.login)
              .withLockTimeout(patience)
              .withPlanOptions(planning);
      report = heir == null ? cluster.role(role) : cluster.role(role, heir);
    }
    if (chosen == ReportFormat.SQL) {
      output.data(out -> ClusterScript.departure(report, planning, out));
    } else {
      output.answer(chosen, new RolePage(report)::write, out -> ClusterDocuments.role(report, out));
    }
    return Main.DONE;
  }
}
