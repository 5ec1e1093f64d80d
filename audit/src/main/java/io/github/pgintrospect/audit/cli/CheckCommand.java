package io.github.pgintrospect.audit.cli;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.audit.policy.Policy;
import io.github.pgintrospect.audit.policy.Violation;
import io.github.pgintrospect.audit.report.ReportFormat;
import io.github.pgintrospect.audit.report.internal.CheckPage;
import io.github.pgintrospect.audit.report.internal.SqlScript;
import io.github.pgintrospect.audit.report.internal.json.JsonDocuments;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "check",
    description = "Missing and excess access against a policy, with the SQL that closes the gap.")
final class CheckCommand extends Subcommand {
  @Parameters(
      index = "0",
      paramLabel = "POLICY.yaml",
      description = "The policy. The policy command writes one to start from.")
  Path file = Path.of("");

  @Option(
      names = {"-f", "--format"},
      paramLabel = "FORMAT",
      order = 1,
      description = "text, markdown, json or sql.")
  @Nullable String format;

  @Mixin final Scope scope = new Scope();

  CheckCommand(Console console) {
    super(console);
  }

  @Override
  int run() throws IOException, SQLException {
    ReportFormat chosen =
        output.format(
            format, ReportFormat.TEXT, ReportFormat.MARKDOWN, ReportFormat.JSON, ReportFormat.SQL);
    output.requireApartFrom(file);
    Policy policy = Policy.read(file);
    AccessFilter filter = scope.withoutSystem();
    Snapshot snapshot = source.privileges(filter);
    console.progress("Checking the policy");
    List<Violation> violations = policy.check(AccessModel.of(snapshot), filter);
    if (chosen == ReportFormat.SQL) {
      output.data(out -> SqlScript.violations(snapshot, violations, out));
    } else {
      output.answer(
          chosen,
          new CheckPage(snapshot, filter, violations)::write,
          out -> JsonDocuments.check(violations, out));
    }
    source.warnOfGaps(snapshot);
    return status(!violations.isEmpty());
  }
}
