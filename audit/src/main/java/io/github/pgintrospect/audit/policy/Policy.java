package io.github.pgintrospect.audit.policy;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.SnapshotOptions;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Acceptance;
import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.audit.Plan;
import io.github.pgintrospect.audit.PlanOptions;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.internal.file.SavedText;
import io.github.pgintrospect.audit.internal.rule.Untrusted;
import io.github.pgintrospect.audit.internal.text.Failure;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.policy.internal.PolicyCheck;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument;
import io.github.pgintrospect.audit.policy.internal.PolicyDraft;
import io.github.pgintrospect.audit.policy.internal.PolicyParser;
import java.io.IOException;
import java.io.InputStream;
import java.io.Writer;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Objects;

/**
 * What each role should have, and which findings are accepted, read from YAML. Immutable.
 *
 * <pre>{@code
 * Policy policy = Policy.fromClassPath("policy.yaml");
 * policy.assertMetBy(connection);
 * policy.audit(Audit.defaults(), connection).assertNoFindings(Severity.MEDIUM);
 * }</pre>
 */
public final class Policy {
  private static final int MAX_MEGABYTES = 16;

  private final PolicyDocument document;
  private final boolean allowsExcess;
  private final PlanOptions planning;

  private Policy(PolicyDocument document) {
    this(document, false, PlanOptions.defaults());
  }

  private Policy(PolicyDocument document, boolean allowsExcess, PlanOptions planning) {
    this.document = document;
    this.allowsExcess = allowsExcess;
    this.planning = planning;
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
   * Reads a resource, such as {@code db/policy.yaml}, through the thread's context class loader.
   *
   * @throws IOException if there is none of that name, or as {@link #read}
   */
  public static Policy fromClassPath(String name) throws IOException {
    ClassLoader loader =
        Objects.requireNonNullElse(
            Thread.currentThread().getContextClassLoader(), Policy.class.getClassLoader());
    try (InputStream in = loader.getResourceAsStream(name.replaceFirst("^/", ""))) {
      if (in == null) {
        throw new IOException("cannot read " + name + ": it is not on the class path");
      }
      return new Policy(PolicyParser.parse(name, SavedText.readAll(name, in, MAX_MEGABYTES)));
    }
  }

  /**
   * Reads the text of a policy.
   *
   * @throws IllegalArgumentException if it is malformed. The message names the line and the cause
   */
  public static Policy parse(String yaml) {
    try {
      return new Policy(PolicyParser.parse("policy", yaml));
    } catch (IOException e) {
      throw new IllegalArgumentException(e.getMessage(), e);
    }
  }

  /**
   * Writes the YAML of a policy that a database meets as it is. What the filter leaves out is
   * listed as ignored.
   *
   * @throws IllegalArgumentException if a pattern of the filter matches nothing
   */
  public static void draft(AccessModel model, AccessFilter filter, Writer out) throws IOException {
    draft(model, filter, List.of(), out);
  }

  /**
   * As {@link #draft(AccessModel, AccessFilter, Writer)}, with the exact names of untrusted roles.
   *
   * @throws IllegalArgumentException if one of them does not exist
   */
  public static void draft(
      AccessModel model, AccessFilter filter, List<String> untrusted, Writer out)
      throws IOException {
    filter.requireMatchesIn(model.snapshot());
    Untrusted.requireIn(untrusted, model);
    new PolicyDraft(model, filter, untrusted).write(out);
  }

  /**
   * Returns the same policy as a least demand: only what is missing counts, and nothing is revoked.
   */
  public Policy allowingExcess() {
    return new Policy(document, true, planning);
  }

  /** Says what the SQL must leave working, and how {@link #plan} will be run. */
  public Policy withPlanOptions(PlanOptions options) {
    return new Policy(document, allowsExcess, options);
  }

  /** Checks the whole database. See {@link #assertMetBy(Connection, AccessFilter)}. */
  public void assertMetBy(Connection connection) throws SQLException {
    assertMetBy(connection, AccessFilter.DEFAULT);
  }

  /**
   * Fails a test unless the database of a pgjdbc connection meets this policy. It sees what an open
   * transaction has changed, and leaves the connection as it was.
   *
   * @throws AssertionError with each violation and its SQL
   * @throws IllegalArgumentException if a pattern of the policy or the filter matches nothing, or
   *     the filter lets through only what the policy ignores
   */
  public void assertMetBy(Connection connection, AccessFilter filter) throws SQLException {
    SnapshotOptions options =
        SnapshotOptions.defaults().withSequenceDetails(false).withStructure(false);
    AccessModel model = AccessModel.of(Introspector.of(connection).access().snapshot(options));
    List<Violation> violations = check(model, filter);
    checker(filter).requireSomethingToCheck(model);
    if (!violations.isEmpty()) {
      // Only the review of the SQL needs the structure, which takes time to read.
      violations =
          check(
              AccessModel.of(
                  Introspector.of(connection).access().snapshot(options.withStructure(true))),
              filter);
    }
    if (!violations.isEmpty()) {
      throw Failure.of(
          Words.count(violations.size(), "violation")
              + " of "
              + document.source()
              + " in database "
              + SqlText.name(model.snapshot().database()),
          violations,
          Violation::describe,
          Violation::sql);
    }
  }

  /** Runs an audit with this policy's untrusted roles, and marks the findings that it accepts. */
  public Report audit(Audit audit, Connection connection) throws SQLException {
    return audit.withUntrusted(untrustedRoles()).run(connection).accepting(acceptances());
  }

  /** Returns the exact names of the roles under {@code untrusted}. */
  public List<String> untrustedRoles() {
    return document.untrustedRoles();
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
   *     matches nothing in this database. The message has a line for each. A role that both the
   *     policy and the filter name exactly is only missing
   */
  public List<Violation> check(AccessModel model, AccessFilter filter) {
    return checker(filter).violations(model);
  }

  /**
   * Works out the script that ends the violations. Without the structure of tables in the model's
   * snapshot, its review cannot see what policies, defaults and triggers need.
   *
   * @throws IllegalArgumentException as {@link #check(AccessModel, AccessFilter)}
   */
  public Plan plan(AccessModel model, AccessFilter filter) {
    return checker(filter).plan(model);
  }

  private PolicyCheck checker(AccessFilter filter) {
    return new PolicyCheck(document, filter, allowsExcess, planning);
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
