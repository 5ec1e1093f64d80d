package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.Route;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.audit.internal.usage.Workload;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.stream.Stream;

/** What a view really gives its users, which is nothing if their statements on it fail. */
public final class Beneath {
  /** A sentence to add to a reason. */
  public static final String IDLE =
      " Today it gives them nothing, since their statements on it fail or find no row.";

  private Beneath() {}

  /** Whether the snapshot is complete enough for the lack of a route to mean something. */
  public static boolean isKnown(SecuredObject view) {
    return Workload.behavior(view) != null;
  }

  /** The routes by which a permission on a view reaches a table. */
  public static Stream<Route> routes(Inspection in, Permission row, ObjectId table) {
    return routes(in, row.object().withoutColumn(), row.privilege(), table)
        .filter(route -> route.roles().contains(row.role()));
  }

  private static Stream<Route> routes(
      Inspection in, ObjectId view, String command, ObjectId table) {
    return in.model.routes(command, table).stream()
        .filter(route -> route.hops().stream().anyMatch(hop -> hop.object().equals(view)));
  }

  /** Whether a view reads tables, and lets no role do more with them than it could without. */
  public static boolean givesNothing(Inspection in, SecuredObject view) {
    RelationDetails details = view.relation();
    if (details == null
        || details.structure() == null
        || !isKnown(view)
        || details.reads().isEmpty()) {
      return false;
    }
    return details.structure().insteadOf().isEmpty()
        && Workload.clauses(view).stream()
            .flatMap(clause -> clause.uses().stream())
            .allMatch(
                use ->
                    in.model
                            .findObject(use.object())
                            .filter(used -> used.relation() != null && !used.system())
                            .isPresent()
                        || (details.securityInvoker() && use.object().kind() == ObjectKind.ROUTINE))
        && details.reads().stream()
            .noneMatch(
                read ->
                    Workload.ROW_COMMANDS.stream()
                        .anyMatch(
                            command ->
                                routes(in, view.id(), command.sqlName(), read.table())
                                    .findAny()
                                    .isPresent()));
  }
}
