package io.github.pgintrospect.access.internal.read;

import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.DefaultPrivileges;
import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RoutineDetails;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SequenceDetails;
import io.github.pgintrospect.access.SnapshotOptions;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Greenplum;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.Rows;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.internal.kind.Descriptor;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Reads every object that has privileges, with one query for each kind. */
final class ObjectReader {
  private static final String DEFAULTS =
      """
      SELECT d.defaclrole, n.nspname, d.defaclobjtype, d.defaclacl::text AS acl
      FROM pg_default_acl d LEFT JOIN pg_namespace n ON n.oid = d.defaclnamespace
      """;

  /** An object whose references to others are still OIDs. */
  private record Draft(
      ObjectId id,
      long oid,
      String owner,
      List<AclEntry> acl,
      @Nullable List<AclEntry> initialAcl,
      boolean system,
      @Nullable String extension,
      @Nullable String comment,
      long parent,
      @Nullable RelationDetails relation,
      @Nullable RoutineDetails routine) {}

  private final int major;
  private final boolean greenplum;
  private final RoleReader roles;
  private final Gaps gaps;
  private final AclReader acls;
  private final Annotations annotations;
  private final RelationReader relations;
  private final StructureReader structures;

  private final List<Draft> drafts = new ArrayList<>();
  private final Map<Long, ObjectId> relationIds = new HashMap<>();
  private final Map<Long, ObjectId> typeIds = new HashMap<>();
  private final Map<String, String> schemas = new HashMap<>();
  private final List<DefaultPrivileges> defaults = new ArrayList<>();

  ObjectReader(
      Catalog catalog,
      RoleReader roles,
      StructureReader structures,
      @Nullable Focus focus,
      Gaps gaps,
      SnapshotOptions options,
      boolean greenplum)
      throws SQLException {
    this.major = catalog.major();
    this.greenplum = greenplum;
    this.roles = roles;
    this.gaps = gaps;
    acls = new AclReader(catalog, roles);
    annotations =
        focus == null
            ? Annotations.read(catalog, gaps)
            : new Annotations(Map.of(), Map.of(), Map.of());
    relations = new RelationReader(catalog, roles, structures, gaps);
    this.structures = structures;
    for (ObjectKind kind : ObjectKind.values()) {
      String sql =
          focus == null ? ObjectQueries.sql(kind) : ObjectQueries.focused(kind, focus, structures);
      if (sql == null || kind == ObjectKind.SEQUENCE || kind.privileges(major).isEmpty()) {
        continue;
      }
      Query<List<Draft>> query = Query.live(sql, rows -> rows.list(row -> draft(kind, row)));
      Object[] arguments =
          kind == ObjectKind.ROUTINE || kind == ObjectKind.TYPE
              ? focus == null
                  ? new Object[] {options.allSystemObjects()}
                  : new Object[] {true, List.copyOf(focus.names())}
              : new Object[0];
      Gap.Kind gap = Gap.Kind.hiding(kind).orElse(null);
      List<Draft> found =
          gap == null
              ? catalog.ask(query, arguments)
              : gaps.attempt(gap, () -> catalog.ask(query, arguments), List.of());
      if (kind == ObjectKind.LARGE_OBJECT && found.size() > ObjectQueries.MOST_LARGE_OBJECTS) {
        found = found.subList(0, ObjectQueries.MOST_LARGE_OBJECTS);
        gaps.add(
            Gap.Kind.LARGE_OBJECTS,
            "only the first " + found.size() + " were read, those with grants first");
      }
      drafts.addAll(found);
    }
    if (!structures.brief) {
      gaps.attempt(
          Gap.Kind.DEFAULT_PRIVILEGES,
          () -> catalog.ask(Query.live(DEFAULTS, this::readDefaults)),
          false);
    }
  }

