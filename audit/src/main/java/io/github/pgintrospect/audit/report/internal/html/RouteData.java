package io.github.pgintrospect.audit.report.internal.html;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Route;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.privilege.ObjectKind;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The routes that {@code who} names, for {@code access.js}. Equal sets of roles are stored once.
 */
final class RouteData {
  private record Takers(List<String> roles, List<List<String>> afterSetRole) {}

  private final Report report;
  private final Map<Takers, Integer> numbers = new HashMap<>();
  private final ObjectNode out = JsonNodeFactory.instance.objectNode();
  private final ArrayNode takers = out.putArray("takers");

  private RouteData(Report report) {
    this.report = report;
  }

  static ObjectNode of(Report report) {
    return new RouteData(report).all();
  }

  private ObjectNode all() {
    ArrayNode routes = out.putArray("routes");
    for (SecuredObject object : report.snapshot().objects()) {
      if (object.id().withoutColumn().kind() == ObjectKind.TABLE
          && report.filter().includes(object)) {
        add(object.id(), routes);
      }
    }
    ArrayNode unfollowed = out.putArray("unfollowed");
    for (Route route : report.model().unfollowedRoutes()) {
      if (isReported(route)) {
        ObjectNode node = describe(route, unfollowed.addObject());
        PageData.putText(node, "reason", route.unfollowed());
        node.put("actor", route.actor() == null ? null : SqlText.role(route.actor()));
      }
    }
    return out.putPOJO("routeCaveats", caveats());
  }

  /** They are about the snapshot, so any table gives them. */
  private List<String> caveats() {
    for (SecuredObject object : report.snapshot().objects()) {
      if (object.relation() != null) {
        try {
          return report.model().who("SELECT", object.id()).caveats();
        } catch (SQLException e) {
          throw new IllegalStateException("The model lacks a table of its own snapshot", e);
        }
      }
    }
    return List.of();
  }

  private void add(ObjectId object, ArrayNode routes) {
    for (String privilege : report.model().privileges(object.kind())) {
      for (Route route : report.model().routes(privilege, object)) {
        if (isReported(route)) {
          describe(route, routes.addObject())
              .put("target", object.describe())
              .put("privilege", privilege)
              .putPOJO("columns", route.columns().stream().map(SqlText::name).toList())
              .putPOJO("tested", route.tested().stream().map(SqlText::name).toList());
        }
      }
    }
  }

  private boolean isReported(Route route) {
    return route.roles().stream().anyMatch(report.filter()::includesRole)
        || route.afterSetRole().stream()
            .anyMatch(chain -> report.filter().includesRole(chain.get(0)));
  }

  private ObjectNode describe(Route route, ObjectNode node) {
    ObjectId entrance = route.hops().get(0).object();
    return node.put("words", route.describe())
        .put("kind", Words.of(entrance.kind()))
        .put("entrance", entrance.toString())
        .put(
            "takers",
            numbers.computeIfAbsent(new Takers(route.roles(), route.afterSetRole()), this::number));
  }

  /** Stores each role with the role that it must set first, if any. */
  private int number(Takers those) {
    ArrayNode pairs = takers.addArray();
    for (String role : those.roles()) {
      if (report.filter().includesRole(role)) {
        pairs.addArray().add(SqlText.role(role));
      }
    }
    for (List<String> chain : those.afterSetRole()) {
      if (report.filter().includesRole(chain.get(0))) {
        pairs
            .addArray()
            .add(SqlText.role(chain.get(0)))
            .add(SqlText.role(chain.get(chain.size() - 1)));
      }
    }
    return takers.size() - 1;
  }
}
