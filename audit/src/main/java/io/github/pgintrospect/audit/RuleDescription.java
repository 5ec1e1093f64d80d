package io.github.pgintrospect.audit;

import io.github.pgintrospect.audit.internal.rulebook.Rules;

/**
 * What a rule looks for.
 *
 * @param id its id, which never changes
 * @param severity the worst that it reports
 * @param title what it finds, in one line
 */
public record RuleDescription(String id, Severity severity, String title) {
  /** Returns what the rule is about. */
  public Category category() {
    return Rules.category(id);
  }
}