  private Draft draft(ObjectKind queried, Rows row) throws SQLException {
    boolean isRelation = queried == ObjectKind.TABLE;
    String relkind = isRelation ? row.text("relkind") : "";
    ObjectKind kind = relkind.equals("S") ? ObjectKind.SEQUENCE : queried;
    ObjectId id = id(kind, row);
    if (kind == ObjectKind.ROUTINE && String.valueOf(id.arguments()).contains("???")) {
      gaps.add(Gap.Kind.ARGUMENT_TYPES, "a type was dropped during the snapshot", id);
    }
    long oid = row.number("oid");
    long catalog = row.number("catalog");
    if (isRelation || kind == ObjectKind.TYPE) {
      (isRelation ? relationIds : typeIds).put(oid, id);
    }
    Annotations.Address whole = new Annotations.Address(catalog, oid, 0);
    String owner = roles.name(row.number("owner"));
    List<AclEntry> acl = acls.current(kind, row.text("acl"));
    String extension = annotations.extensions().get(whole);
    String schema = kind == ObjectKind.SCHEMA ? id.name() : String.valueOf(id.schema());
    boolean builtIn = schema.startsWith("pg_");
    List<AclEntry> initial = null;
    // The server records no initial grants for information_schema.
    if ((builtIn || extension != null) && !annotations.initial().isEmpty()) {
      int column = kind == ObjectKind.COLUMN ? row.integer("attnum") : 0;
      String text = annotations.initial().get(new Annotations.Address(catalog, oid, column));
      initial = acls.parse(kind, text != null ? text : kind.defaultAcl(owner, major).toString());
    }
    boolean system =
        builtIn
            || schema.equals("information_schema")
            || (greenplum && schema.equals(Greenplum.TOOLKIT));
    RelationDetails outline = kind == ObjectKind.TABLE ? relations.outline(relkind, row) : null;
    if (!system && outline != null && outline.form() == RelationDetails.Form.RELATION) {
      gaps.add(
          Gap.Kind.RELATION_KIND,
          "relkind '" + relkind + "' is unknown, so only grants were read",
          id);
    }
    return new Draft(
        id,
        oid,
        owner,
        acl,
        acl.equals(initial) ? null : initial,
        system || (kind == ObjectKind.TYPE && row.bool("implicit")),
        extension,
        isRelation ? annotations.comments().get(whole) : null,
        isRelation || kind == ObjectKind.TYPE ? row.optionalNumber("parent").orElse(oid) : oid,
        outline,
        kind == ObjectKind.ROUTINE ? routine(row) : null);
  }

  private ObjectId id(ObjectKind kind, Rows row) throws SQLException {
    return new ObjectId(
        kind,
        Descriptor.of(kind).inSchema() ? schema(row) : null,
        row.text("name"),
        kind == ObjectKind.ROUTINE ? row.text("arguments") : null,
        kind == ObjectKind.COLUMN ? row.text("attname") : null);
  }

  private String schema(Rows row) throws SQLException {
    return schemas.computeIfAbsent(row.text("schema"), name -> name);
  }

  private static RoutineDetails routine(Rows row) throws SQLException {
    return new RoutineDetails(
        switch (row.text("prokind")) {
          case "p" -> RoutineDetails.Form.PROCEDURE;
          case "a" -> RoutineDetails.Form.AGGREGATE;
          default -> RoutineDetails.Form.FUNCTION;
        },
        row.bool("prosecdef"),
        row.optionalText("path").map(SearchPaths::parse).orElse(null),
        RoutineDetails.Invocation.valueOf(row.text("invocation")),
        null);
  }

  private boolean readDefaults(Rows rows) throws SQLException {
    while (rows.next()) {
      String code = rows.text("defaclobjtype");
      ObjectKind kind = Descriptor.kindOfDefaults(code.charAt(0)).orElse(null);
      if (kind == null) {
        gaps.addNamed(
            Gap.Kind.NEWER_DEFAULT_PRIVILEGES, code, "the server is newer than this release");
        continue;
      }
      defaults.add(
          new DefaultPrivileges(
              roles.name(rows.number("defaclrole")),
              rows.optionalText("nspname").orElse(null),
              kind,
              acls.current(kind, rows.text("acl"))));
    }
    defaults.sort(
        Comparator.comparing(DefaultPrivileges::owner)
            .thenComparing(entry -> Objects.toString(entry.schema(), ""))
            .thenComparing(DefaultPrivileges::kind));
    return true;
  }

  List<DefaultPrivileges> defaultPrivileges() {
    return defaults;
  }

  int count() {
    return drafts.size();
  }

  /** Builds the details of each relation from the rows that were read. It asks nothing. */
  Map<ObjectId, RelationDetails> relationDetails() {
    Map<ObjectId, RelationDetails> details = new HashMap<>();
    for (Draft draft : drafts) {
      RelationDetails outline = draft.relation();
      if (outline != null) {
        details.put(
            draft.id(),
            relations.complete(
                outline, draft.oid(), draft.id(), relationIds, structures.of(draft.oid())));
      }
    }
    return details;
  }

  List<SecuredObject> objects(
      Map<ObjectId, RelationDetails> details, Map<ObjectId, SequenceDetails> sequences) {
    List<SecuredObject> objects = new ArrayList<>(drafts.size());
    for (Draft draft : drafts) {
      ObjectId id = draft.id();
      Map<Long, ObjectId> kin = id.kind() == ObjectKind.TYPE ? typeIds : relationIds;
      objects.add(
          new SecuredObject(
              id,
              draft.owner(),
              draft.acl(),
              draft.initialAcl(),
              draft.system(),
              draft.extension(),
              draft.comment(),
              draft.parent() == draft.oid() ? null : kin.get(draft.parent()),
              details.get(id),
              draft.routine(),
              id.kind() == ObjectKind.SEQUENCE ? sequences.get(id) : null));
    }
    objects.sort(Comparator.comparing(SecuredObject::id));
    return objects;
  }
}
