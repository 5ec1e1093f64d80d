package io.github.pgintrospect.audit.report.internal;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Holders;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.Route;
import io.github.pgintrospect.access.RoutineDetails;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.internal.text.Page;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;

/** The part of the answer to who that names the routes other than a grant. */
final class RoutePage {
  private RoutePage() {}

  static void write(Page page, AccessModel model, ObjectId object, Holders holders)
      throws IOException {
    List<List<String>> rows = new ArrayList<>();
    Set<String> everybody = new TreeSet<>();
    List<String> unchecked = new ArrayList<>();
    for (Route route : holders.routes()) {
      if (route.unfollowed() != null) {
        List<String> roles = new ArrayList<>(route.roles());
        route.afterSetRole().forEach(chain -> roles.add(chain.get(0)));
        unchecked.add(
            "%s may get at it by %s. %s"
                .formatted(
                    roles.contains(Snapshot.PUBLIC)
                        ? "Every role"
                        : roles.stream().map(SqlText::role).collect(Collectors.joining(", ")),
                    route.describe(),
                    route.unfollowed()));
        continue;
      }
      String words = route.describe() + attached(model, route) + extent(model, object, route);
      if (route.roles().contains(Snapshot.PUBLIC)) {
        rows.add(row(model, Snapshot.PUBLIC, words));
        route.roles().stream()
            .filter(role -> isLogin(model, role))
            .map(SqlText::name)
            .forEach(everybody::add);
        continue;
      }
      route.roles().forEach(role -> rows.add(row(model, role, words)));
      for (List<String> chain : route.afterSetRole()) {
        String target = SqlText.name(chain.get(chain.size() - 1));
        rows.add(row(model, chain.get(0), "SET ROLE " + target + ", then " + words));
      }
    }
    if (!rows.isEmpty()) {
      rows.sort(Comparator.comparing(row -> row.get(0)));
      rows.add(0, List.of("Role", "Login", "Route"));
      page.heading("By another route");
      page.table(2, "ll", rows);
    }
    if (!everybody.isEmpty()) {
      page.gap();
      page.text(
          2,
          "The routes of PUBLIC are open to these logins: " + String.join(", ", everybody) + ".");
    }
    unchecked.addAll(holders.caveats());
    ReportPage.writeList(page, "Not checked", unchecked);
  }

  private static List<String> row(AccessModel model, String role, String route) {
    return List.of(SqlText.role(role), isLogin(model, role) ? "yes" : "no", route);
  }

  private static boolean isLogin(AccessModel model, String role) {
    return model.findRole(role).filter(RoleEntry::login).isPresent();
  }

  private static String attached(AccessModel model, Route route) {
    return model
            .findObject(route.hops().get(0).object())
            .map(SecuredObject::routine)
            .filter(routine -> routine.invocation() == RoutineDetails.Invocation.TRIGGER)
            .isPresent()
        ? "; by attaching it to a table as a trigger"
        : "";
  }

  /** Says which columns a route reaches, unless those are all that were asked about. */
  private static String extent(AccessModel model, ObjectId object, Route route) {
    if (object.column() != null) {
      return route.columns().isEmpty() ? "; uses it, but does not show it" : "";
    }
    boolean whole =
        model
            .findObject(object)
            .map(SecuredObject::relation)
            .map(RelationDetails::structure)
            .filter(structure -> route.columns().containsAll(structure.columns()))
            .isPresent();
    return (whole || route.columns().isEmpty() ? "" : "; only " + names(route.columns()))
        + (route.tested().isEmpty() ? "" : "; uses but does not show " + names(route.tested()));
  }

  private static String names(List<String> columns) {
    return columns.stream().map(SqlText::name).collect(Collectors.joining(", "));
  }
}
