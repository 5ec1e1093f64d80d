package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.RuleDescription;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import java.util.Map;

/**
 * One thing to look for. Register it in {@link Rules}, and describe it in docs/reference/rules.md.
 */
public abstract class Rule {
  public final RuleDescription description;

  protected Rule(String id, Severity worst, String title) {
    description = new RuleDescription(id, worst, title);
  }

  protected abstract void check(Inspection in);

  /** Returns its findings, each with what is proposed for it and no remedy in words yet. */
  public final Map<Finding, Remedy> apply(Inspection in) {
    check(in);
    return in.problems.drain(description.id());
  }
}
