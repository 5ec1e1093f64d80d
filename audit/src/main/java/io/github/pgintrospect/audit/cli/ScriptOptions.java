package io.github.pgintrospect.audit.cli;

import io.github.pgintrospect.audit.PlanOptions;
import io.github.pgintrospect.audit.report.ReportFormat;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that fit a script to how it will be run. */
final class ScriptOptions {
  @Option(
      names = "--as",
      paramLabel = "ROLE",
      order = 8,
      description =
          "With --format sql, write a script that this role can run. Other steps are commented out.")
  @Nullable String runner;

  @Option(
      names = "--no-transaction",
      order = 8,
      description =
          "Write a script for a migration tool: no BEGIN, COMMIT, psql command or lasting SET.")
  boolean noTransaction;

  /** Refuses them for a format that holds no script, and so could not honour them. */
  PlanOptions plan(ReportFormat format) {
    if ((runner != null || noTransaction)
        && format != ReportFormat.SQL
        && format != ReportFormat.JSON) {
      throw new IllegalArgumentException(
          (runner != null ? "--as" : "--no-transaction")
              + " shapes a script, so it needs --format sql or json");
    }
    PlanOptions options = PlanOptions.defaults().withTransaction(!noTransaction);
    return runner == null ? options : options.withRunner(runner);
  }
}
