package io.github.pgintrospect.access.internal.trace;

import io.github.pgintrospect.access.Explanation;
import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.Holders;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RoleExplanation;
import io.github.pgintrospect.access.Route;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.model.SnapshotModel;
import io.github.pgintrospect.privilege.ColumnPrivilege;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.TablePrivilege;
import io.github.pgintrospect.role.RoleRight;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Adds to a snapshot's model the answers that take a {@link Trace}. */
public final class TracingModel extends SnapshotModel {
  /** What a snapshot must not lack, if all routes are to be found in it. */
  private static final Set<Gap.Kind> ROUTE_GAPS =
      EnumSet.of(Gap.Kind.FOCUS, Gap.Kind.STRUCTURE, Gap.Kind.ROUTINES, Gap.Kind.COLUMNS);

  private @Nullable Relations relations;
  private @Nullable Routes routes;

  public TracingModel(Snapshot snapshot) {
    super(snapshot);
  }

  @Override
  public Explanation why(String role, String privilege, ObjectId object) throws SQLException {
    requireRole(role);
    return Verdict.forLogin(relations(), role, typical(privilege, object));
  }

  /** The statement that stands for a privilege. */
  public Statement typical(String privilege, ObjectId object) throws SQLException {
    require(privilege, object);
    return new Typical(relations())
        .statement(isOwner(privilege) ? null : named(privilege, object), object);
  }

  @Override
  public RoleExplanation why(String role, RoleRight right, String target) throws SQLException {
    return new RoleRights(relations()).why(requireRealRole(role), right, requireRealRole(target));
  }

  @Override
  public List<RoleExplanation> who(RoleRight right, String target) throws SQLException {
    return new RoleRights(relations()).who(right, requireRealRole(target));
  }

  @Override
  public synchronized Holders who(String privilege, ObjectId object) throws SQLException {
    Holders direct = super.who(privilege, object);
    TablePrivilege command = isOwner(privilege) ? null : command(privilege, object);
    if (command == null) {
      return direct;
    }
    List<Route> all = new ArrayList<>(routes().to(command, object));
    all.addAll(routes().unfollowed(command, object));
    List<String> caveats = new ArrayList<>();
    snapshot().gaps().stream()
        .filter(gap -> ROUTE_GAPS.contains(gap.kind()))
        .forEach(gap -> caveats.add("Routes through " + gap.subject() + ": " + gap.reason() + "."));
    if (caveats.isEmpty()
        && snapshot().objects().stream()
            .filter(each -> each.relation() != null && !each.system())
            .map(each -> relations().find(each.id()))
            .anyMatch(table -> table != null && !table.isKnown())) {
      caveats.add(
          "The snapshot lacks the full structure of tables and views, so routes through them may be missing.");
    }
    return new Holders(
        direct.permissions(), direct.onColumns(), direct.afterSetRole(), all, caveats);
  }

  @Override
  public synchronized List<Route> routes(String privilege, ObjectId object) {
    TablePrivilege command = command(privilege, object);
    return command == null ? List.of() : List.copyOf(routes().to(command, object));
  }

  @Override
  public synchronized List<Route> unfollowedRoutes() {
    return List.copyOf(routes().unfollowed());
  }

  /** Returns null unless the privilege is one that reads or changes a table's rows. */
  private @Nullable TablePrivilege command(String privilege, ObjectId object) {
    Privilege named = named(privilege, object);
    Privilege whole =
        named instanceof ColumnPrivilege ? TablePrivilege.valueOf(named.name()) : named;
    return whole instanceof TablePrivilege command && Routes.COMMANDS.contains(command)
        ? command
        : null;
  }

  private Routes routes() {
    if (routes == null) {
      routes = new Routes(relations());
    }
    return routes;
  }

  /** Made when it is first needed, which is never in most audits. */
  private synchronized Relations relations() {
    if (relations == null) {
      relations = new Relations(this);
    }
    return relations;
  }

  private void requireRole(String role) throws SQLException {
    if (!role.equals(Snapshot.PUBLIC)) {
      requireRealRole(role);
    }
  }

  private String requireRealRole(String role) throws SQLException {
    if (findRole(role).isEmpty()) {
      throw new SQLException("There is no role " + SqlText.name(role), "42704");
    }
    return role;
  }
}
