package io.github.pgintrospect.access.internal.model;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.AccessPath;
import io.github.pgintrospect.access.Explanation;
import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.GrantSql;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RelationStructure;
import io.github.pgintrospect.access.RelationStructure.Dependency;
import io.github.pgintrospect.access.RelationStructure.Part;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.RowPolicy;
import io.github.pgintrospect.access.RowSecurity;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SequenceDetails;
import io.github.pgintrospect.access.SetRolePermission;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Goes through the server's checks for one statement, and collects the SQL for those that fail. */
final class StatementCheck {
  private static final Set<String> WRITES = Set.of("INSERT", "UPDATE", "DELETE");

  private final AccessModel model;
  private final Obstacles obstacles;
  private final RoleGraph graph;
  private final String role;
  private final String privilege;
  private final Privilege asked;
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
      Privilege asked,
      SecuredObject object) {
    this.model = model;
    this.obstacles = obstacles;
    this.graph = graph;
    this.role = role;
    this.privilege = asked.sqlName();
    this.asked = asked;
    this.object = object;
    ObjectId id = object.id();
    connect(login);
    if (id.schema() != null) {
      need(role, "USAGE", ObjectId.of(ObjectKind.SCHEMA, id.schema()), "to look the name up");
    }
    SecuredObject whole = model.findObject(id.withoutColumn()).orElseThrow();
    needWhole(role, id, whole, "for the statement itself");
    if (obstacles.isUntrusted(graph.number(role), id)) {
      refuse("The language is untrusted, so only superusers can use it.");
    }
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
        bound && table != null ? obstacles.policies(graph.number(role), asked, table) : List.of(),
        afterSetRole,
        impossible ? List.of() : List.copyOf(sql),
        List.copyOf(notes));
  }

  private void connect(String login) {
    ObjectId database = ObjectId.of(ObjectKind.DATABASE, model.snapshot().database());
    RoleEntry entry = model.findRole(login).orElse(null);
    if (entry != null && !entry.login()) {
      notes.add(SqlText.name(login) + " cannot log in, so this holds for a session that sets it.");
    } else if (entry != null
        && (Obstacles.needsConnection(object.id())
            || (object.id().equals(database) && !privilege.equals("CONNECT")))) {
      need(login, "CONNECT", database, "to connect");
    }
  }

  /** Grants on all of a table's columns do the work of one on the table. */
  private void needWhole(String holder, ObjectId id, SecuredObject whole, String purpose) {
    RelationStructure structure = structure(whole);
    if (structure != null
        && id.column() == null
        && !structure.columns().isEmpty()
        && model.privileges(ObjectKind.COLUMN).contains(privilege)
        && !model.has(holder, privilege, id)
        && structure.columns().stream()
            .allMatch(c -> model.has(holder, privilege, id.withColumn(c)))) {
      structure.columns().forEach(c -> need(holder, privilege, id.withColumn(c), purpose));
      return;
    }
    need(holder, privilege, id, purpose);
    if (whole.relation() != null && id.column() == null && !model.has(holder, privilege, id)) {
      List<String> columns = grantedColumns(holder, privilege, id);
      if (!columns.isEmpty()) {
        notes.add(
            "%s has %s on these columns of %s: %s."
                .formatted(SqlText.role(holder), privilege, id, String.join(", ", columns)));
      }
    }
  }

  private void relation(SecuredObject table, RelationDetails details) {
    ObjectId id = object.id();
    if (details.structure() == null) {
      notes.add(
          "The snapshot lacks the structure of tables and views, so column names, writes through"
              + " views, and what defaults and policies use were not checked.");
    }
    if (AclCheck.isCatalogWrite(asked, table) && !model.has(role, privilege, id)) {
      refuse("Only superusers can write to a system catalog.");
    }
    if ((privilege.equals("UPDATE") || privilege.equals("DELETE"))
        && !model.has(role, "SELECT", table.id())) {
      notes.add("A WHERE or RETURNING clause also needs SELECT, which it lacks on the table.");
    }
    if (privilege.equals("SELECT")) {
      rows(role, privilege, table);
      view(table);
    } else if (WRITES.contains(privilege)) {
      write(role, table, details);
    } else if (privilege.equals("TRUNCATE")
        && (details.form() == RelationDetails.Form.VIEW
            || details.form() == RelationDetails.Form.MATERIALIZED_VIEW)) {
      refuse("Nobody can truncate a view.");
    } else if (privilege.equals("TRUNCATE") && details.rowSecurity()) {
      notes.add("Row security does not limit TRUNCATE, which removes every row.");
    }
  }

  /** A simple view passes the write on, to be checked as its owner or its caller. */
  private void write(String writer, SecuredObject table, RelationDetails details) {
    RelationStructure structure = details.structure();
    if (privilege.equals("INSERT")) {
      defaults(table);
    }
    rows(writer, privilege, table);
    if (details.form() == RelationDetails.Form.MATERIALIZED_VIEW) {
      refuse("Nobody can write to a materialized view.");
    }
    if (details.form() != RelationDetails.Form.VIEW
        || structure == null
        || !viewsSeen.add(table.id())) {
      return;
    }
    if (structure.insteadOf().contains(privilege)) {
      notes.add(
          "A trigger or rule of view "
              + table.id()
              + " does the write. What that needs was not checked.");
      return;
    }
    SecuredObject target =
        structure.writesTo() == null ? null : model.findObject(structure.writesTo()).orElse(null);
    if (target == null || target.relation() == null) {
      refuse(
          "View "
              + table.id()
              + " is not updatable, and has no INSTEAD OF trigger for "
              + privilege
              + ".");
      return;
    }
    String next = details.securityInvoker() ? role : table.owner();
    needWhole(next, target.id(), target, "to write to it for view " + table.id());
    write(next, target, target.relation());
  }

  /** Defaults run as the caller, even beneath a view with its owner's rights. */
  private void defaults(SecuredObject table) {
    if (model.snapshot().lacks(Gap.Kind.SEQUENCE_DEFINITIONS)) {
      notes.add("The snapshot does not say which sequences the defaults need.");
    }
    for (SecuredObject candidate : model.snapshot().objects()) {
      if (candidate.sequence() == null) {
        continue;
      }
      for (SequenceDetails.Column fed : candidate.sequence().columns()) {
        if (fed.needsPrivilege() && fed.id().withoutColumn().equals(table.id())) {
          // nextval takes either privilege.
          boolean byUpdate =
              !model.has(role, "USAGE", candidate.id())
                  && model.has(role, "UPDATE", candidate.id());
          needForDefault(byUpdate ? "UPDATE" : "USAGE", candidate.id(), fed.id());
        }
      }
    }
    for (Dependency called : dependencies(table, Part.DEFAULT)) {
      needForDefault("EXECUTE", called.object(), table.id().withColumn(called.name()));
    }
  }

  private void needForDefault(String wanted, ObjectId on, ObjectId column) {
    if (!column.equals(object.id())) {
      need(role, wanted, on, "for the default of " + column);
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
    for (RelationDetails.Read read : details.reads()) {
      SecuredObject table = model.findObject(read.table()).orElse(null);
      if (table != null) {
        read(reader, table.id(), read.columns(), "to read it for view " + view.id());
        rows(reader, "SELECT", table);
        view(table);
      }
    }
    for (Dependency called : dependencies(view, Part.QUERY)) {
      need(role, "EXECUTE", called.object(), "to call it for view " + view.id());
    }
  }

  private void read(String reader, ObjectId table, List<String> columns, String purpose) {
    if (model.has(reader, "SELECT", table) || grantedColumns(reader, "SELECT", table).isEmpty()) {
      need(reader, "SELECT", table, purpose);
    } else {
      columns.forEach(column -> need(reader, "SELECT", table.withColumn(column), purpose));
    }
  }

  /** A policy reads as the role that it binds, but calls routines as the current role. */
  private void policy(String actor, String command, SecuredObject table, RowPolicy policy) {
    List<Dependency> used = new ArrayList<>();
    if (!command.equals("INSERT") || policy.check() == null) {
      used.addAll(dependencies(table, Part.POLICY_USING));
    }
    if (command.equals("INSERT") || command.equals("UPDATE")) {
      used.addAll(dependencies(table, Part.POLICY_CHECK));
    }
    used.removeIf(dependency -> !dependency.name().equals(policy.name()));
    String purpose = "for policy " + SqlText.name(policy.name()) + " on " + table.id();
    for (Dependency dependency : used) {
      ObjectId id = dependency.object();
      SecuredObject whole = model.findObject(id.withoutColumn()).orElse(null);
      if (whole == null || id.kind() == ObjectKind.ROUTINE) {
        need(role, "EXECUTE", id, purpose);
      } else {
        read(actor, whole.id(), id.column() == null ? List.of() : List.of(id.column()), purpose);
        view(whole);
      }
    }
  }

  private static @Nullable RelationStructure structure(SecuredObject table) {
    return table.relation() == null ? null : table.relation().structure();
  }

  private static List<Dependency> dependencies(SecuredObject table, Part part) {
    RelationStructure structure = structure(table);
    return structure == null
        ? List.of()
        : structure.dependencies().stream().filter(each -> each.part() == part).toList();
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
    RelationDetails details = table.relation();
    if (details == null) {
      return;
    }
    if (details.form() == RelationDetails.Form.FOREIGN_TABLE) {
      notes.add("The user mapping and the other server also have a say, and were not checked.");
    }
    RowSecurity treatment = model.rowSecurity(actor, command, table.id());
    if (treatment == RowSecurity.FILTERED || treatment == RowSecurity.DENIED) {
      obstacles
          .policies(graph.number(actor), TablePrivilege.valueOf(command), details)
          .forEach(each -> policy(actor, command, table, each));
    }
    if (treatment != RowSecurity.DENIED) {
      return;
    }
    notes.add(
        "Row security on %s has no policy for %s by %s. The suggested one admits every row."
            .formatted(table.id(), command, SqlText.role(actor)));
    Set<String> taken = new HashSet<>();
    details.policies().forEach(policy -> taken.add(policy.name()));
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
