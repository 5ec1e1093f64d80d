package io.github.pgintrospect.audit.needs;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.internal.change.Change;
import io.github.pgintrospect.access.internal.change.Grant;
import io.github.pgintrospect.access.internal.change.GrantRole;
import io.github.pgintrospect.access.internal.change.PortableGrant;
import io.github.pgintrospect.audit.Plan;
import io.github.pgintrospect.audit.PlanOptions;
import io.github.pgintrospect.audit.internal.plan.Agenda;
import io.github.pgintrospect.audit.internal.plan.Item;
import io.github.pgintrospect.audit.internal.plan.Planner;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.text.Printable;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.internal.usage.Workload;
import io.github.pgintrospect.audit.needs.internal.Remarks;
import io.github.pgintrospect.audit.policy.internal.Additions;
import io.github.pgintrospect.audit.policy.internal.Allowance;
import io.github.pgintrospect.audit.policy.internal.PolicyParser;
import io.github.pgintrospect.privilege.ObjectKind;
import java.io.IOException;
import java.io.Writer;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Writes needs as a script or a policy. Each starts with comments on what it cannot vouch for. */
record NeedsFiles(Needs needs) {
  Plan grants(AccessModel model, PlanOptions options) {
    Set<String> dropped =
        needs.ownerWork().keySet().stream()
            .flatMap(work -> Stream.ofNullable(work.dropped()))
            .collect(Collectors.toSet());
    List<NeededGrant> all = needs.grants();
    List<Change> changes = new ArrayList<>();
    for (Grant grant :
        LeastGrants.changes(all.stream().filter(each -> !each.heldByPublic()).toList())) {
      // The database that was recorded may have had any name, and a test's own table may be gone.
      boolean portable =
          grant.object().kind() == ObjectKind.DATABASE
              || dropped.stream().anyMatch(name -> goesWith(grant.object(), name));
      changes.add(portable ? new PortableGrant(grant) : grant);
    }
    needs
        .roleSwitches()
        .forEach(each -> changes.add(new GrantRole(each.role(), each.target(), null, false, true)));
    List<String> notes = new ArrayList<>();
    notes.add(
        "The least privileges for "
            + Words.roles(needs.roles())
            + ". Make the role first, then run this as "
            + Planner.runAs(options, "the owner or a superuser")
            + ".");
    notes.addAll(Remarks.all(needs));
    List<NeededGrant> open = all.stream().filter(NeededGrant::heldByPublic).toList();
    if (!open.isEmpty()) {
      notes.add("Every role had the following. Where PUBLIC lacks one, it is needed too:");
      open.forEach(
          grant -> notes.add("  " + grant.privilege() + " on " + grant.object().describe()));
    }
    Item item = new Item("What was observed", Remedy.each(changes).askedFor());
    return Planner.plan(
        notes,
        Agenda.stating(new Workload(model), List.of(item), needs.roles()::contains),
        options);
  }

  /**
   * Takes the name of a relation or a schema. A serial column's sequence is named after its table.
   */
  private static boolean goesWith(ObjectId id, String dropped) {
    return (id.kind() == ObjectKind.SEQUENCE && id.name().startsWith(dropped + "_"))
        || id.name().equals(dropped)
        || dropped.equals(id.schema());
  }

  private void comments(String purpose, Writer out) throws IOException {
    out.write("# " + Printable.text(purpose) + "\n");
    for (String line : Remarks.all(needs)) {
      out.write("# " + Printable.text(line) + "\n");
    }
  }

  void policy(Writer out) throws IOException {
    comments(
        "What " + Words.roles(needs.roles()) + " needs. Anything more or less fails the check.",
        out);
    Additions lines = new Additions(PolicyParser.parse("the policy", Additions.EMPTY));
    needs.roles().forEach(lines::role);
    needs.grants().stream()
        .filter(grant -> Allowance.covers(grant.object()))
        .forEach(grant -> lines.privilege(grant.role(), grant.privilege(), grant.object()));
    needs
        .roleSwitches()
        .forEach(
            each -> lines.membership(each.role(), each.target(), !needs.setsWithoutInheriting()));
    out.write(lines.applyTo(Additions.EMPTY));
  }
}
