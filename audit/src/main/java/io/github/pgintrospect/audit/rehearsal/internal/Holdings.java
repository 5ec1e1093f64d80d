package io.github.pgintrospect.audit.rehearsal.internal;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.Attribute;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.Rows;
import io.github.pgintrospect.name.ObjectRef;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.PrivilegeCheck;
import java.sql.SQLException;
import java.util.Collection;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What there is in the middle of a migration, and who holds what. Each answer is one small query,
 * where a snapshot after each statement would take as long as an audit.
 */
final class Holdings {
  /**
   * A catalog of objects that have owners.
   *
   * @param keyword that of ALTER, which is also the name of an {@link ObjectKind} if there is one
   * @param words what the server's messages call its objects
   * @param prefix that of the catalog's columns
   */
  private record Shelf(
      String keyword, String words, String catalog, String prefix, boolean inSchema) {
    String select() {
      return switch (keyword) {
        // An index and a column's sequence belong to whoever owns the table.
        case "TABLE" ->
            """
            SELECT CASE WHEN relkind = 'S' THEN 'SEQUENCE' ELSE 'TABLE' END,
                   CASE WHEN relkind = 'S' THEN 'sequence|relation' ELSE 'table|relation|view' END,
                   relname, oid, relnamespace, relname, relowner
            FROM pg_class WHERE relkind <> ALL ('{i,I,t,c}')
            UNION ALL
            SELECT 'TABLE', CASE WHEN p.relkind = 'S' THEN 'owner of sequence' ELSE 'index' END,
                   p.relname, t.oid, t.relnamespace, t.relname, t.relowner
            FROM pg_class p, pg_class t WHERE p.relkind = ANY ('{i,I,S}') AND t.oid = COALESCE(
              (SELECT indrelid FROM pg_index WHERE indexrelid = p.oid),
              (SELECT min(refobjid) FROM pg_depend
               WHERE classid = p.tableoid AND objid = p.oid AND refclassid = p.tableoid))
            """;
        case "DATABASE" -> columns("datname", "oid", "datdba");
        case "LARGE_OBJECT" -> columns("oid::text::name", "oid", "lomowner");
        // Early releases of PostgreSQL 13 hide its OID.
        case "SUBSCRIPTION" -> columns("subname", "0::oid", "subowner");
        default -> columns(prefix + "name", "oid", prefix + "owner");
      };
    }

    private String columns(String name, String oid, String owner) {
      return "SELECT '%s', '%s', %s, %s, %s, %s, %s FROM %s"
          .formatted(
              keyword,
              words,
              name,
              oid,
              inSchema ? prefix + "namespace" : "0::oid",
              name,
              owner,
              catalog);
    }
  }

  private static final List<Shelf> SHELVES =
      List.of(
          new Shelf("TABLE", "", "pg_class", "rel", true),
          new Shelf("SCHEMA", "schema", "pg_namespace", "nsp", false),
          new Shelf("DATABASE", "database", "pg_database", "dat", false),
          new Shelf("ROUTINE", "function|procedure|routine|aggregate", "pg_proc", "pro", true),
          new Shelf("TYPE", "type|domain", "pg_type", "typ", true),
          new Shelf("LANGUAGE", "language", "pg_language", "lan", false),
          new Shelf("TABLESPACE", "tablespace", "pg_tablespace", "spc", false),
          new Shelf("FOREIGN_DATA_WRAPPER", "wrapper", "pg_foreign_data_wrapper", "fdw", false),
          new Shelf("FOREIGN_SERVER", "server", "pg_foreign_server", "srv", false),
          new Shelf("LARGE_OBJECT", "large object", "pg_largeobject_metadata", "lom", false),
          new Shelf("PUBLICATION", "publication", "pg_publication", "pub", false),
          new Shelf("SUBSCRIPTION", "subscription", "pg_subscription", "sub", false),
          new Shelf("STATISTICS", "statistics", "pg_statistic_ext", "stx", true),
          new Shelf("COLLATION", "collation", "pg_collation", "coll", true),
          new Shelf("CONVERSION", "conversion", "pg_conversion", "con", true),
          new Shelf("TEXT SEARCH CONFIGURATION", "configuration", "pg_ts_config", "cfg", true),
          new Shelf("TEXT SEARCH DICTIONARY", "dictionary", "pg_ts_dict", "dict", true),
          new Shelf("EXTENSION", "extension", "pg_extension", "ext", false));

