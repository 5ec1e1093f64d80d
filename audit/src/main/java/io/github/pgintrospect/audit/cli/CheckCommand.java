package io.github.pgintrospect.audit.cli;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.SnapshotOptions;
import io.github.pgintrospect.audit.policy.Policy;
import io.github.pgintrospect.audit.policy.Violation;
import io.github.pgintrospect.audit.report.ReportFormat;
import io.github.pgintrospect.audit.report.internal.CheckPage;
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
    description =
        "Compare the database with a policy file, and give the SQL that makes them agree.")
final class CheckCommand extends Subcommand {
  @Parameters(
      index = "0",
      paramLabel = "POLICY.yaml",
      description = "The policy file. The policy command writes one to start from.")
  Path file = Path.of("");

  @Option(
      names = {"-f", "--format"},
      paramLabel = "FORMAT",
      order = 1,
      description = "text, markdown, json or sql.")
  @Nullable String format;

  @Option(
      names = "--allow-excess",
      order = 3,
      description = "Fail only for what is missing, and revoke nothing.")
  boolean allowExcess;

  @Mixin final NeedsOption needs = new NeedsOption();
  @Mixin final ScriptOptions script = new ScriptOptions();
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
    Policy read = Policy.read(file).withPlanOptions(needs.addTo(script.plan(chosen), this));
    Policy policy = allowExcess ? read.allowingExcess() : read;
    AccessFilter filter = scope.withoutSystem();
    AccessModel plain = AccessModel.of(source.privileges(filter));
    console.progress("Checking the policy");
    boolean met = policy.check(plain, filter).isEmpty();
    // Only the review of the SQL needs the structure, which takes time to read.
    AccessModel model =
        met
            ? plain
            : AccessModel.of(
                source.snapshot(filter, SnapshotOptions.defaults().withPositions(false)));
    List<Violation> violations = met ? List.of() : policy.check(model, filter);
    if (chosen == ReportFormat.SQL) {
      output.data(policy.plan(model, filter)::write);
    } else {
      output.answer(
          chosen,
          new CheckPage(model.snapshot(), filter, violations)::write,
          out -> JsonDocuments.check(violations, policy.plan(model, filter), out));
    }
    source.warnOfGaps(plain.snapshot());
    return status(!violations.isEmpty());
  }
}
