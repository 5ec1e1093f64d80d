package io.github.pgintrospect.audit.internal.rule.rowsecurity;

import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.Protect;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Problem;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.internal.usage.Workload;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * The remedy is commented out if no policy admits the owner, if the policies seem to be for other
 * grantees, or if the owner has a view of the table or a SECURITY DEFINER routine.
 */
public final class RlsOwnerBypass extends Rule {
  public RlsOwnerBypass() {
    super(
        "rls-owner-bypass",
        Severity.MEDIUM,
        "A login owns a table and is exempt from its policies");
  }

  @Override
  protected void check(Inspection in) {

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
              remedy(in, table)));
    }
  }

  /** Policies are meant for the owner only if they name it, or if nobody else uses the table. */
  private static Remedy remedy(Inspection in, SecuredObject table) {
    Remedy force = Remedy.of(new Protect(table.id(), Protect.By.FORCE));
    String owner = SqlText.name(table.owner());
    boolean named =
        Workload.policies(table).stream()
            .anyMatch(policy -> policy.roles().contains(table.owner()));
    if (!named
        && in.workload().granted(table).stream()
            .anyMatch(
                work ->
                    in.isBound(work.role(), work.command(), table.id())
                        && in.hasAny(work.role(), work.command(), table))) {
      return force.wouldStop(
          "the work of "
              + owner
              + " on rows that no policy gives it, migrations and pg_dump included");
    }
    return Stream.concat(
            in.workload().bodies().definerOf(table.owner()).stream(),
            in.workload().above(table.id()).stream()
                .filter(view -> Workload.isView(view) && in.inherits(view.owner(), table.owner()))
                .map(SecuredObject::id))
        .findFirst()
        .map(id -> force.wouldStop(id + " from seeing every row as " + owner))
        .orElse(force);
  }
}
