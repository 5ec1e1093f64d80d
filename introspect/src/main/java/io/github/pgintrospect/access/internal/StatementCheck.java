package io.github.pgintrospect.access.internal;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.AccessPath;
import io.github.pgintrospect.access.Explanation;
import io.github.pgintrospect.access.GrantSql;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.RowSecurity;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SequenceDetails;
import io.github.pgintrospect.access.SetRolePermission;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** Goes through the server's checks for one statement, and collects the SQL for those that fail. */
final class StatementCheck {
  private static final Set<String> WRITES = Set.of("INSERT", "UPDATE", "DELETE");

  private final AccessModel model;
  private final Obstacles obstacles;
  private final RoleGraph graph;
  private final String role;
  private final String privilege;
  private final SecuredObject object;
  private final Set<Explanation.Requirement> requirements = new LinkedHashSet<>();
  private final Set<String> sql = new LinkedHashSet<>();
  private final Set<String> notes = new LinkedHashSet<>();
  private final Set<ObjectId> viewsSeen = new HashSet<>();
  private boolean impossible;

  /** The login connects, and the role, which differs after SET ROLE, runs the statement. */
  StatementCheck(
      AccessModel model,
      Obstacles obstacles,
      RoleGraph graph,
      String login,
      String role,
      String privilege,
      SecuredObject object) {
    this.model = model;
    this.obstacles = obstacles;
    this.graph = graph;
    this.role = role;
    this.privilege = privilege;
    this.object = object;
    ObjectId id = object.id();
    connect(login);
    if (id.schema() != null) {
      need(role, "USAGE", ObjectId.of(ObjectKind.SCHEMA, id.schema()), "to look the name up");
    }
    need(role, privilege, id, "for the statement itself");
    if (obstacles.isUntrusted(graph.number(role), id)) {
      refuse("The language is untrusted, so only superusers can use it.");
    }
    SecuredObject whole = model.findObject(id.withoutColumn()).orElseThrow();
    if (whole.relation() != null) {
      relation(whole, whole.relation());
    }
  }

  boolean allowed() {
    return !impossible && sql.isEmpty();
  }

  Explanation explain(List<SetRolePermission> afterSetRole) {
    RowSecurity rowSecurity = model.rowSecurity(role, privilege, object.id());
    RelationDetails table =
        model.findObject(object.id().withoutColumn()).map(SecuredObject::relation).orElse(null);
    boolean bound = rowSecurity == RowSecurity.FILTERED || rowSecurity == RowSecurity.DENIED;
    return new Explanation(
        role,
        privilege,
        object.id(),
        allowed(),
        List.copyOf(requirements),
        rowSecurity,
        bound && table != null
            ? obstacles.policies(graph.number(role), privilege, table)
            : List.of(),
        afterSetRole,
        impossible ? List.of() : List.copyOf(sql),
        List.copyOf(notes));
  }

  private void connect(String login) {
    ObjectId database = ObjectId.of(ObjectKind.DATABASE, model.snapshot().database());
    RoleEntry entry = model.findRole(login).orElse(null);
    if (entry != null && !entry.login()) {
      notes.add(SqlText.name(login) + " cannot log in, so this holds for a session that sets it.");
    } else if (entry != null && Obstacles.needsConnection(object.id())) {
      need(login, "CONNECT", database, "to connect");
    }
  }

  private void relation(SecuredObject table, RelationDetails details) {
    ObjectId id = object.id();
    if (id.column() != null && model.findObject(id).isEmpty()) {
      notes.add(
          "No column called "
              + SqlText.name(id.column())
              + " has grants of its own. If it exists, the table's privileges decide.");
    }
    if (AclCheck.isCatalogWrite(privilege, table) && !model.has(role, privilege, id)) {
      refuse("Only superusers can write to a system catalog.");
    }
    if (id.column() == null && !model.has(role, privilege, id)) {
      List<String> columns = grantedColumns(role, privilege, id);
      if (!columns.isEmpty()) {
        notes.add("It has " + privilege + " on these columns: " + String.join(", ", columns) + ".");
      }
    }
    if (privilege.equals("INSERT")) {
      sequences(table.id());
    }
    if ((privilege.equals("UPDATE") || privilege.equals("DELETE"))
        && !model.has(role, "SELECT", table.id())) {
      notes.add("A WHERE or RETURNING clause also needs SELECT, which it lacks on the table.");
    }
    rows(role, privilege, table);
    if (details.form() == RelationDetails.Form.MATERIALIZED_VIEW && WRITES.contains(privilege)) {
      refuse("Nobody can write to a materialized view.");
    } else if (details.form() == RelationDetails.Form.FOREIGN_TABLE) {
      notes.add("The user mapping and the other server also have a say, and were not checked.");
    } else if (privilege.equals("SELECT")) {
      view(table);
    } else if (details.form() == RelationDetails.Form.VIEW && WRITES.contains(privilege)) {
      notes.add("Whether the view can pass a write on to a table was not checked.");
    }
  }

