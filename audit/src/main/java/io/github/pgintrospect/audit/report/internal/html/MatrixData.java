package io.github.pgintrospect.audit.report.internal.html;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.AccessPath;
import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.Blocker;
import io.github.pgintrospect.access.MembershipEntry;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.RowPolicy;
import io.github.pgintrospect.access.RowSecurity;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SetRolePermission;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.internal.likeness.Likeness;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.privilege.ObjectKind;
import java.nio.IntBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The role-by-object matrix, for {@code access.js}.
 *
 * <p>The model decides every cell, so that the page never checks a permission itself. Equal cells,
 * rows and grants are stored once. Paths would be most of the file, so the page gets their two
 * halves, an object's grants and the memberships, and joins them when a cell is opened.
 */
final class MatrixData {
  // The flags of one privilege in one cell. Each blocker has a bit of its own after them.
  private static final int HELD = 1;
  private static final int AFTER_SET_ROLE = 2;
  private static final int GRANTABLE = 4;
  private static final int ROWS_FILTERED = 8;
  private static final int FIRST_BLOCKER = 16;
  private static final List<Blocker> BLOCKERS = List.of(Blocker.values());

  private final AccessModel model;
  private final List<String> predefinedInUse;
  private final Map<String, Integer> columns = new HashMap<>();
  private final Map<ObjectKind, Map<IntBuffer, Integer>> cellNumbers =
      new EnumMap<>(ObjectKind.class);
  private final Map<IntBuffer, Integer> rowNumbers = new HashMap<>();
  private final Map<List<String>, Integer> columnNameNumbers = new HashMap<>();
  private final Map<ObjectKind, List<Grant>> builtInByKind = new EnumMap<>(ObjectKind.class);
  private final Map<Grant, Integer> grantNumbers = new HashMap<>();
  private final Map<ObjectId, Map<Integer, int[]>> tablesWithColumns = new HashMap<>();
  private final Function<SecuredObject, Integer> rowOfLike;
  private final Function<SecuredObject, int[]> grantsOfLike;
  private final ArrayNode cells;
  private final ArrayNode rows;
  private final ArrayNode grants;
  private final ArrayNode columnNames;
  private final Iterator<SetRolePermission> switches;
  private @Nullable SetRolePermission nextSwitch;

  private record Grant(AccessPath.Source source, AclEntry entry) {}

  private MatrixData(Report report, ObjectNode out) {
    model = report.model();
    predefinedInUse =
        report.snapshot().memberships().stream()
            .map(MembershipEntry::role)
            .filter(role -> model.findRole(role).filter(RoleEntry::predefined).isPresent())
            .distinct()
            .toList();
    for (SecuredObject object : report.snapshot().objects()) {
      if (object.id().column() != null) {
        tablesWithColumns.put(object.id().withoutColumn(), Map.of());
      }
    }
    Likeness likeness = new Likeness(model);
    rowOfLike = likeness.once(this::row);
    grantsOfLike =
        likeness.once(object -> grantsOn(object).stream().mapToInt(this::number).toArray());
    cells = out.putArray("cells");
    cells.addObject().putArray("marks");
    rows = out.putArray("rows");
    grants = out.putArray("grants");
    columnNames = out.putArray("columnNames");
    switches = model.setRolePermissions(report.filter()).iterator();
    nextSwitch = switches.hasNext() ? switches.next() : null;
  }

  static void write(Report report, ObjectNode out) {
    MatrixData matrix = new MatrixData(report, out);
    out.putPOJO("blockers", BLOCKERS.stream().map(Blocker::describe).toList());
    ObjectNode privileges = out.putObject("privileges");
    for (ObjectKind kind : ObjectKind.values()) {
      privileges.putPOJO(Words.of(kind), report.model().privileges(kind));
    }
    ArrayNode names = out.putArray("columns");
    Stream<String> ordinary =
        report.snapshot().roles().stream()
            .filter(RoleEntry::ordinary)
            .sorted(Comparator.comparing(role -> !role.login()))
            .map(RoleEntry::name);
    for (String role : Stream.concat(Stream.of(Snapshot.PUBLIC), ordinary).toList()) {
      if (report.filter().includesRole(role)) {
        matrix.columns.put(role, names.size());
        names.add(SqlText.role(role));
      }
    }
    // A column comes right after its table.
    Map<ObjectId, ObjectNode> objects =
        new TreeMap<>(
            Comparator.comparing(ObjectId::withoutColumn).thenComparing(Comparator.naturalOrder()));
    for (SecuredObject object : report.snapshot().objects()) {
      if (report.filter().includes(object)) {
        objects.put(object.id(), matrix.describe(object, out.objectNode()));
      }
    }
    out.putArray("objects").addAll(objects.values());
  }

