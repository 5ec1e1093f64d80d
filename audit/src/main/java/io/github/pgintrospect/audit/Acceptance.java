package io.github.pgintrospect.audit;

/**
 * A decision to live with a finding.
 *
 * @param id the id of the rule
 * @param object the finding's object, alone or after its type: {@code sales.orders} or {@code table
 *     sales.orders}
 * @param reason why it is acceptable
 */
public record Acceptance(String id, String object, String reason) {
  /** Rejects a blank reason. */
  public Acceptance {
    if (reason.isBlank()) {
      throw new IllegalArgumentException("Accepting " + id + " on " + object + " needs a reason");
    }
  }

  /** Returns whether this is about a finding. */
  public boolean matches(Finding finding) {
    return id.equals(finding.id())
        && (object.equals(finding.object())
            || object.equals(finding.objectType() + ' ' + finding.object()));
  }
}
