package io.github.pgintrospect.access.internal.task;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Explanation;
import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Obstacle;
import io.github.pgintrospect.access.RelationDetails.Form;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.Grant;
import io.github.pgintrospect.access.internal.change.GrantRole;
import io.github.pgintrospect.access.internal.change.Upkeep;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.name.Identifiers;
import io.github.pgintrospect.privilege.ObjectKind;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Whether a role can run pg_dump. That locks each table, copies those that hold rows with {@code
 * row_security} off, and reads each sequence and large object. All else comes from the catalog.
 */
public final class DumpQuestion {
  private static final String READ_ALL = "pg_read_all_data";
  private static final int MOST_LARGE_OBJECTS = 100;

  /**
   * An extension's tables are left to CREATE EXTENSION, unless it says that they hold user data.
   */
  private static final Query<List<List<String>>> CONFIGURATION =
      Query.live(
          """
          SELECT n.nspname, c.relname FROM pg_extension e JOIN pg_class c ON c.oid = ANY (e.extconfig)
          JOIN pg_namespace n ON n.oid = c.relnamespace
          """,
          rows -> rows.list(row -> List.of(row.text("nspname"), row.text("relname"))));

  // A snapshot holds only the first of what may be millions.
  private static final Query<List<String>> UNREADABLE =
      Query.live(
          """
          SELECT oid::text AS name FROM pg_largeobject_metadata
          WHERE NOT EXISTS (
            SELECT FROM aclexplode(COALESCE(lomacl, acldefault('L', lomowner))) a
            WHERE a.privilege_type = 'SELECT' AND CASE WHEN a.grantee = 0::oid THEN true
                  ELSE pg_has_role(?::text::name, a.grantee, 'USAGE') END)
          ORDER BY oid LIMIT ?::int4
          """,
          rows -> rows.list(row -> row.text("name")));

  private final Catalog catalog;
  private final AccessModel model;
  private final Checklist list;
  private final List<ObjectId> bound = new ArrayList<>();
  private boolean readsAll = true;

  private DumpQuestion(Catalog catalog, AccessModel model, String role) throws SQLException {
    this.catalog = catalog;
    this.model = model;
    list = new Checklist(model, role);
  }

  /** Takes the model of a whole snapshot, which needs no structure. */
  public static Explanation ask(Catalog catalog, AccessModel model, String role)
      throws SQLException {
    return new DumpQuestion(catalog, model, role).answer();
  }

  private Explanation answer() throws SQLException {
    Set<List<String>> configuration = Set.copyOf(catalog.ask(CONFIGURATION));
    List<ObjectId> hidden = new ArrayList<>();
    for (SecuredObject object : model.snapshot().objects()) {
      ObjectId id = object.id();
      if (object.system()) {
        if (wasOpen(object) && !model.has(list.role, "SELECT", id)) {
          hidden.add(id);
        }
      } else if (object.extension() == null
          || configuration.contains(List.of(String.valueOf(id.schema()), id.name()))) {
        read(object);
      }
    }
    list.needToBypass(
        bound,
        Obstacle.Kind.SETTING,
        "Row security binds the role on %s, and pg_dump stops rather than leave rows out.");
    if (!bound.isEmpty()) {
      list.notes.add(
          "With --enable-row-security, pg_dump needs no BYPASSRLS, and dumps only the rows that the policies show.");
    }
    if (!hidden.isEmpty()) {
      list.caveats.add(
          "The role may not read "
              + Checklist.some(hidden)
              + ". pg_dump reads most of the catalog, and fails if it needs one of these.");
    }
    largeObjects();
    if (!readsAll && model.findRole(READ_ALL).isPresent()) {
      offerTheShortWay();
    }
    if (!isSuperuser()
        && model.snapshot().objects().stream()
            .anyMatch(object -> object.id().kind() == ObjectKind.FOREIGN_SERVER)) {
      list.notes.add("The dump lacks the options of user mappings that the role may not see.");
    }
    return list.answer(Explanation.DUMP);
  }