  private ObjectNode describe(SecuredObject object, ObjectNode out) {
    ObjectId id = object.id();
    out.put("name", id.toString())
        .put("kind", Words.of(id.kind()))
        .put("type", object.typeName())
        .put("owner", SqlText.role(object.owner()))
        .put("row", tablesWithColumns.containsKey(id) ? row(object) : rowOfLike.apply(object))
        .putPOJO("grants", grantsOfLike.apply(object));
    while (nextSwitch != null && nextSwitch.permission().object().equals(id)) {
      nextSwitch = switches.hasNext() ? switches.next() : null;
    }
    String schema = id.kind() == ObjectKind.SCHEMA ? id.name() : id.schema();
    if (schema != null) {
      out.put("schema", SqlText.name(schema));
    }
    if (id.column() != null) {
      out.put("table", id.withoutColumn().toString());
    }
    if (object.routine() != null && object.routine().securityDefiner()) {
      out.put("definer", true);
    }
    PageData.putText(out, "comment", object.comment());
    PageData.putText(out, "extension", object.extension());
    RelationDetails relation = object.relation();
    if (relation != null && relation.structure() != null) {
      out.put(
          "columns",
          columnNameNumbers.computeIfAbsent(
              relation.structure().columns(),
              all -> columnNames.addPOJO(all.stream().map(SqlText::name).toList()).size() - 1));
    }
    if (relation != null && (relation.rowSecurity() || !relation.policies().isEmpty())) {
      out.put(
          "rowSecurity",
          !relation.rowSecurity() ? "off" : relation.forceRowSecurity() ? "forced" : "on");
      ArrayNode policies = out.putArray("policies");
      relation.policies().forEach(policy -> describe(policy, policies.addObject()));
    }
    return out;
  }

  private static void describe(RowPolicy policy, ObjectNode out) {
    out.put("name", SqlText.name(policy.name()))
        .put("command", policy.command())
        .put("permissive", policy.permissive())
        .putPOJO("roles", PageData.roleNames(policy.roles()));
    PageData.putText(out, "using", policy.using());
    PageData.putText(out, "check", policy.check());
  }

  private int row(SecuredObject object) {
    ObjectId id = object.id();
    List<String> privileges = model.privileges(id.kind());
    boolean secured =
        model
            .findObject(id.withoutColumn())
            .map(SecuredObject::relation)
            .filter(RelationDetails::rowSecurity)
            .isPresent();
    Map<Integer, int[]> flags = new HashMap<>();
    Function<Integer, int[]> none = column -> new int[privileges.size()];
    for (int i = 0; i < privileges.size(); i++) {
      for (Permission permission : model.permissions(privileges.get(i), id)) {
        Integer column = columns.get(permission.role());
        if (column != null) {
          flags.computeIfAbsent(column, none)[i] = HELD | flags(permission, secured);
        }
      }
    }
    // The stream is in the snapshot's order, as the objects are.
    while (nextSwitch != null && nextSwitch.permission().object().equals(id)) {
      Permission permission = nextSwitch.permission();
      Integer column = columns.get(nextSwitch.role());
      if (column != null) {
        flags.computeIfAbsent(column, none)[privileges.indexOf(permission.privilege())] =
            AFTER_SET_ROLE | flags(permission, secured);
      }
      nextSwitch = switches.hasNext() ? switches.next() : null;
    }
    tablesWithColumns.replace(id, flags);
    if (id.column() != null) {
      addFromTable(id, flags);
    }
    int[] row = new int[columns.size()];
    flags.forEach((column, cell) -> row[column] = cell(id.kind(), privileges, cell));
    return rowNumbers.computeIfAbsent(IntBuffer.wrap(row), key -> rows.addPOJO(row).size() - 1);
  }

