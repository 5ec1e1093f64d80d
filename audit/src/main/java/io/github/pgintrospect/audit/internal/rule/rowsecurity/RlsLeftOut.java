package io.github.pgintrospect.audit.internal.rule.rowsecurity;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.RelationBehavior;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RelationStructure;
import io.github.pgintrospect.access.RowPolicy;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Problem;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.audit.internal.rule.Uses;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.internal.usage.Workload;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The remedy is advice: row security without a fitting policy would stop all work on the table. */
public final class RlsLeftOut extends Rule {
  /** In each table these mean something else. */
  private static final Pattern OWN_KEY = Pattern.compile("(?i)u?u?id|name|key|code|slug|email");

  private static final Pattern TENANT =
      Pattern.compile("(?i)(tenant|org|organi[sz]ation|workspace|company)_?(id|uuid|key|name)?");

  /** A table whose policy ties a column to the user. */
  private record Sibling(SecuredObject table, RowPolicy policy) {}

  /** What the siblings with one column have in common: whom they bind, and their names in words. */
  private record Key(Sibling like, Set<String> bound, String tables) {}

  public RlsLeftOut() {
    super(
        "rls-left-out",
        Severity.HIGH,
        "A table has the column that its siblings' policies test, and no row security");
  }

  @Override
  protected void check(Inspection in) {
    Map<String, List<Sibling>> byColumn = new HashMap<>();
    for (SecuredObject table : in.model.snapshot().objects()) {
      if (Inspection.isSecured(table) && table.parent() == null && table.extension() == null) {
        for (RowPolicy policy : Workload.policies(table)) {
          Stream.concat(policy.oldRows().keys().stream(), policy.newRows().keys().stream())
              .distinct()
              .filter(column -> !OWN_KEY.matcher(column).matches())
              .forEach(
                  column ->
                      byColumn
                          .computeIfAbsent(column, any -> new ArrayList<>())
                          .add(new Sibling(table, policy)));
        }
      }
    }
    if (byColumn.isEmpty()) {
      return;
    }
    Map<String, Key> keys = new HashMap<>();
    in.eachRelation(
        (table, details) -> {
          RelationStructure structure = details.structure();
          // A table with policies, or beneath one with row security, has a rule of its own.
          if (structure == null
              || (details.form() != RelationDetails.Form.TABLE
                  && details.form() != RelationDetails.Form.PARTITIONED_TABLE)
              || details.rowSecurity()
              || !details.policies().isEmpty()
              || in.securedAncestor(table).isPresent()) {
            return;
          }
          for (String column : structure.columns()) {
            List<Sibling> siblings = byColumn.getOrDefault(column, List.of());
            if (!siblings.isEmpty() && isAPattern(table, column, siblings)) {
              check(in, table, column, keys.computeIfAbsent(column, any -> key(in, siblings)));
            }
          }
        });
  }

  private static boolean isAPattern(SecuredObject table, String column, List<Sibling> siblings) {
    SecuredObject first = siblings.get(0).table;
    return TENANT.matcher(column).matches()
        || siblings.stream().anyMatch(each -> !each.table.id().equals(first.id()))
        || !Collections.disjoint(referenced(table, column), referenced(first, column));
  }

  private static List<ObjectId> referenced(SecuredObject table, String column) {
    return Optional.ofNullable(Inspection.details(table).structure())
        .map(RelationStructure::behavior)
        .stream()
        .flatMap(behavior -> behavior.foreignKeys().stream())
        .filter(key -> key.table().equals(table.id()) && key.columns().contains(column))
        .map(RelationBehavior.Reference::referenced)
        .toList();
  }

  private static Key key(Inspection in, List<Sibling> siblings) {
    List<String> tables =
        siblings.stream().map(each -> each.table.id().toString()).distinct().toList();
    Set<String> bound =
        siblings.stream()
            .flatMap(
                each ->
                    Subjects.of(in, each.table, each.policy, Workload.ROW_COMMANDS).rows().stream())
            .map(Permission::role)
            .collect(Collectors.toSet());
    return new Key(siblings.get(0), bound, Words.some(tables, 3));
  }

  private static void check(Inspection in, SecuredObject table, String column, Key key) {
    Uses uses =
        in.held(table, Workload.ROW_COMMANDS).where(row -> key.bound.contains(row.role())).usable();
    if (uses.isEmpty()) {
      return;
    }
    Sibling like = key.like;
    in.problems.add(
        table,
        new Problem(
            Subjects.hasStranger(in, uses) ? Severity.HIGH : Severity.MEDIUM,
            uses.roles(),
            "Other tables keep their users' rows apart by the column "
                + SqlText.name(column)
                + ". This one has that column and no row security, so each user reaches the rows of all.",
            uses.path(
                "%s is tested by the policies of %s".formatted(SqlText.name(column), key.tables)),
            Remedy.advice(
                "Give %s a policy like %s, and then enable row security"
                    .formatted(table.id(), Subjects.name(like.policy, like.table)))));
  }
}
