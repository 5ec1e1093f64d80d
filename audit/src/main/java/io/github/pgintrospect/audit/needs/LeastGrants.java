package io.github.pgintrospect.audit.needs;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Observation.Cause;
import io.github.pgintrospect.access.Observation.Check;
import io.github.pgintrospect.access.internal.change.Grant;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Finds the fewest grants that pass one role's checks, with no look at a database. */
final class LeastGrants {
  private record Key(String privilege, ObjectId object) {}

  private static final List<ObjectKind> ORDER =
      List.of(
          ObjectKind.DATABASE,
          ObjectKind.SCHEMA,
          ObjectKind.TABLE,
          ObjectKind.SEQUENCE,
          ObjectKind.ROUTINE);

  /** The outermost first, and a table's columns with it. */
  static final Comparator<ObjectId> BY_PLACE =
      Comparator.comparing((ObjectId id) -> ORDER.indexOf(id.withoutColumn().kind()))
          .thenComparing(ObjectId::withoutColumn)
          .thenComparing(Comparator.naturalOrder());

  private LeastGrants() {}

  static List<NeededGrant> of(String role, Map<Check, Cause> checks, boolean onColumns) {
    Map<ObjectId, List<Check>> byObject = new TreeMap<>(BY_PLACE);
    checks
        .keySet()
        .forEach(
            check ->
                byObject
                    .computeIfAbsent(check.object().withoutColumn(), id -> new ArrayList<>())
                    .add(check));
    List<NeededGrant> grants = new ArrayList<>();
    byObject
        .values()
        .forEach(
            same -> {
              // Those that leave no choice go first, and what everyone passes last.
              same.sort(
                  Comparator.comparing(Check::heldByPublic)
                      .thenComparing(Check::anyColumn)
                      .thenComparing(check -> check.anyOf().size())
                      .thenComparing(check -> !check.certain()));
              Map<Key, Check> chosen = new LinkedHashMap<>();
              for (Check check : same) {
                if (!passes(check, chosen.keySet())) {
                  // To lock rows, nobody should get the right to change every column.
                  boolean narrow =
                      onColumns || (check.anyColumn() && check.anyOf().contains("UPDATE"));
                  chosen.put(
                      new Key(
                          check.anyOf().get(0),
                          narrow ? check.object() : check.object().withoutColumn()),
                      check);
                }
              }
              for (Map.Entry<Key, Check> entry : List.copyOf(chosen.entrySet())) {
                Set<Key> others = new HashSet<>(chosen.keySet());
                others.remove(entry.getKey());
                if (!entry.getValue().heldByPublic()) {
                  others.removeIf(key -> Objects.requireNonNull(chosen.get(key)).heldByPublic());
                }
                if (same.stream()
                    .filter(check -> passes(check, Set.of(entry.getKey())))
                    .allMatch(check -> passes(check, others))) {
                  chosen.remove(entry.getKey());
                }
              }
              chosen.entrySet().stream()
                  .sorted(
                      Comparator.comparing(
                          entry ->
                              entry.getKey().object.withoutColumn().kind().privileges().stream()
                                  .map(Privilege::sqlName)
                                  .toList()
                                  .indexOf(entry.getKey().privilege)))
                  .forEach(
                      entry ->
                          grants.add(
                              new NeededGrant(
                                  role,
                                  entry.getKey().privilege,
                                  entry.getKey().object,
                                  entry.getValue().heldByPublic(),
                                  entry.getValue().certain(),
                                  Objects.requireNonNull(checks.get(entry.getValue())))));
            });
    return grants;
  }

  private static boolean passes(Check check, Set<Key> grants) {
    return check.anyOf().stream()
        .anyMatch(
            privilege ->
                grants.contains(new Key(privilege, check.object()))
                    || grants.contains(new Key(privilege, check.object().withoutColumn()))
                    || (check.anyColumn()
                        && grants.stream().anyMatch(grant -> grant.privilege.equals(privilege))));
  }

  /** One grant for each role, object and list of columns. */
  static List<Grant> changes(List<NeededGrant> grants) {
    Map<Grant, List<String>> columns = new LinkedHashMap<>();
    for (NeededGrant each : grants) {
      List<String> own =
          columns.computeIfAbsent(
              new Grant(each.role(), List.of(each.privilege()), each.object().withoutColumn()),
              key -> new ArrayList<>());
      Stream.ofNullable(each.object().column()).forEach(own::add);
    }
    Map<Grant, List<String>> privileges = new LinkedHashMap<>();
    columns.forEach(
        (grant, own) ->
            privileges
                .computeIfAbsent(
                    new Grant(grant.grantee(), List.of(), grant.object(), own, false),
                    key -> new ArrayList<>())
                .addAll(grant.privileges()));
    return privileges.entrySet().stream()
        .map(
            each ->
                new Grant(
                    each.getKey().grantee(),
                    each.getValue(),
                    each.getKey().object(),
                    each.getKey().columns(),
                    false))
        .toList();
  }
}
