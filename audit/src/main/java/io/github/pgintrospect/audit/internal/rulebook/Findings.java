package io.github.pgintrospect.audit.internal.rulebook;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.audit.Acceptance;
import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.Plan;
import io.github.pgintrospect.audit.PlanOptions;
import io.github.pgintrospect.audit.internal.plan.Agenda;
import io.github.pgintrospect.audit.internal.plan.Item;
import io.github.pgintrospect.audit.internal.plan.Planner;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.plan.Review;
import io.github.pgintrospect.audit.internal.usage.Workload;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * What the rules found in a model, and what they propose.
 *
 * @param proposed the findings in order, with no remedy in words yet
 * @param dormant as {@link Agenda#dormant}
 */
public record Findings(
    AccessModel model,
    AccessFilter filter,
    List<String> untrusted,
    List<String> sensitive,
    Map<Finding, Remedy> proposed,
    Map<String, Set<ObjectId>> dormant) {

  /** Returns the findings, each with its remedy as it stands once all of them are reviewed. */
  public List<Finding> reviewed(PlanOptions options) {
    Agenda agenda = agenda(List.of());
    Review review = new Review(agenda, PlanOptions.defaults().withNeeds(options.needs()));
    Iterator<Item> items = agenda.items().iterator();
    List<Finding> findings = new ArrayList<>();
    for (Finding each : proposed.keySet()) {
      findings.add(
          new Finding(
              each.id(),
              each.severity(),
              each.objectType(),
              each.object(),
              each.roles(),
              each.reason(),
              each.path(),
              each.platform() == null
                  ? review.lines(items.next())
                  : List.of("-- Only " + each.platform() + " can change this."),
              each.extension(),
              each.covers(),
              null,
              each.platform()));
    }
    return findings;
  }

  /** Returns the plan for the findings that are open, and for those that its steps uncover. */
  public Plan plan(List<String> notes, List<Acceptance> accepted, PlanOptions options) {
    return Planner.plan(
        notes,
        agenda(accepted),
        options,
        after -> Rules.apply(after, filter, untrusted, sensitive).agenda(accepted));
  }

  private Agenda agenda(List<Acceptance> acceptances) {
    List<Item> items = new ArrayList<>();
    List<Remedy> accepted = new ArrayList<>();
    proposed.forEach(
        (finding, remedy) -> {
          if (acceptances.stream().anyMatch(each -> each.matches(finding))) {
            accepted.add(remedy);
          } else if (finding.platform() == null) {
            items.add(new Item(finding.identity(), finding.severity(), finding.reason(), remedy));
          }
        });
    return new Agenda(
        new Workload(model, filter, untrusted), items, role -> false, true, dormant, accepted);
  }
}
