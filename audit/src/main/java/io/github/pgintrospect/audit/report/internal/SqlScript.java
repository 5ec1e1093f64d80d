package io.github.pgintrospect.audit.report.internal;

import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.audit.internal.text.Printable;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.policy.Violation;
import java.io.IOException;
import java.io.Writer;
import java.util.List;

/** A script for a superuser to review and run. It is one transaction, and we never run it. */
public final class SqlScript {

  static final String BEGIN =
      "SET client_encoding = 'UTF8';\nSET standard_conforming_strings = on;\nBEGIN;\nSET LOCAL lock_timeout = '5s';\n";

  private record Step(List<String> comments, List<String> statements) {}

  private SqlScript() {}

  /** Writes what closes the gap between a database and a policy. */
  public static void violations(Snapshot snapshot, List<Violation> violations, Writer out)
      throws IOException {
    List<Step> steps =
        violations.stream()
            .map(each -> new Step(List.of(each.kind() + " " + each.describe()), each.sql()))
            .toList();
    write("Applies the policy to ", snapshot, steps, out);
  }

  private static void write(String purpose, Snapshot snapshot, List<Step> steps, Writer out)
      throws IOException {
    out.write("-- " + Printable.text(purpose + Words.origin(snapshot)) + "\n");
    out.write("-- Review each statement, since an application may rely on what it takes away.\n");
    out.write("-- Then run the script in that database as a superuser.\n\n");
    out.write(BEGIN);
    for (Step step : steps) {
      out.write('\n');
      for (String comment : step.comments()) {
        out.write("-- " + Printable.text(comment) + "\n");
      }
      for (String statement : step.statements()) {
        out.write(Printable.sql(statement) + "\n");
      }
    }
    out.write("\nCOMMIT;\n");
  }
}
