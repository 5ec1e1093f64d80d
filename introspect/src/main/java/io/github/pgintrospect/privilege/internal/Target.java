package io.github.pgintrospect.privilege.internal;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.name.ObjectRef;
import io.github.pgintrospect.object.internal.NameLookup;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.PrivilegeCheck;
import io.github.pgintrospect.privilege.internal.kind.Descriptor;
import java.sql.SQLException;
import java.util.Locale;

/** One of the server's {@code has_*_privilege} functions, and how its objects are found in SQL. */
enum Target {
  TABLE(ObjectKind.TABLE),
  COLUMN(ObjectKind.COLUMN),
  ANY_COLUMN(ObjectKind.COLUMN),
  SEQUENCE(ObjectKind.SEQUENCE),
  ROUTINE(ObjectKind.ROUTINE),
  TYPE(ObjectKind.TYPE),
  SCHEMA(ObjectKind.SCHEMA),
  DATABASE(ObjectKind.DATABASE),
  LANGUAGE(ObjectKind.LANGUAGE),
  TABLESPACE(ObjectKind.TABLESPACE),
  FOREIGN_DATA_WRAPPER(ObjectKind.FOREIGN_DATA_WRAPPER),
  FOREIGN_SERVER(ObjectKind.FOREIGN_SERVER),
  PARAMETER(ObjectKind.PARAMETER),
  LARGE_OBJECT(ObjectKind.LARGE_OBJECT);

  final ObjectKind kind;
  final String function;
  final Feature since;

  @SuppressWarnings("ImmutableEnumChecker") // a record of constants
  private final Descriptor descriptor;

  Target(ObjectKind kind) {
    this.kind = kind;
    descriptor = Descriptor.of(kind);
    this.function =
        name().equals("ANY_COLUMN") ? "has_any_column_privilege" : Descriptor.of(kind).function();
    this.since = Descriptor.of(kind).functionSince();
  }

  static Target of(PrivilegeCheck check) {
    return switch (check.privilege().kind()) {
      case TABLE -> TABLE;
      case COLUMN -> check.column().isEmpty() ? ANY_COLUMN : COLUMN;
      case SEQUENCE -> SEQUENCE;
      case ROUTINE -> ROUTINE;
      case TYPE -> TYPE;
      case SCHEMA -> SCHEMA;
      case DATABASE -> DATABASE;
      case LANGUAGE -> LANGUAGE;
      case TABLESPACE -> TABLESPACE;
      case FOREIGN_DATA_WRAPPER -> FOREIGN_DATA_WRAPPER;
      case FOREIGN_SERVER -> FOREIGN_SERVER;
      case PARAMETER -> PARAMETER;
      case LARGE_OBJECT -> LARGE_OBJECT;
    };
  }

  Descriptor descriptor() {
    return descriptor;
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
    return descriptor().inSchema();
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
    return switch (kind) {
      case TABLE, COLUMN, SEQUENCE -> "to_regclass(" + text + ")::oid";
      case TYPE -> "to_regtype(" + text + ")::oid";
      case ROUTINE -> NameLookup.findRoutine(text);
      case SCHEMA,
          DATABASE,
          LANGUAGE,
          TABLESPACE,
          FOREIGN_DATA_WRAPPER,
          FOREIGN_SERVER,
          PARAMETER,
          LARGE_OBJECT ->
          "(SELECT oid FROM %s WHERE %s = %s::name)"
              .formatted(descriptor().catalog(), descriptor().nameColumn(), nameArgument(text));
    };
  }

  /**
   * SQL that gives an OID back if it is of this kind, or NULL. Some of the server's functions tell
   * a superuser true for an OID that does not exist.
   */
  String existing(String oid) {
    String filter = this == SEQUENCE ? " AND relkind = 'S'" : "";
    return "(SELECT oid FROM " + descriptor().catalog() + " WHERE oid = " + oid + filter + ")";
  }

  /** Large objects come and go through function calls, which the cache cannot see. */
  <T> Query<T> query(String sql, Query.Reader<T> reader) {
    return (this == LARGE_OBJECT ? Query.live(sql, reader) : Query.cached(sql, reader)).core();
  }

  void requireFunction(Catalog catalog) throws SQLException {
    catalog.require(since);
  }

  void require(Catalog catalog, Privilege privilege) throws SQLException {
    Feature own = descriptor.since(privilege);
    if (since != Feature.INTROSPECTION || own != Feature.INTROSPECTION) {
      requireFunction(catalog);
      catalog.require(own);
    }
  }

  SQLException missing(ObjectRef object) {
    ObjectKind named = kind == ObjectKind.COLUMN ? ObjectKind.TABLE : kind;
    return new SQLException(
        named.sqlKeyword().toLowerCase(Locale.ROOT)
            + (isByOid(object) ? " with OID " : " ")
            + object
            + " does not exist",
        descriptor().sqlState());
  }
}
