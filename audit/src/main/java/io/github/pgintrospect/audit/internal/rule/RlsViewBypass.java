package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.internal.query.Feature;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

final class RlsViewBypass extends Rule {

  /** A table that a view reads as some role, and the table whose policies should govern that. */
  private record Read(ObjectId table, SecuredObject guard, String reader, boolean stored) {}

  RlsViewBypass() {
    super("rls-view-bypass", Severity.HIGH, "A view shows rows that a policy would hide");
  }

  @Override
  void check(Inspection in) {
    in.eachRelation(
        (view, details) -> {
          // Through an invoker's view a role reaches only what it could reach without it.
          if (details.reads().isEmpty() || details.securityInvoker()) {
            return;
          }
          Set<Read> reads = new LinkedHashSet<>();
          collect(in, view, null, new HashSet<>(), reads);
          reads.forEach(read -> check(in, view, details, read));
        });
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

  private static void check(Inspection in, SecuredObject view, RelationDetails details, Read read) {
    boolean plain = details.form() == RelationDetails.Form.VIEW;
    Uses uses =
        in.usable(view, read.stored() ? List.of("SELECT") : Inspection.ROW_COMMANDS)
            .where(row -> !in.inherits(row.role(), view.owner()))
            .where(row -> gains(in, row, read));
    if (uses.isEmpty()) {
      return;
    }
    boolean everyRow = !in.isBound(read.reader(), "SELECT", read.table());
    in.problems.add(
        view,
        new Problem(
            everyRow ? Severity.HIGH : Severity.MEDIUM,
            uses.roles(),
            read.stored()
                ? "It shows stored rows of a table with row security, and no policy applies to"
                    + " those who read them."
                : "It reads a table with row security as a view's owner, so the policies for its"
                    + " users do not apply.",
            uses.path(
                "%s reads %s as %s, %s"
                    .formatted(
                        view.id(),
                        read.table(),
                        SqlText.name(read.reader()),
                        everyRow ? "whom no policy binds there" : "whose policies differ")),
            plain && Feature.SECURITY_INVOKER.isIn(in.model.snapshot().serverMajor())
                ? List.of(
                    "-- Its users then need privileges of their own on what it reads",
                    "ALTER VIEW " + view.id() + " SET (security_invoker = true)")
                : uses.revoke()));
  }

  private static boolean gains(Inspection in, Permission user, Read read) {
    String command = user.privilege();
    if (!in.isBound(user.role(), command, read.guard().id())) {
      return false;
    } else if (read.stored() || !in.isBound(read.reader(), command, read.table())) {
      return true;
    }
    // The owner decides which policies apply, though current_user in them is still the caller.
    return Objects.requireNonNull(read.guard().relation()).policies().stream()
        .filter(policy -> policy.covers(command))
        .anyMatch(
            policy ->
                in.appliesTo(policy, read.reader()) == policy.permissive()
                    && in.appliesTo(policy, user.role()) != policy.permissive());
  }
}
