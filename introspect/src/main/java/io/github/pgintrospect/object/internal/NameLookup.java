package io.github.pgintrospect.object.internal;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.name.ObjectRef;
import io.github.pgintrospect.object.ObjectClass;
import java.sql.SQLException;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/** Finds an object of one kind, and whether it is visible, in one query. */
public record NameLookup(
    Query<Optional<Found>> byOid,
    Query<Optional<Found>> byName,
    Query<Optional<Found>> bySignature) {
  /** SQL for the OID of a routine, given as one parameter with or without its argument types. */
  public static final String ROUTINE_OID = requireRoutine("?::text");

  public record Found(long classOid, long oid, boolean visible) {
    public ObjectRef ref() {
      return ObjectRef.oid(oid);
    }
  }

  /**
   * For the kinds with no {@code to_reg*} function. It reads a name as they do: a schema needs
   * USAGE, which the lookup of a relation in it checks, and an ambiguous name finds nothing.
   */
  private static final String SEARCH =
      """
      (SELECT min(o.oid) FROM %1$s o, parse_ident(?::text) p
       WHERE CASE WHEN cardinality(p) = 1 THEN %2$sname = p[1]::name AND %3$s(o.oid)
                  WHEN cardinality(p) = 2 THEN
                    num_nulls(to_regclass(quote_ident(p[1]) || '.x')) >= 0
                    AND %2$sname = p[2]::name
                    AND %2$snamespace = to_regnamespace(quote_ident(p[1]))::oid
             END
       HAVING count(*) = 1)
      """;

  private static final Map<ObjectClass, NameLookup> LOOKUPS = new EnumMap<>(ObjectClass.class);
  private static final Map<ObjectClass, NameLookup> CORE = new EnumMap<>(ObjectClass.class);

  static {
    for (ObjectClass kind : ObjectClass.values()) {
      LOOKUPS.put(kind, write(kind));
    }
    for (ObjectClass kind : List.of(ObjectClass.RELATION, ObjectClass.TYPE, ObjectClass.SCHEMA)) {
      NameLookup any = write(kind);
      CORE.put(kind, new NameLookup(any.byOid.core(), any.byName.core(), any.bySignature.core()));
    }
  }

  /**
   * SQL for the OID of the routine that some text names. An absent or ambiguous one is an error.
   */
  public static String requireRoutine(String text) {
    return routine("regprocedurein(t::cstring)", "regprocin(t::cstring)", text);
  }

  /** Like {@link #requireRoutine}, but NULL for an absent or ambiguous one. */
  public static String findRoutine(String text) {
    return routine("to_regprocedure(t)", "to_regproc(t)", text);
  }

  private static String routine(String bySignature, String byName, String text) {
    return """
        (SELECT CASE WHEN t ~ '[)][[:space:]]*$' THEN %s::oid ELSE %s::oid END
         FROM (SELECT %s AS t) t)
        """
        .formatted(bySignature, byName, text);
  }

  private static NameLookup write(ObjectClass kind) {
    return switch (kind) {
      case RELATION -> resolved("pg_class", "pg_table_is_visible", "to_regclass");
      case TYPE -> resolved("pg_type", "pg_type_is_visible", "to_regtype");
      case ROUTINE ->
          of("pg_proc", "pg_function_is_visible", call("to_regproc"), call("to_regprocedure"));
      case OPERATOR ->
          of("pg_operator", "pg_operator_is_visible", call("to_regoper"), call("to_regoperator"));
      case COLLATION -> resolved("pg_collation", "pg_collation_is_visible", "to_regcollation");
      case SCHEMA -> resolved("pg_namespace", "", "to_regnamespace");
      case ROLE -> resolved("pg_roles", "", "to_regrole");
      case DATABASE -> schemaless("pg_database", "dat");
      case TABLESPACE -> schemaless("pg_tablespace", "spc");
      case EXTENSION -> schemaless("pg_extension", "ext");
      case LANGUAGE -> schemaless("pg_language", "lan");
      case ACCESS_METHOD -> schemaless("pg_am", "am");
      case FOREIGN_DATA_WRAPPER -> schemaless("pg_foreign_data_wrapper", "fdw");
      case FOREIGN_SERVER -> schemaless("pg_foreign_server", "srv");
      case OPERATOR_CLASS -> searched("pg_opclass", "opc", "pg_opclass_is_visible");
      case OPERATOR_FAMILY -> searched("pg_opfamily", "opf", "pg_opfamily_is_visible");
      case CONVERSION -> searched("pg_conversion", "con", "pg_conversion_is_visible");
      case STATISTICS -> searched("pg_statistic_ext", "stx", "pg_statistics_obj_is_visible");
      case TEXT_SEARCH_CONFIGURATION -> searched("pg_ts_config", "cfg", "pg_ts_config_is_visible");
      case TEXT_SEARCH_DICTIONARY -> searched("pg_ts_dict", "dict", "pg_ts_dict_is_visible");
      case TEXT_SEARCH_PARSER -> searched("pg_ts_parser", "prs", "pg_ts_parser_is_visible");
      case TEXT_SEARCH_TEMPLATE -> searched("pg_ts_template", "tmpl", "pg_ts_template_is_visible");
    };
  }

  private static String call(String resolver) {
    return "(SELECT " + resolver + "(?::text)::oid)";
  }

  private static NameLookup resolved(String table, String visibility, String resolver) {
    return of(table, visibility, call(resolver), call(resolver));
  }

  private static NameLookup searched(String table, String columnPrefix, String visibility) {
    String search = SEARCH.formatted(table, columnPrefix, visibility);
    return of(table, visibility, search, search);
  }

  private static NameLookup schemaless(String table, String columnPrefix) {
    String search =
        "(SELECT oid FROM %s, parse_ident(?::text) p WHERE cardinality(p) = 1 AND %sname = p[1]::name)"
            .formatted(table, columnPrefix);
    return of(table, "", search, search);
  }

  private static NameLookup of(String table, String visibility, String name, String signature) {
    // pg_roles is the view of pg_authid that everyone may read.
    String select =
        "SELECT 'pg_catalog.%s'::regclass::oid AS class_id, id, %s AS visible FROM "
            .formatted(
                table.replace("pg_roles", "pg_authid"),
                visibility.isEmpty() ? "true" : visibility + "(id)");
    return new NameLookup(
        query(select + "(SELECT oid FROM " + table + " WHERE oid = ?::text::oid)"),
        query(select + name),
        query(select + signature));
  }

  private static Query<Optional<Found>> query(String sql) {
    return Query.cached(
        sql + " found (id) WHERE id <> 0::oid",
        rows -> {
          // NULL if the object was dropped after the transaction's snapshot.
          Optional<Boolean> visible = rows.next() ? rows.optionalBool("visible") : Optional.empty();
          return visible.isEmpty()
              ? Optional.empty()
              : Optional.of(new Found(rows.number("class_id"), rows.number("id"), visible.get()));
        });
  }

  /** Like {@link #find}, for the core helpers, which ask about relations, types and schemas. */
  public static Optional<Found> findForCore(Catalog catalog, ObjectClass kind, ObjectRef object)
      throws SQLException {
    return Objects.requireNonNull(CORE.get(kind)).find(catalog, object);
  }

  public static Found get(Catalog catalog, ObjectClass kind, ObjectRef object) throws SQLException {
    return find(catalog, kind, object).orElseThrow(() -> missing(kind, object));
  }

  public static Optional<Found> find(Catalog catalog, ObjectClass kind, ObjectRef object)
      throws SQLException {
    return Objects.requireNonNull(LOOKUPS.get(kind), "kind").find(catalog, object);
  }

  private Optional<Found> find(Catalog catalog, ObjectRef object) throws SQLException {
    // From 16 the to_reg* functions take digits for an OID, and do not check that it exists.
    if (object instanceof ObjectRef.ByName name && !isOid(name.sql())) {
      boolean signature = name.sql().stripTrailing().endsWith(")");
      try {
        return catalog.ask(signature ? bySignature : byName, object);
      } catch (SQLException e) {
        // Before 16 they raise for an argument type that does not exist, and for a shell type.
        if ("42704".equals(e.getSQLState()) || "3F000".equals(e.getSQLState())) {
          return Optional.empty();
        }
        throw e;
      }
    }
    return catalog.ask(byOid, object);
  }

  private static boolean isOid(String sql) {
    return !sql.isEmpty() && sql.chars().allMatch(c -> c >= '0' && c <= '9');
  }

  private static SQLException missing(ObjectClass kind, ObjectRef object) {
    String state =
        switch (kind) {
          case RELATION -> "42P01";
          case ROUTINE, OPERATOR -> "42883";
          case SCHEMA -> "3F000";
          case DATABASE -> "3D000";
          default -> "42704";
        };
    boolean overloaded =
        switch (kind) {
          case ROUTINE, OPERATOR, OPERATOR_CLASS, OPERATOR_FAMILY -> true;
          default -> false;
        };
    String noun = kind.name().toLowerCase(Locale.ROOT).replace('_', ' ');
    return new SQLException(
        object instanceof ObjectRef.ByOid
            ? noun + " with OID " + object + " does not exist"
            : noun + " " + object + " does not exist" + (overloaded ? " or is ambiguous" : ""),
        state);
  }
}
