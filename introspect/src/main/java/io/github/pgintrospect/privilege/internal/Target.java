package io.github.pgintrospect.privilege.internal;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.name.ObjectRef;
import io.github.pgintrospect.object.internal.NameLookup;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.PrivilegeCheck;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.sql.SQLException;
import java.util.Locale;

/** One of the server's {@code has_*_privilege} functions, and how its objects are found in SQL. */
enum Target {
  TABLE(ObjectKind.TABLE, "table", "pg_class", "rel", "to_regclass"),
  COLUMN(ObjectKind.COLUMN, "column", "pg_class", "rel", "to_regclass"),
  ANY_COLUMN(ObjectKind.COLUMN, "any_column", "pg_class", "rel", "to_regclass"),
  SEQUENCE(ObjectKind.SEQUENCE, "sequence", "pg_class", "rel", "to_regclass"),
  ROUTINE(ObjectKind.ROUTINE, "function", "pg_proc", "pro", "to_regprocedure"),
  TYPE(ObjectKind.TYPE, "type", "pg_type", "typ", "to_regtype"),
  SCHEMA(ObjectKind.SCHEMA, "schema", "pg_namespace", "nsp", ""),
  DATABASE(ObjectKind.DATABASE, "database", "pg_database", "dat", ""),
  LANGUAGE(ObjectKind.LANGUAGE, "language", "pg_language", "lan", ""),
  TABLESPACE(ObjectKind.TABLESPACE, "tablespace", "pg_tablespace", "spc", ""),
  FOREIGN_DATA_WRAPPER(
      ObjectKind.FOREIGN_DATA_WRAPPER,
      "foreign_data_wrapper",
      "pg_foreign_data_wrapper",
      "fdw",
      ""),
  FOREIGN_SERVER(ObjectKind.FOREIGN_SERVER, "server", "pg_foreign_server", "srv", ""),
  PARAMETER(ObjectKind.PARAMETER, "parameter", "pg_parameter_acl", "par", ""),
  LARGE_OBJECT(ObjectKind.LARGE_OBJECT, "largeobject", "pg_largeobject_metadata", "lom", "");

  final ObjectKind kind;
  final String function;
  final String table;
  final String columnPrefix;
  private final String resolver;

  Target(ObjectKind kind, String word, String table, String columnPrefix, String resolver) {
    this.kind = kind;
    this.function = "has_" + word + "_privilege";
    this.table = table;
    this.columnPrefix = columnPrefix;
    this.resolver = resolver;
  }

  static Target of(PrivilegeCheck check) {
    ObjectKind kind = check.privilege().kind();
    return kind == ObjectKind.COLUMN && check.column().isEmpty()
        ? ANY_COLUMN
        : valueOf(kind.name());
  }

  /** Some of the server's name lookups take digits for an OID, and do not check that it exists. */
  boolean isByOid(ObjectRef object) {
    if (!(object instanceof ObjectRef.ByName name)) {
      return true;
    }
    String sql = name.sql();
    int digits = 0;
    while (digits < sql.length() && sql.charAt(digits) >= '0' && sql.charAt(digits) <= '9') {
      digits++;
    }
    return digits > 0 && digits == sql.length() && this != PARAMETER;
  }

  boolean livesInSchema() {
    return !resolver.isEmpty();
  }

  /** SQL that turns SQL text into the name or OID that the server's function takes, or NULL. */
  String nameArgument(String text) {
    if (this == ROUTINE) {
      // The server's function insists on argument types, which no other call of the API does.
      return existing(NameLookup.requireRoutine(text));
    } else if (livesInSchema()) {
      return text;
    } else if (this == PARAMETER) {
      // The server answers false for a misspelt parameter.
      return "(SELECT p FROM array_to_string(parse_ident("
          + text
          + "), '.') p WHERE strpos(p, '.') > 0 OR pg_settings_get_flags(p) IS NOT NULL)";
    }
    return "(SELECT p[1]::name::text FROM parse_ident(" + text + ") p WHERE cardinality(p) = 1)";
  }

  /** SQL that turns SQL text into an OID, or NULL. */
  String find(String text) {
    if (this == ROUTINE) {
      return NameLookup.findRoutine(text);
    }
    return livesInSchema()
        ? resolver + "(" + text + ")::oid"
        : "(SELECT oid FROM "
            + table
            + " WHERE "
            + columnPrefix
            + "name = "
            + nameArgument(text)
            + "::name)";
  }

  /**
   * SQL that gives an OID back if it is of this kind, or NULL. Some of the server's functions tell
   * a superuser true for an OID that does not exist.
   */
  String existing(String oid) {
    String filter = this == SEQUENCE ? " AND relkind = 'S'" : "";
    return "(SELECT oid FROM " + table + " WHERE oid = " + oid + filter + ")";
  }

  /** Large objects come and go through function calls, which the cache cannot see. */
  <T> Query<T> query(String sql, Query.Reader<T> reader) {
    return this == LARGE_OBJECT ? Query.live(sql, reader) : Query.cached(sql, reader);
  }

  void requireFunction(Catalog catalog) throws SQLException {
    if (this == PARAMETER) {
      catalog.require(Feature.PARAMETER_PRIVILEGES);
    } else if (this == LARGE_OBJECT) {
      catalog.require(Feature.LARGE_OBJECT_PRIVILEGES);
    }
  }

  void require(Catalog catalog, Privilege privilege) throws SQLException {
    requireFunction(catalog);
    if (privilege == TablePrivilege.MAINTAIN) {
      catalog.require(Feature.MAINTAIN);
    }
  }

  SQLException missing(ObjectRef object) {
    String state =
        switch (this) {
          case TABLE, COLUMN, ANY_COLUMN, SEQUENCE -> "42P01";
          case SCHEMA -> "3F000";
          case DATABASE -> "3D000";
          case ROUTINE -> "42883";
          default -> "42704";
        };
    ObjectKind named = kind == ObjectKind.COLUMN ? ObjectKind.TABLE : kind;
    return new SQLException(
        named.sqlKeyword().toLowerCase(Locale.ROOT)
            + (isByOid(object) ? " with OID " : " ")
            + object
            + " does not exist",
        state);
  }
}
