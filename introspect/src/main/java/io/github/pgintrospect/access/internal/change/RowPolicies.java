package io.github.pgintrospect.access.internal.change;

import io.github.pgintrospect.access.Clause;
import io.github.pgintrospect.access.Condition;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RelationBehavior;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RelationStructure;
import io.github.pgintrospect.access.RelationStructure.Dependency;
import io.github.pgintrospect.access.RelationStructure.Part;
import io.github.pgintrospect.access.RowPolicy;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Changes a table's policies, together with the clauses that say what they read and call. */
final class RowPolicies {
  private static final List<String> COMMANDS = List.of("SELECT", "INSERT", "UPDATE", "DELETE");

  private static final Map<Clause.Kind, Part> PARTS =
      Map.of(
          Clause.Kind.POLICY_USING, Part.POLICY_USING, Clause.Kind.POLICY_CHECK, Part.POLICY_CHECK);

  private RowPolicies() {}

  static Optional<RowPolicy> find(Draft draft, ObjectId table, String name) {
    return draft.find(table).map(SecuredObject::relation).stream()
        .flatMap(relation -> relation.policies().stream())
        .filter(policy -> policy.name().equals(name))
        .findFirst();
  }

  static String named(String name, ObjectId table) {
    return "POLICY " + SqlText.name(name) + " ON " + table;
  }

  /** A stored snapshot may have been edited. */
  static String command(RowPolicy policy) {
    return COMMANDS.contains(policy.command()) ? policy.command() : "ALL";
  }

  static String roles(RowPolicy policy) {
    return policy.roles().stream().map(SqlText::role).collect(Collectors.joining(", ", " TO ", ""));
  }

  static String expressions(@Nullable String using, @Nullable String check) {
    return (using == null ? "" : " USING (" + using + ")")
        + (check == null ? "" : " WITH CHECK (" + check + ")");
  }

  /**
   * Replaces a policy, or with null drops it. An expression reads and calls what the same text does
   * in the policy of that name on the source; any other is taken to be a constant.
   */
  static void put(
      Draft draft, ObjectId table, String name, @Nullable RowPolicy policy, ObjectId source) {
    SecuredObject was = draft.find(table).orElse(null);
    if (was == null || was.relation() == null) {
      return;
    }
    List<RowPolicy> policies = new ArrayList<>(was.relation().policies());
    policies.removeIf(each -> each.name().equals(name));
    List<Clause> clauses = new ArrayList<>(clauses(was));
    clauses.removeIf(each -> each.name().equals(name) && PARTS.containsKey(each.kind()));
    List<Dependency> dependencies = new ArrayList<>(dependencies(was));
    dependencies.removeIf(each -> each.name().equals(name) && PARTS.containsValue(each.part()));
    if (policy != null) {
      Optional<RowPolicy> model = find(draft, source, name);
      policies.add(
          new RowPolicy(
              name,
              policy.command(),
              policy.permissive(),
              policy.roles().stream().sorted().toList(),
              policy.using(),
              policy.check(),
              condition(model, policy.using(), policy.usingCondition()),
              condition(model, policy.check(), policy.checkCondition())));
      SecuredObject from = draft.find(source).orElse(was);
      PARTS.forEach(
          (kind, part) -> {
            String text = text(policy, kind);
            if (text == null) {
              return;
            }
            Clause.Kind same =
                PARTS.keySet().stream()
                    .filter(each -> model.filter(old -> text.equals(text(old, each))).isPresent())
                    .findFirst()
                    .orElse(null);
            Clause like =
                clauses(from).stream()
                    .filter(each -> each.kind() == same && each.name().equals(name))
                    .findFirst()
                    .orElse(Clause.of(kind, name, List.of(), List.of()));
            clauses.add(
                new Clause(
                    kind, name, like.commands(), like.columns(), like.uses(), like.subquery()));
            dependencies(from).stream()
                .filter(
                    each ->
                        same != null && each.part() == PARTS.get(same) && each.name().equals(name))
                .forEach(each -> dependencies.add(new Dependency(part, name, each.object())));
          });
    }
    policies.sort(Comparator.comparing(RowPolicy::name));
    clauses.sort(Comparator.comparing(Clause::kind).thenComparing(Clause::name));
    dependencies.sort(Comparator.comparing(Dependency::part).thenComparing(Dependency::name));
    draft.put(table, Copies.withPolicies(was, policies, clauses, dependencies));
  }

  private static @Nullable Condition condition(
      Optional<RowPolicy> model, @Nullable String text, @Nullable Condition otherwise) {
    RowPolicy old = model.orElse(null);
    if (old == null || text == null) {
      return otherwise;
    }
    return text.equals(old.using())
        ? old.usingCondition()
        : text.equals(old.check()) ? old.checkCondition() : otherwise;
  }

  private static @Nullable String text(RowPolicy policy, Clause.Kind kind) {
    return kind == Clause.Kind.POLICY_USING ? policy.using() : policy.check();
  }

  private static Optional<RelationStructure> structure(SecuredObject table) {
    return Optional.ofNullable(table.relation()).map(RelationDetails::structure);
  }

  private static List<Clause> clauses(SecuredObject table) {
    return structure(table)
        .map(RelationStructure::behavior)
        .map(RelationBehavior::clauses)
        .orElse(List.of());
  }

  private static List<Dependency> dependencies(SecuredObject table) {
    return structure(table).map(RelationStructure::dependencies).orElse(List.of());
  }
}
