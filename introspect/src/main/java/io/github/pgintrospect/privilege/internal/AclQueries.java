package io.github.pgintrospect.privilege.internal;

import static java.util.stream.Collectors.toSet;

import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.Rows;
import io.github.pgintrospect.object.internal.NameLookup;
import io.github.pgintrospect.privilege.Acl;
import io.github.pgintrospect.privilege.AclItem;
import io.github.pgintrospect.privilege.DefaultAcl;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.UnknownPrivilege;
import io.github.pgintrospect.privilege.internal.kind.Descriptor;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Reads ACLs from the catalog. */
final class AclQueries {
  static final Query<List<DefaultAcl>> DEFAULTS =
      Query.cached(
              """
          SELECT pg_get_userbyid(defaclrole) AS owner, nspname, defaclobjtype::text AS kind,
                 defaclacl::text AS acl
          FROM pg_default_acl LEFT JOIN pg_namespace n ON n.oid = defaclnamespace
          ORDER BY 1, nspname NULLS FIRST, defaclobjtype
          """,
              rows ->
                  rows.list(
                      row ->
                          new DefaultAcl(
                              row.text("owner"),
                              row.optionalText("nspname"),
                              row.text("kind").charAt(0),
                              row.text("acl"))))
          .core();

  /** Each name is a letter followed by its privilege, which a newer server may have added. */
  private static final String WITH_NAMES =
      """
      SELECT acl::text,
             ARRAY(SELECT DISTINCT
                     substr(makeaclitem(0, e.grantor, privilege_type, false)::text, 2, 1)
                       || privilege_type
                   FROM unnest(acl) item, aclexplode(ARRAY[item]) e) AS names
      FROM (%s) found (acl)
      """;

  /** The server's functions for tables take a sequence too. */
  private static final String TABLE =
      """
      SELECT COALESCE(relacl,
                      acldefault(CASE WHEN relkind = 'S' THEN 's' ELSE 'r' END::"char", relowner))
      FROM pg_class WHERE oid = %s
      """;

  private static final String COLUMN =
      """
      SELECT COALESCE(attacl, '{}') FROM pg_attribute
      WHERE attrelid = %s AND attname = ?::text::name AND NOT attisdropped
      """;

  private static final String ANY_COLUMN =
      """
      SELECT ARRAY(SELECT i FROM pg_attribute, unnest(attacl) WITH ORDINALITY u (i, n)
                   WHERE attrelid = c.oid AND NOT attisdropped ORDER BY attnum, n)
      FROM pg_class c WHERE c.oid = %s
      """;

  private static final String TYPE =
      """
      SELECT COALESCE(t.typacl, acldefault('T', t.typowner))
      FROM pg_type asked
      JOIN pg_type e ON e.oid = COALESCE(
        (SELECT oid FROM pg_type WHERE oid = asked.typelem AND typarray = asked.oid), asked.oid)
      JOIN pg_type t ON t.oid = COALESCE(
        #if(MULTIRANGE_FOLLOWS_RANGE)
        (SELECT rngtypid FROM pg_range WHERE rngmultitypid = e.oid),
        #end
        e.oid)
      WHERE asked.oid = %s
      """;

  /** The bootstrap superuser, always OID 10, owns every parameter. */
  private static final String PARAMETER =
      """
      SELECT COALESCE((SELECT paracl FROM pg_parameter_acl WHERE parname = lower(n COLLATE pg_catalog."C")),
                      acldefault('p', 10))
      FROM %s parameter (n) WHERE n IS NOT NULL
      """;

  private record Variant(Target target, boolean byOid) {}

  private static final Map<Variant, Query<Optional<Acl>>> QUERIES = new ConcurrentHashMap<>();

  private AclQueries() {}

  /** The query whose arguments are the object and, for a column, its name. */
  static Query<Optional<Acl>> of(Target target, boolean byOid) {
    return QUERIES.computeIfAbsent(
        new Variant(target, byOid),
        variant ->
            target.query(
                WITH_NAMES.formatted(source(target, byOid)),
                rows -> rows.first(row -> read(target.kind, row))));
  }

  private static String source(Target target, boolean byOid) {
    String oid = byOid ? "?::text::oid" : target.find("?::text");
    return switch (target) {
      case COLUMN -> COLUMN.formatted(oid);
      case ANY_COLUMN -> ANY_COLUMN.formatted(oid);
      case TYPE -> TYPE.formatted(oid);
      case PARAMETER -> PARAMETER.formatted(target.nameArgument("?::text"));
      case TABLE -> TABLE.formatted(oid);
      case SEQUENCE -> stored(target, target.existing(oid));
      case ROUTINE -> stored(target, byOid ? oid : NameLookup.ROUTINE_OID);
      case SCHEMA,
          DATABASE,
          LANGUAGE,
          TABLESPACE,
          FOREIGN_DATA_WRAPPER,
          FOREIGN_SERVER,
          LARGE_OBJECT ->
          stored(target, oid);
    };
  }

  private static String stored(Target target, String oid) {
    Descriptor kind = target.descriptor();
    return "SELECT %s FROM %s WHERE oid = %s".formatted(kind.aclSql(), kind.catalog(), oid);
  }

  private static Acl read(ObjectKind kind, Rows row) throws SQLException {
    Map<Character, Privilege> named = new HashMap<>();
    for (String name : row.texts("names")) {
      char letter = name.charAt(0);
      if (kind.privilege(letter) instanceof UnknownPrivilege) {
        named.put(letter, new UnknownPrivilege(kind, letter, name.substring(1)));
      }
    }
    List<AclItem> items = new ArrayList<>();
    for (AclItem item : Acl.parse(kind, row.text("acl")).items()) {
      items.add(
          new AclItem(
              item.grantee(),
              item.grantor(),
              rename(item.privileges(), named),
              rename(item.grantable(), named)));
    }
    return new Acl(items);
  }

  private static Set<Privilege> rename(Set<Privilege> privileges, Map<Character, Privilege> named) {
    return privileges.stream().map(p -> named.getOrDefault(p.letter(), p)).collect(toSet());
  }
}