  private void sequences(ObjectId table) {
    if (model.snapshot().gaps().stream()
        .anyMatch(g -> g.subject().equals("sequence definitions"))) {
      notes.add("The snapshot does not say which sequences the defaults need.");
    }
    for (SecuredObject candidate : model.snapshot().objects()) {
      if (candidate.sequence() == null) {
        continue;
      }
      for (SequenceDetails.Column fed : candidate.sequence().columns()) {
        if (fed.needsPrivilege() && fed.id().withoutColumn().equals(table)) {
          // nextval takes either privilege.
          boolean byUpdate =
              !model.has(role, "USAGE", candidate.id())
                  && model.has(role, "UPDATE", candidate.id());
          if (!fed.id().equals(object.id())) {
            need(
                role,
                byUpdate ? "UPDATE" : "USAGE",
                candidate.id(),
                "for the default of " + fed.id());
          }
        }
      }
    }
  }

  private void view(SecuredObject view) {
    RelationDetails details = view.relation();
    if (details == null
        || details.form() != RelationDetails.Form.VIEW
        || !viewsSeen.add(view.id())) {
      return;
    }
    // An invoker's view is checked as the current role, even beneath a view with owner's rights.
    String reader = details.securityInvoker() ? role : view.owner();
    String purpose = "to read it for view " + view.id();
    for (RelationDetails.Read read : details.reads()) {
      SecuredObject table = model.findObject(read.table()).orElse(null);
      if (table == null) {
        continue;
      }
      if (model.has(reader, "SELECT", table.id())
          || grantedColumns(reader, "SELECT", table.id()).isEmpty()) {
        need(reader, "SELECT", table.id(), purpose);
      } else {
        read.columns().forEach(c -> need(reader, "SELECT", table.id().withColumn(c), purpose));
      }
      rows(reader, "SELECT", table);
      view(table);
    }
  }

  private List<String> grantedColumns(String holder, String wanted, ObjectId table) {
    if (!model.privileges(ObjectKind.COLUMN).contains(wanted)) {
      return List.of();
    }
    List<String> columns = new ArrayList<>();
    for (SecuredObject candidate : model.snapshot().objects()) {
      ObjectId id = candidate.id();
      if (id.column() != null
          && id.withoutColumn().equals(table)
          && model.has(holder, wanted, id)) {
        columns.add(SqlText.name(id.column()));
      }
    }
    return columns;
  }

  private void rows(String actor, String command, SecuredObject table) {
    if (table.relation() == null
        || model.rowSecurity(actor, command, table.id()) != RowSecurity.DENIED) {
      return;
    }
    notes.add(
        "Row security on %s has no policy for %s by %s. The suggested one admits every row."
            .formatted(table.id(), command, SqlText.role(actor)));
    Set<String> taken = new HashSet<>();
    table.relation().policies().forEach(policy -> taken.add(policy.name()));
    String stem = "allow_" + command.toLowerCase(Locale.ROOT);
    String name = stem;
    for (int n = 2; taken.contains(name) || isProposed(name, table.id(), actor); n++) {
      name = stem + "_" + n;
    }
    sql.add(
        "CREATE POLICY %s ON %s FOR %s TO %s %s (true)"
            .formatted(
                name,
                table.id(),
                command,
                SqlText.role(actor),
                command.equals("INSERT") ? "WITH CHECK" : "USING"));
  }

  /** Views of two owners may each need a policy on one table. */
  private boolean isProposed(String policy, ObjectId table, String actor) {
    String start = "CREATE POLICY " + policy + " ON " + table + " FOR ";
    String end = " TO " + SqlText.role(actor) + " USING (true)";
    return sql.stream().anyMatch(line -> line.startsWith(start) && !line.endsWith(end));
  }

  private void need(String holder, String wanted, ObjectId on, String purpose) {
    if (model.findObject(on.withoutColumn()).isEmpty()) {
      notes.add("The snapshot could not see " + on.describe() + ".");
      return;
    }
    List<AccessPath> paths = model.paths(holder, wanted, on);
    requirements.add(new Explanation.Requirement(holder, wanted, on, purpose, paths));
    if (paths.isEmpty()) {
      sql.add(new GrantSql(model).grant(holder, List.of(wanted), on));
    }
  }

  private void refuse(String reason) {
    impossible = true;
    notes.add(reason);
  }
}
