package io.github.pgintrospect.access.internal.task;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.AccessPath;
import io.github.pgintrospect.access.Explanation;
import io.github.pgintrospect.access.Explanation.Requirement;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Obstacle;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.RowSecurity;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.Attribute;
import io.github.pgintrospect.access.internal.change.Change;
import io.github.pgintrospect.access.internal.change.Draft;
import io.github.pgintrospect.access.internal.change.Grant;
import io.github.pgintrospect.access.internal.change.Line;
import io.github.pgintrospect.access.internal.change.SetAttribute;
import io.github.pgintrospect.access.internal.trace.Verdict;
import io.github.pgintrospect.privilege.ObjectKind;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** What a task needs of a login, with the fix for each thing that is missing. */
final class Checklist {
  private static final int MOST_NAMES = 5;

  final AccessModel model;
  final RoleEntry login;
  final ObjectId database;

  /** The role whose privileges count, which ALTER ROLE may have set for the login's sessions. */
  final String role;

  final List<String> notes = new ArrayList<>();
  final List<String> caveats = new ArrayList<>();
  final Set<Change> fixes = new LinkedHashSet<>();

  /** Of the thousands that a task may have, those that are met are left out. */
  private final Set<Requirement> requirements = new LinkedHashSet<>();

  private final List<Obstacle> obstacles = new ArrayList<>();

  /** Starts with what it takes to connect. */
  Checklist(AccessModel model, String name) throws SQLException {
    this.model = model;
    login =
        model
            .findRole(name)
            .orElseThrow(() -> new SQLException("There is no role " + SqlText.name(name), "42704"));
    database = ObjectId.of(ObjectKind.DATABASE, model.snapshot().database());
    role = Verdict.startsAs(model, name);
    if (!login.login()) {
      stop(Obstacle.Kind.RESERVED, database, SqlText.name(name) + " cannot log in.");
      fixes.add(new SetAttribute(name, Attribute.LOGIN, true));
    }
    List<AccessPath> connects = model.paths(name, "CONNECT", database);
    requirements.add(new Requirement(name, "CONNECT", database, "to connect", connects));
    if (connects.isEmpty()) {
      fixes.add(new Grant(name, List.of("CONNECT"), database));
    }
    if (!role.equals(name)) {
      notes.add("Its sessions start with SET ROLE " + SqlText.name(role) + ".");
    }
  }

  /** Says whether the role has a privilege, and if not, adds it to the fix. */
  boolean need(String privilege, ObjectId object, String purpose) {
    if (model.has(role, privilege, object)) {
      return true;
    }
    lack(privilege, object, purpose);
    fixes.add(new Grant(role, List.of(privilege), object));
    return false;
  }

  void lack(String privilege, ObjectId object, String purpose) {
    requirements.add(new Requirement(role, privilege, object, purpose, List.of()));
  }

  boolean needSchemaOf(ObjectId object) {
    ObjectId schema = ObjectId.of(ObjectKind.SCHEMA, String.valueOf(object.schema()));
    return need("USAGE", schema, "to name what is in it");
  }

  /** Whether policies decide which rows of a table the role reads. */
  boolean isBound(ObjectId table) {
    RowSecurity rows = model.rowSecurity(role, "SELECT", table);
    return rows == RowSecurity.FILTERED || rows == RowSecurity.DENIED;
  }

  /** Takes a sentence with a place for the tables' names. */
  void needToBypass(List<ObjectId> tables, Obstacle.Kind kind, String reason) {
    if (!tables.isEmpty()) {
      stop(kind, tables.get(0), reason.replace("%s", some(tables)));
      fixes.add(new SetAttribute(role, Attribute.BYPASSRLS, true));
    }
  }

  void stop(Obstacle.Kind kind, ObjectId object, String reason) {
    obstacles.add(new Obstacle(kind, object, reason));
  }

  static String some(List<?> things) {
    List<String> first = things.stream().limit(MOST_NAMES).map(String::valueOf).toList();
    int rest = things.size() - first.size();
    return String.join(", ", first) + (rest == 0 ? "" : " and " + rest + " more");
  }

  Explanation answer(String task) {
    return new Explanation(
        login.name(),
        task,
        database,
        obstacles.isEmpty() && requirements.stream().allMatch(Requirement::met),
        List.copyOf(requirements),
        RowSecurity.OFF,
        List.of(),
        List.of(),
        Line.plain(new Draft(model).run(List.copyOf(fixes))),
        Stream.of(obstacles.stream().map(Obstacle::reason), caveats.stream(), notes.stream())
            .flatMap(lines -> lines)
            .toList(),
        false,
        obstacles,
        caveats);
  }
}