  /** The stream leaves out of a column what SET ROLE gives on its whole table. */
  private void addFromTable(ObjectId column, Map<Integer, int[]> flags) {
    List<String> privileges = model.privileges(ObjectKind.COLUMN);
    for (var table : tablesWithColumns.getOrDefault(column.withoutColumn(), Map.of()).entrySet()) {
      int[] cell = flags.computeIfAbsent(table.getKey(), role -> new int[privileges.size()]);
      for (int i = 0; i < cell.length; i++) {
        int onTable = model.privileges(ObjectKind.TABLE).indexOf(privileges.get(i));
        if (cell[i] == 0 && onTable >= 0) {
          cell[i] = table.getValue()[onTable];
        }
      }
    }
  }

  private int flags(Permission permission, boolean secured) {
    int flags = permission.grantable() ? GRANTABLE : 0;
    for (Blocker blocker : permission.blockedBy()) {
      flags |= FIRST_BLOCKER << BLOCKERS.indexOf(blocker);
    }
    boolean filtered =
        secured
            && model.rowSecurity(permission.role(), permission.privilege(), permission.object())
                == RowSecurity.FILTERED;
    return filtered ? flags | ROWS_FILTERED : flags;
  }

  /** Returns the number of a cell, which is 0 for no access. */
  private int cell(ObjectKind kind, List<String> privileges, int[] flags) {
    return cellNumbers
        .computeIfAbsent(kind, key -> new HashMap<>())
        .computeIfAbsent(
            IntBuffer.wrap(flags),
            key -> {
              ArrayNode marks = cells.arrayNode();
              for (int i = 0; i < flags.length; i++) {
                if (flags[i] != 0) {
                  marks.addArray().add(privileges.get(i)).add(flags[i]);
                }
              }
              if (marks.isEmpty()) {
                return 0;
              }
              cells.addObject().put("possible", flags.length).set("marks", marks);
              return cells.size() - 1;
            });
  }

  private List<Grant> grantsOn(SecuredObject object) {
    List<Grant> found = new ArrayList<>();
    for (AclEntry entry : object.acl()) {
      AccessPath.Source source = AccessPath.Source.GRANT;
      if (entry.grantee().equals(Snapshot.PUBLIC)) {
        source = AccessPath.Source.PUBLIC;
      } else if (entry.grantee().equals(object.owner()) && entry.grantor().equals(object.owner())) {
        source = AccessPath.Source.OWNER;
      }
      found.add(new Grant(source, entry));
    }
    if (object.id().column() == null) {
      ObjectId id = object.id();
      // Only among the system's objects does it differ within a kind.
      found.addAll(
          object.system()
              ? builtIn(id)
              : builtInByKind.computeIfAbsent(id.kind(), kind -> builtIn(id)));
    }
    return found;
  }

  private List<Grant> builtIn(ObjectId object) {
    List<Grant> found = new ArrayList<>();
    for (String role : predefinedInUse) {
      List<String> privileges =
          model.privileges(object.kind()).stream()
              .filter(privilege -> needsNoGrant(role, privilege, object))
              .toList();
      if (!privileges.isEmpty()) {
        found.add(
            new Grant(
                AccessPath.Source.PREDEFINED_ROLE,
                new AclEntry(role, role, privileges, List.of())));
      }
    }
    return found;
  }

  private boolean needsNoGrant(String role, String privilege, ObjectId object) {
    for (AccessPath path : model.paths(role, privilege, object)) {
      if (path.source() == AccessPath.Source.PREDEFINED_ROLE && path.holder().equals(role)) {
        return true;
      }
    }
    return false;
  }

  private int number(Grant grant) {
    return grantNumbers.computeIfAbsent(
        grant,
        key -> {
          grants
              .addObject()
              .put("source", Words.of(grant.source()))
              .put("holder", SqlText.role(grant.entry().grantee()))
              .put("grantor", SqlText.role(grant.entry().grantor()))
              .putPOJO("privileges", grant.entry().privileges())
              .putPOJO("grantable", grant.entry().grantable());
          return grants.size() - 1;
        });
  }
}
