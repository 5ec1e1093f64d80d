package io.github.pgintrospect.privilege;

import static java.util.stream.Collectors.joining;

import java.sql.SQLNonTransientException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Thrown by {@link RolePrivileges#require} and {@code Access.requireStatements}, with SQLState
 * 42501. The message has one line for each check that failed.
 */
public final class MissingPrivilegesException extends SQLNonTransientException {
  private static final long serialVersionUID = 1L;

  private final transient @Nullable List<CheckResult> failures;

  MissingPrivilegesException(List<CheckResult> failures) {
    super(
        failures.stream()
            .map(failure -> "\n  " + failure)
            .collect(joining("", "Required privileges are missing:", "")),
        "42501");
    this.failures = List.copyOf(failures);
  }

  /** Makes one about statements, which has no {@link #failures}. */
  public MissingPrivilegesException(String explanation) {
    super("Required privileges are missing:\n  " + explanation, "42501");
    failures = List.of();
  }

  /** Returns the checks that failed, in the order given. Serialization keeps only the message. */
  public List<CheckResult> failures() {
    return failures == null ? List.of() : failures;
  }
}