  /**
   * An object.
   *
   * @param words a pattern of what the server calls the thing whose name was looked up
   * @param id null for a kind that has no privileges
   * @param fresh whether the migration has made it
   */
  record Thing(
      String keyword,
      String words,
      long oid,
      @Nullable String schema,
      String name,
      @Nullable ObjectId id,
      String owner,
      boolean fresh) {
    @Override
    public String toString() {
      return (schema == null ? "" : SqlText.name(schema) + ".") + SqlText.name(name);
    }
  }

  record Role(String name, Set<Attribute> attributes, boolean fresh) {
    boolean superuser() {
      return attributes.contains(Attribute.SUPERUSER);
    }
  }

  /**
   * What one role may do with another.
   *
   * @param direct whether it is a member with no other role between them
   */
  record Membership(boolean inherit, boolean set, boolean admin, boolean direct) {}

  private static final Query<Map<String, Long>> LAST_OIDS =
      Query.live(
          Stream.concat(SHELVES.stream(), Stream.of(new Shelf("ROLE", "", "pg_roles", "", false)))
              .filter(shelf -> !shelf.keyword.equals("SUBSCRIPTION"))
              .map(
                  shelf ->
                      "SELECT '%s' AS keyword, COALESCE(max(oid), 0::oid) AS last FROM %s"
                          .formatted(shelf.keyword, shelf.catalog))
              .collect(Collectors.joining(" UNION ALL ")),
          rows ->
              rows.list(row -> Map.entry(row.text("keyword"), row.number("last"))).stream()
                  .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue)));

  private static final String THINGS =
      """
      SELECT o.keyword, o.words, o.oid, n.nspname AS schema, o.name, pg_get_userbyid(o.owner) AS owner,
             (SELECT oidvectortypes(proargtypes) FROM pg_proc WHERE oid = o.oid) AS arguments
      FROM (%s) AS o (keyword, words, called, oid, namespace, name, owner)
      LEFT JOIN pg_namespace n ON n.oid = o.namespace
      WHERE o.called = ANY (?::text[]::name[]) ORDER BY o.called = o.name, n.nspname, o.oid
      """
          .formatted(
              SHELVES.stream().map(Shelf::select).collect(Collectors.joining(" UNION ALL ")));

  private static final Query<Membership> MEMBERSHIP =
      Query.live(
          """
          SELECT pg_has_role(m.oid, r.oid, 'USAGE') AS inherit,
                 pg_has_role(m.oid, r.oid, #if(MEMBERSHIP_OPTIONS) 'SET' #else 'MEMBER' #end) AS set,
                 pg_has_role(m.oid, r.oid, 'MEMBER WITH ADMIN OPTION') AS admin,
                 EXISTS (SELECT FROM pg_auth_members
                         WHERE member = m.oid AND roleid = r.oid) AS direct
          FROM pg_roles m, pg_roles r WHERE m.rolname = ?::text::name AND r.rolname = ?::text::name
          """,
          rows ->
              rows.first(
                      row ->
                          new Membership(
                              row.bool("inherit"),
                              row.bool("set"),
                              row.bool("admin"),
                              row.bool("direct")))
                  .orElse(new Membership(false, false, false, false)));

  private static final Query<List<String>> PATH =
      Query.live("SELECT current_schemas(true)::text[] AS path", rows -> rows.one().texts("path"));

  final Introspector pg;
  final Catalog catalog;
  final String database;
  private final Map<String, Long> lastOids;
  private final Query<List<Thing>> things = Query.live(THINGS, rows -> rows.list(this::thing));
  private final Query<List<Role>> roles =
      Query.live(
          """
          SELECT oid, rolname, rolsuper AS superuser, rolinherit AS inherit, rolcanlogin AS login,
                 rolcreatedb AS createdb, rolcreaterole AS createrole,
                 rolreplication AS replication, rolbypassrls AS bypassrls
          FROM pg_roles WHERE rolname = ANY (?::text[]::name[]) ORDER BY rolname
          """,
          rows -> rows.list(this::readRole));

  /** What is made from now on has a higher OID than all that its catalog holds. */
  Holdings(Stage stage, String database) throws SQLException {
    pg = Introspector.of(stage.connection);
    catalog = stage.catalog;
    this.database = database;
    lastOids = catalog.ask(LAST_OIDS);
  }

  private Thing thing(Rows row) throws SQLException {
    String keyword = row.text("keyword");
    String schema = row.optionalText("schema").orElse(null);
    String name = row.text("name");
    String arguments = keyword.equals("ROUTINE") ? row.text("arguments") : null;
    ObjectId id =
        Stream.of(ObjectKind.values())
            .filter(kind -> kind.name().equals(keyword))
            .findFirst()
            .map(kind -> new ObjectId(kind, schema, name, arguments, null))
            .orElse(null);
    long oid = row.number("oid");
    long last = lastOids.getOrDefault(keyword.replace("SEQUENCE", "TABLE"), 0L);
    return new Thing(
        keyword, row.text("words"), oid, schema, name, id, row.text("owner"), oid > last);
  }

  private Role readRole(Rows row) throws SQLException {
    Set<Attribute> held = EnumSet.noneOf(Attribute.class);
    for (Attribute attribute : Attribute.values()) {
      if (row.bool(attribute.name())) {
        held.add(attribute);
      }
    }
    return new Role(
        row.text("rolname"), held, row.number("oid") > lastOids.getOrDefault("ROLE", 0L));
  }

  /** The objects of any kind and schema that have one of these names. */
  List<Thing> named(Collection<String> names) throws SQLException {
    return catalog.withSetting("search_path", "").ask(things, List.copyOf(names));
  }

  /** Finds what a name in a statement stands for, among what the server calls by a word. */
  @Nullable Thing find(String word, List<String> name) throws SQLException {
    List<Thing> found =
        named(name.subList(name.size() - 1, name.size())).stream()
            .filter(thing -> word.matches(thing.words))
            .toList();
    for (String schema : name.size() > 1 ? List.of(name.get(name.size() - 2)) : path()) {
      for (Thing thing : found) {
        if (thing.schema == null || thing.schema.equals(schema)) {
          return thing;
        }
      }
    }
    return null;
  }

  @Nullable Thing find(ObjectId id) throws SQLException {
    return named(List.of(id.name())).stream()
        .filter(thing -> id.withoutColumn().equals(thing.id))
        .findFirst()
        .orElse(null);
  }

  /** The schemas that the session searches. */
  List<String> path() throws SQLException {
    return catalog.ask(PATH);
  }

  List<Role> roles(Collection<String> names) throws SQLException {
    return catalog.ask(roles, List.copyOf(names));
  }

  @Nullable Role role(String name) throws SQLException {
    return roles(List.of(name)).stream().findFirst().orElse(null);
  }

  Membership membership(String member, String role) throws SQLException {
    return catalog.ask(MEMBERSHIP, member, role);
  }

  boolean has(String role, Privilege privilege, Thing thing, boolean option) throws SQLException {
    PrivilegeCheck check =
        PrivilegeCheck.of(
                privilege,
                privilege.kind() == ObjectKind.PARAMETER
                    ? ObjectRef.exact(thing.name)
                    : ObjectRef.oid(thing.oid))
            .forRole(role);
    return pg.privileges()
        .check(List.of(option ? check.withGrantOption() : check))
        .get(0)
        .isGranted();
  }
}
