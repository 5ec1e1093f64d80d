package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.audit.RuleDescription;
import io.github.pgintrospect.audit.Severity;

/** One thing to look for. Register it in {@link Rules}, and describe it in docs/rules.md. */
abstract class Rule {
  final RuleDescription description;

  Rule(String id, Severity worst, String title) {
    description = new RuleDescription(id, worst, title);
  }

  /**
   * Whether its remedy grants something. Such rules run last, and so know what others take away.
   */
  boolean gives() {
    return false;
  }

  abstract void check(Inspection in);
}