  private static boolean wasOpen(SecuredObject object) {
    return object.relation() != null
        && "pg_catalog".equals(object.id().schema())
        && object.initialAcl() != null
        && object.initialAcl().stream().anyMatch(entry -> entry.grantee().equals(Snapshot.PUBLIC));
  }

  private void read(SecuredObject object) {
    ObjectId id = object.id();
    Form form = object.relation() == null ? null : object.relation().form();
    if (id.kind() == ObjectKind.SEQUENCE) {
      // The function that newer servers have for it takes an OID.
      readsAll &= catalog.has(Feature.SEQUENCE_DATA) || list.needSchemaOf(id);
      readsAll &= list.need("SELECT", id, "to read its position");
    } else if (form == Form.TABLE) {
      readsAll &= list.needSchemaOf(id);
      readsAll &= list.need("SELECT", id, "to copy its rows");
      if (list.isBound(id)) {
        bound.add(id);
      }
    } else if (form == Form.PARTITIONED_TABLE) {
      readsAll &= list.needSchemaOf(id);
      readsAll &= canLock(id) || list.need("SELECT", id, "to lock it");
    }
  }

  private boolean canLock(ObjectId table) {
    return catalog.has(Feature.GRADED_LOCK_PRIVILEGES)
        && Stream.of("INSERT", "UPDATE", "DELETE", "TRUNCATE", "MAINTAIN")
            .filter(model.privileges(ObjectKind.TABLE)::contains)
            .anyMatch(privilege -> model.has(list.role, privilege, table));
  }

  private boolean isSuperuser() {
    return model.findRole(list.role).orElseThrow().superuser();
  }

  private void largeObjects() throws SQLException {
    if (isSuperuser()
        || model.snapshot().lacks(Gap.Kind.OPEN_LARGE_OBJECTS)
        || (catalog.has(Feature.ALL_DATA_LARGE_OBJECTS)
            && model.inheritedRoles(list.role).containsKey(READ_ALL))) {
      return;
    }
    List<ObjectId> unreadable =
        catalog.ask(UNREADABLE, list.role, MOST_LARGE_OBJECTS + 1).stream()
            .map(oid -> ObjectId.of(ObjectKind.LARGE_OBJECT, oid))
            .toList();
    if (unreadable.size() > MOST_LARGE_OBJECTS) {
      list.lack("SELECT", unreadable.get(0), "and on more than " + MOST_LARGE_OBJECTS + " in all");
      String loop =
          "DECLARE lo oid; BEGIN FOR lo IN SELECT oid FROM pg_largeobject_metadata LOOP"
              + " EXECUTE format('GRANT SELECT ON LARGE OBJECT %%s TO %%s', lo, %s); END LOOP; END"
                  .formatted(Identifiers.quoteLiteral(SqlText.name(list.role)));
      list.fixes.add(
          new Upkeep(
              null,
              "DO " + (loop.contains("$") ? Identifiers.quoteLiteral(loop) : "$$" + loop + "$$")));
    } else {
      for (ObjectId id : unreadable) {
        list.lack("SELECT", id, "to copy it");
        list.fixes.add(new Grant(list.role, List.of("SELECT"), id));
      }
    }
    readsAll &= unreadable.isEmpty() || !catalog.has(Feature.ALL_DATA_LARGE_OBJECTS);
  }

  private void offerTheShortWay() {
    boolean inherits = model.findRole(list.role).orElseThrow().inherit();
    if (!inherits && !catalog.has(Feature.MEMBERSHIP_OPTIONS)) {
      list.notes.add(READ_ALL + " would not help, since the role inherits from no other.");
      return;
    }
    list.notes.add(
        "The short way is "
            + new GrantRole(list.role, READ_ALL, null, true, null).sql(model).get(0)
            + ". It serves for all schemas, tables and sequences, also later ones, in every database"
            + " that the role can connect to. It does not cover CONNECT"
            + (catalog.has(Feature.ALL_DATA_LARGE_OBJECTS) ? "" : ", large objects")
            + " or row security.");
  }
}
