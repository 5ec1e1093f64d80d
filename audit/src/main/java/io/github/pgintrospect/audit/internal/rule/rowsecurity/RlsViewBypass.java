package io.github.pgintrospect.audit.internal.rule.rowsecurity;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.Protect;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Beneath;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Problem;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.audit.internal.rule.Secrets;
import io.github.pgintrospect.audit.internal.rule.Uses;
import io.github.pgintrospect.audit.internal.usage.Workload;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The remedy sets security_invoker only if all users of the view can use what it reads. Otherwise
 * it revokes from strangers.
 */
public final class RlsViewBypass extends Rule {

  /** A table that a view reads as some role, and the table whose policies should govern that. */
  private record Read(ObjectId table, SecuredObject guard, String reader, boolean stored) {}

  private record Leak(SecuredObject view, Read read, Uses uses) {}

  public RlsViewBypass() {
    super("rls-view-bypass", Severity.HIGH, "A view shows rows that a policy would hide");
  }

  @Override
  protected void check(Inspection in) {
    List<Leak> leaks = new ArrayList<>();
    in.eachRelation(
        (view, details) -> {
          // Through an invoker's view a role reaches only what it could reach without it.
          if (details.reads().isEmpty() || details.securityInvoker()) {
            return;
          }
          Set<Read> reads = new LinkedHashSet<>();
          collect(in, view, null, new HashSet<>(), reads);
          reads.forEach(read -> leaks.add(new Leak(view, read, uses(in, view, read))));
        });
    leaks.removeIf(leak -> leak.uses().isEmpty());
    leaks.forEach(leak -> report(in, leak));
  }

  /** Everything beneath a materialized view is read once, by the owner who refreshes it. */
  private static void collect(
      Inspection in,
      SecuredObject view,
      @Nullable String refresher,
      Set<String> seen,
      Set<Read> reads) {
    RelationDetails details = view.relation();
    if (details == null || !seen.add(view.id() + " " + refresher)) {
      return;
    }
    String current =
        details.form() == RelationDetails.Form.MATERIALIZED_VIEW ? view.owner() : refresher;
    String reader = details.securityInvoker() ? current : view.owner();
    if (reader == null) {
      return;
    }
    for (RelationDetails.Read named : details.reads()) {
      SecuredObject table = in.model.findObject(named.table()).orElse(null);
      if (table != null) {
        (Inspection.isSecured(table) ? Optional.of(table) : in.securedAncestor(table))
            .ifPresent(guard -> reads.add(new Read(table.id(), guard, reader, current != null)));
        collect(in, table, current, seen, reads);
      }
    }
  }

  private static Uses uses(Inspection in, SecuredObject view, Read read) {
    return in.held(view, read.stored() ? List.of(TablePrivilege.SELECT) : Workload.ROW_COMMANDS)
        .where(row -> !in.inherits(row.role(), view.owner()))
        .where(row -> gains(in, row, read))
        .usable();
  }

  private static boolean canInvoke(Inspection in, Leak leak) {
    return Inspection.details(leak.view()).form() == RelationDetails.Form.VIEW
        && Feature.SECURITY_INVOKER.isIn(in.model.snapshot().serverMajor());
  }

  private static void report(Inspection in, Leak leak) {
    Read read = leak.read();
    boolean everyRow = !in.isBound(read.reader(), TablePrivilege.SELECT, read.table());
    boolean untrusted = leak.uses().roles().stream().anyMatch(in.logins.untrusted()::contains);
    List<String> secrets = untrusted ? in.secrets.readBy(leak.uses(), leak.view()) : List.of();
    boolean works =
        !Beneath.isKnown(leak.view())
            || leak.uses().rows().stream()
                .anyMatch(row -> Beneath.routes(in, row, read.table()).findAny().isPresent());
    in.problems.add(
        leak.view(),
        new Problem(
            !works
                ? Severity.LOW
                : everyRow || !secrets.isEmpty() ? Severity.HIGH : Severity.MEDIUM,
            leak.uses().roles(),
            (read.stored()
                    ? "It shows stored rows of a table with row security, and no policy applies to"
                        + " those who read them."
                    : "It reads a table with row security as a view's owner, so the policies for its"
                        + " users do not apply.")
                + (works ? Secrets.remark(secrets) : Beneath.IDLE),
            leak.uses()
                .path(
                    "%s reads %s as %s, %s"
                        .formatted(
                            leak.view().id(),
                            read.table(),
                            SqlText.name(read.reader()),
                            everyRow ? "whom no policy binds there" : "whose policies differ")),
            remedy(in, leak)));
  }

  private static Remedy remedy(Inspection in, Leak leak) {
    return !canInvoke(in, leak) || leak.read().stored()
        ? leak.uses().revoke()
        : Remedy.of(new Protect(leak.view().id(), Protect.By.SECURITY_INVOKER))
            .orElse(leak.uses().where(row -> in.logins.isStranger(row.role())).revoke());
  }

  private static boolean gains(Inspection in, Permission user, Read read) {
    TablePrivilege command = Uses.command(user);
    if (!in.isBound(user.role(), command, read.guard().id())) {
      return false;
    } else if (read.stored() || !in.isBound(read.reader(), command, read.table())) {
      return true;
    }
    // The owner decides which policies apply, though current_user in them is still the caller.
    return Objects.requireNonNull(read.guard().relation()).policies().stream()
        .filter(policy -> policy.covers(command.sqlName()))
        .anyMatch(
            policy ->
                in.appliesTo(policy, read.reader()) == policy.permissive()
                    && in.appliesTo(policy, user.role()) != policy.permissive());
  }
}
