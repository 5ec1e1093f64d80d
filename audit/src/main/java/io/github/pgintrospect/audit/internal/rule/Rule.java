package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.audit.RuleDescription;
import io.github.pgintrospect.audit.Severity;

/** One thing to look for. Register it in {@link Rules}, and describe it in docs/rules.md. */
public abstract class Rule {
  public final RuleDescription description;

  protected Rule(String id, Severity worst, String title) {
    description = new RuleDescription(id, worst, title);
  }

  protected abstract void check(Inspection in);
}
