package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.RowPolicy;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * The remedy is commented out if no policy admits the owner, if the policies seem to be for other
 * grantees, if one that is always true admits it, or if the owner has a view of the table or a
 * SECURITY DEFINER routine.
 */
final class RlsOwnerBypass extends Rule {
  RlsOwnerBypass() {
    super(
        "rls-owner-bypass",
        Severity.MEDIUM,
        "A login owns a table and is exempt from its policies");
  }

  @Override
  void check(Inspection in) {

    Map<String, List<String>> byOwner = new HashMap<>();
    // FORCE would not bind a login that has BYPASSRLS.
    Function<SecuredObject, List<String>> exempt =
        table ->
            byOwner.computeIfAbsent(
                table.owner(),
                owner ->
                    in.logins.using(owner).stream()
                        .filter(
                            l ->
                                in.model.findRole(l).filter(RoleEntry::bypassRowSecurity).isEmpty())
                        .toList());
    Predicate<SecuredObject> found =
        table ->
            Inspection.isSecured(table)
                && !Inspection.details(table).forceRowSecurity()
                && !exempt.apply(table).isEmpty();
    List<SecuredObject> tables = in.objects(ObjectKind.TABLE).stream().filter(found).toList();
    if (tables.isEmpty()) {
      return;
    }
    AccessModel forced = Switch.FORCE.turnOn(in.model, found);
    for (SecuredObject table : tables) {
      List<String> logins = exempt.apply(table);
      in.problems.add(
          table,
          new Problem(
              Severity.MEDIUM,
              logins,
              "Row security does not bind a table's owner without FORCE, and a login has"
                  + " the owner's rights. An application that uses it sees every row.",
              List.of(
                  "%s is owned by %s, whose rights %s can use"
                      .formatted(table.id(), SqlText.name(table.owner()), Words.roles(logins))),
              Remedy.unlessStopping(
                  stopped(in, table, forced),
                  List.of("ALTER TABLE " + table.id() + " FORCE ROW LEVEL SECURITY"))));
    }
  }

  /** Whether the owner would rest on a policy that the remedy of another rule may close. */
  private static boolean mayGo(Inspection in, SecuredObject table, RowPolicy policy) {
    return policy.permissive()
        && in.appliesTo(policy, table.owner())
        && policy.roles().stream().allMatch(in.logins::isStranger)
        && RlsAlwaysTrue.WRITES.stream().anyMatch(command -> Conditions.isOpen(policy, command));
  }

  /** Policies are meant for the owner only if they name it, or if nobody else uses the table. */
  private static List<String> stopped(Inspection in, SecuredObject table, AccessModel forced) {
    String owner = SqlText.name(table.owner());
    boolean named =
        Inspection.policies(table).stream()
            .anyMatch(policy -> policy.roles().contains(table.owner()));
    if (!named
        && in.workload().granted(table).stream()
            .anyMatch(
                work ->
                    in.isBound(work.role(), work.command(), table.id())
                        && in.hasAny(work.role(), work.command(), table))) {
      return List.of(
          "the work of "
              + owner
              + " on rows that no policy gives it, migrations and pg_dump included");
    }
    if (Inspection.policies(table).stream().anyMatch(policy -> mayGo(in, table, policy))) {
      return List.of("the writes of " + owner + " once the policy that is always true is closed");
    }
    Stream<ObjectId> asOwner =
        Stream.concat(
            in.workload().definerOf(table.owner()).stream(),
            in.workload().above(table.id()).stream()
                .filter(
                    view -> UntrustedView.isView(view) && in.inherits(view.owner(), table.owner()))
                .map(SecuredObject::id));
    return asOwner
        .findFirst()
        .map(id -> List.of(id + " from seeing every row as " + owner))
        .orElseGet(() -> in.workload().stoppedBy(forced, table));
  }
}
