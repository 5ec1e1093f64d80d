package io.github.pgintrospect.audit.policy.internal;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.internal.change.CreateRole;
import io.github.pgintrospect.access.internal.change.Draft;
import io.github.pgintrospect.access.internal.change.Line;
import io.github.pgintrospect.access.internal.change.Protect;
import io.github.pgintrospect.audit.Plan;
import io.github.pgintrospect.audit.PlanOptions;
import io.github.pgintrospect.audit.internal.plan.Agenda;
import io.github.pgintrospect.audit.internal.plan.Item;
import io.github.pgintrospect.audit.internal.plan.Planner;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.plan.Review;
import io.github.pgintrospect.audit.internal.rule.Untrusted;
import io.github.pgintrospect.audit.internal.usage.Workload;
import io.github.pgintrospect.audit.policy.Violation;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds every violation of a policy. What is missing is judged on a draft in which the excess is
 * revoked and the owners have changed, so one script closes the whole gap.
 *
 * @param allowsExcess whether only what is missing counts
 */
public record PolicyCheck(
    PolicyDocument document, AccessFilter filter, boolean allowsExcess, PlanOptions options) {
  /** The differences from one model, and the roles whose access the policy states in full. */
  private record Found(
      AccessModel model,
      List<Difference> differences,
      Set<String> checked,
      @Nullable RowSecurityCheck rows) {}

  /** Returns the violations, in an order in which their SQL can run. */
  public List<Violation> violations(AccessModel model) {
    List<Difference> absent = absentRoles(model);
    Draft draft = new Draft(model);
    List<Violation> violations = new ArrayList<>();
    absent.forEach(
        each -> violations.add(each.violation(Line.plain(draft.run(each.changes().toList())))));
    Planner.requireRoles(options, draft.model());
    Found found = explained(find(draft.model()));
    Agenda agenda = agenda(found);
    Review review = review(agenda);
    IdentityHashMap<Item, Difference> sources = new IdentityHashMap<>();
    for (int i = 0; i < agenda.items().size(); i++) {
      sources.put(agenda.items().get(i), found.differences.get(i));
    }
    review
        .order()
        .forEach(
            item ->
                violations.add(
                    Objects.requireNonNull(sources.get(item)).violation(review.lines(item))));
    return violations;
  }

  /** Returns the script that closes the gap. */
  public Plan plan(AccessModel model) {
    Function<AccessModel, Agenda> agenda =
        each -> {
          List<Difference> absent = absentRoles(each);
          return agenda(
              absent.isEmpty() ? explained(find(each)) : new Found(each, absent, Set.of(), null));
        };
    return Planner.plan(
        Planner.heading("Applies the policy file to ", model.snapshot(), options),
        agenda.apply(model),
        options,
        agenda);
  }

  private Review review(Agenda agenda) {
    return new Review(agenda, PlanOptions.defaults().withNeeds(options.needs()));
  }

  private Agenda agenda(Found found) {
    return Agenda.stating(
        new Workload(
            found.model,
            AccessFilter.DEFAULT,
            Untrusted.in(found.model, document.untrustedRoles())),
        found.differences.stream().map(Difference::item).toList(),
        found.checked::contains);
  }

  /** Only the review knows whom row security would lock out. */
  private Found explained(Found found) {
    RowSecurityCheck rows = found.rows;
    Predicate<Difference> protects = each -> each.changes().anyMatch(Protect.class::isInstance);
    if (rows == null || found.differences.stream().noneMatch(protects)) {
      return found;
    }
    Agenda agenda = agenda(found);
    Review review = review(agenda);
    List<Difference> all = new ArrayList<>(found.differences);
    for (int i = 0; i < all.size(); i++) {
      Item item = agenda.items().get(i);
      if (protects.test(all.get(i))) {
        all.set(i, rows.explained(all.get(i), review.lockedOutBy(item), review.holds(item)));
      }
    }
    return new Found(found.model, all, found.checked, rows);
  }

  /**
   * A role that the policy lists and the filter names is to be made. Any other is a misspelling.
   */
  private List<Difference> absentRoles(AccessModel model) {
    return document.roles().stream()
        .map(block -> block.name().text())
        .filter(
            role ->
                filter.roles().contains(role)
                    && !role.equalsIgnoreCase(Snapshot.PUBLIC)
                    && model.findRole(role).isEmpty())
        .distinct()
        .map(
            role ->
                new Difference(
                    Violation.Kind.MISSING,
                    role,
                    "a role of that name",
                    null,
                    "",
                    Remedy.of(new CreateRole(role, false))))
        .toList();
  }

  private Found find(AccessModel model) {
    filter.requireMatchesIn(model.snapshot());
    PolicyObjects objects = new PolicyObjects(model);
    Expectations policy = new Expectations(document, model, objects);
    // What a chosen role inherits is its access too, so its groups are checked with it.
    Set<String> chosen = new HashSet<>(Set.of(Snapshot.PUBLIC));
    for (RoleEntry role : model.snapshot().roles()) {
      if (filter.includesRole(role.name())) {
        chosen.addAll(policy.sources(role.name()));
      }
    }
    Set<String> checked = new HashSet<>(chosen);
    checked.removeIf(policy::isExempt);
    Set<ObjectId> ids = new TreeSet<>(policy.mentioned());
    for (ObjectKind kind : ObjectKind.values()) {
      objects.of(kind).forEach(object -> ids.add(object.id()));
    }
    List<ObjectCheck> onObjects =
        ids.stream()
            .filter(id -> filter.includes(id) && !policy.isIgnored(id))
            .map(id -> new ObjectCheck(model, policy, checked, id))
            .toList();
    List<RoleCheck> onRoles = new ArrayList<>();
    List<Difference> found = new ArrayList<>();
    for (ObjectCheck check : onObjects) {
      found.addAll(check.excess());
      check
          .ownership()
          .filter(each -> chosen.contains(each.role()) || chosen.contains(check.owner()))
          .ifPresent(found::add);
    }
    for (RoleEntry role : model.snapshot().roles()) {
      String name = role.name();
      RoleCheck check = new RoleCheck(model, policy, role, allowsExcess);
      if (checked.contains(name) || (chosen.contains(name) && policy.isSuperuser(name))) {
        found.addAll(check.excess());
        onRoles.add(check);
      }
      if (chosen.contains(name)) {
        found.addAll(check.attributes());
      }
    }
    if (document.defaults() != null) {
      found.addAll(new DefaultsCheck(model, policy, checked).differences(filter));
    }
    found.removeIf(each -> allowsExcess && each.kind() == Violation.Kind.EXCESS);
    Draft after = Planner.draft(model, found.stream().flatMap(Difference::changes).toList());
    RowSecurityCheck rows = new RowSecurityCheck(model, policy);
    for (ObjectCheck check : onObjects) {
      found.addAll(check.missing(after, allowsExcess));
      rows.difference(check.id()).ifPresent(found::add);
    }
    onRoles.forEach(check -> found.addAll(check.missing(after)));
    return new Found(model, found, checked, rows);
  }

  /** Throws IllegalArgumentException if the policy ignores all that the filter lets through. */
  public void requireSomethingToCheck(AccessModel model) {
    if (!absentRoles(model).isEmpty()) {
      return;
    }
    PolicyObjects objects = new PolicyObjects(model);
    Expectations policy = new Expectations(document, model, objects);
    Stream<String> roles =
        Stream.concat(
            Stream.of(Snapshot.PUBLIC), model.snapshot().roles().stream().map(RoleEntry::name));
    if (roles.filter(filter::includesRole).allMatch(policy::isExempt)
        || (!filter.schemas().isEmpty()
            && objects.of(ObjectKind.SCHEMA).stream()
                .map(SecuredObject::id)
                .filter(filter::includes)
                .allMatch(policy::isIgnored))) {
      throw new IllegalArgumentException(
          "The policy file ignores all that the filter lets through");
    }
  }
}
