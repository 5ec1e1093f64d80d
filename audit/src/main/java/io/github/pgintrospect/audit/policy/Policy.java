package io.github.pgintrospect.audit.policy;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.audit.Acceptance;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.internal.file.SavedText;
import io.github.pgintrospect.audit.policy.internal.PolicyCheck;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument;
import io.github.pgintrospect.audit.policy.internal.PolicyDraft;
import io.github.pgintrospect.audit.policy.internal.PolicyParser;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Path;
import java.util.List;

/**
 * What each role should have, and which findings are accepted, read from YAML. Immutable.
 *
 * <pre>{@code
 * Report report = Audit.defaults().run(connection);
 * List<Violation> violations = Policy.read(Path.of("policy.yaml")).check(report.model());
 * }</pre>
 */
public final class Policy {
  private static final int MAX_MEGABYTES = 16;

  private final PolicyDocument document;

  private Policy(PolicyDocument document) {
    this.document = document;
  }

  /**
   * Reads a file in UTF-8, UTF-16 or UTF-32.
   *
   * @throws IOException if it is unreadable, malformed, of a newer version or past a limit, such as
   *     16 MB. The message names the file, the line and the cause
   */
  public static Policy read(Path file) throws IOException {
    return new Policy(PolicyParser.parse(file.toString(), SavedText.readAll(file, MAX_MEGABYTES)));
  }

  /**
   * Writes the YAML of a policy that a database meets as it is. What the filter leaves out is
   * listed as ignored.
   *
   * @throws IllegalArgumentException if a pattern of the filter matches nothing
   */
  public static void draft(AccessModel model, AccessFilter filter, Writer out) throws IOException {
    filter.requireMatchesIn(model.snapshot());
    new PolicyDraft(model, filter).write(out);
  }

  /** Checks the whole database. See {@link #check(AccessModel, AccessFilter)}. */
  public List<Violation> check(AccessModel model) {
    return check(model, AccessFilter.DEFAULT);
  }

  /**
   * Returns the missing and excess access that passes a filter, in an order in which its SQL can
   * run.
   *
   * @throws IllegalArgumentException if a role, pattern or privilege of the policy or the filter
   *     matches nothing in this database. The message has a line for each
   */
  public List<Violation> check(AccessModel model, AccessFilter filter) {
    filter.requireMatchesIn(model.snapshot());
    return PolicyCheck.run(document, model, filter);
  }

  /** Returns the accepted findings, for {@link Report#accepting}. */
  public List<Acceptance> acceptances() {
    return document.accepted().stream().map(PolicyDocument.Accepted::acceptance).toList();
  }

  /** Returns a message, with its line, for each accepted finding that a report does not have. */
  public List<String> staleAcceptances(Report report) {
    return document.accepted().stream()
        .filter(accepted -> report.findings().stream().noneMatch(accepted.acceptance()::matches))
        .map(
            accepted ->
                document.message(
                    accepted.line(),
                    "accepted, but not found: "
                        + accepted.acceptance().id()
                        + " on "
                        + accepted.acceptance().object()))
        .toList();
  }
}
