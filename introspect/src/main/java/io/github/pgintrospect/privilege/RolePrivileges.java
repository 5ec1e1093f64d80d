package io.github.pgintrospect.privilege;

import io.github.pgintrospect.name.ObjectRef;
import java.sql.SQLException;
import java.util.List;

/**
 * What one role may do, as the server's {@code has_*_privilege} functions say. The {@code on...}
 * methods only name an object: the server is first asked by a method of their result.
 *
 * <p>The connection's current user resolves names, whichever role is asked about. Without USAGE on
 * a schema it gets SQLState 42501 for a name in it, and can still ask by OID.
 */
public interface RolePrivileges {
  /**
   * Asks about a table, view, materialized view or foreign table. A grant on some columns does not
   * count, and USAGE on the schema is a separate question.
   */
  ObjectPrivileges<TablePrivilege> onTable(ObjectRef table);

  /** Like {@link #onTable(ObjectRef)}, by SQL text. */
  default ObjectPrivileges<TablePrivilege> onTable(String table) {
    return onTable(ObjectRef.sql(table));
  }

  /**
   * Asks about the columns of a table together: a privilege is held if it is held on the table or
   * on at least one column.
   */
  ObjectPrivileges<ColumnPrivilege> onAnyColumn(ObjectRef table);

  /** Like {@link #onAnyColumn(ObjectRef)}, by SQL text. */
  default ObjectPrivileges<ColumnPrivilege> onAnyColumn(String table) {
    return onAnyColumn(ObjectRef.sql(table));
  }

  /** Asks about a sequence. */
  ObjectPrivileges<SequencePrivilege> onSequence(ObjectRef sequence);

  /** Like {@link #onSequence(ObjectRef)}, by SQL text. */
  default ObjectPrivileges<SequencePrivilege> onSequence(String sequence) {
    return onSequence(ObjectRef.sql(sequence));
  }

  /** Asks about a schema. */
  ObjectPrivileges<SchemaPrivilege> onSchema(ObjectRef schema);

  /** Like {@link #onSchema(ObjectRef)}, by SQL text. */
  default ObjectPrivileges<SchemaPrivilege> onSchema(String schema) {
    return onSchema(ObjectRef.sql(schema));
  }

  /** Asks about a database. */
  ObjectPrivileges<DatabasePrivilege> onDatabase(ObjectRef database);

  /** Like {@link #onDatabase(ObjectRef)}, by SQL text. */
  default ObjectPrivileges<DatabasePrivilege> onDatabase(String database) {
    return onDatabase(ObjectRef.sql(database));
  }

  /**
   * Asks about a function, procedure or aggregate, named as {@code f(integer)}. The types may be
   * left out with their parentheses; then an overloaded name fails with 42725.
   */
  ObjectPrivileges<RoutinePrivilege> onRoutine(ObjectRef routine);

  /** Like {@link #onRoutine(ObjectRef)}, by SQL text. */
  default ObjectPrivileges<RoutinePrivilege> onRoutine(String routine) {
    return onRoutine(ObjectRef.sql(routine));
  }

  /** Asks about a type or domain. */
  ObjectPrivileges<TypePrivilege> onType(ObjectRef type);

  /** Like {@link #onType(ObjectRef)}, by SQL text. */
  default ObjectPrivileges<TypePrivilege> onType(String type) {
    return onType(ObjectRef.sql(type));
  }

  /** Asks about a procedural language. */
  ObjectPrivileges<LanguagePrivilege> onLanguage(ObjectRef language);

  /** Like {@link #onLanguage(ObjectRef)}, by SQL text. */
  default ObjectPrivileges<LanguagePrivilege> onLanguage(String language) {
    return onLanguage(ObjectRef.sql(language));
  }

  /** Asks about a tablespace. */
  ObjectPrivileges<TablespacePrivilege> onTablespace(ObjectRef tablespace);

  /** Like {@link #onTablespace(ObjectRef)}, by SQL text. */
  default ObjectPrivileges<TablespacePrivilege> onTablespace(String tablespace) {
    return onTablespace(ObjectRef.sql(tablespace));
  }

  /** Asks about a foreign-data wrapper. */
  ObjectPrivileges<ForeignDataWrapperPrivilege> onForeignDataWrapper(ObjectRef wrapper);

  /** Like {@link #onForeignDataWrapper(ObjectRef)}, by SQL text. */
  default ObjectPrivileges<ForeignDataWrapperPrivilege> onForeignDataWrapper(String wrapper) {
    return onForeignDataWrapper(ObjectRef.sql(wrapper));
  }

  /** Asks about a foreign server. */
  ObjectPrivileges<ForeignServerPrivilege> onForeignServer(ObjectRef server);

  /** Like {@link #onForeignServer(ObjectRef)}, by SQL text. */
  default ObjectPrivileges<ForeignServerPrivilege> onForeignServer(String server) {
    return onForeignServer(ObjectRef.sql(server));
  }

  /** Asks about one column, by its exact name. A grant on the whole table counts. */
  ObjectPrivileges<ColumnPrivilege> onColumn(ObjectRef table, String column);

  /** Like {@link #onColumn(ObjectRef, String)}, with the table as SQL text. */
  default ObjectPrivileges<ColumnPrivilege> onColumn(String table, String column) {
    return onColumn(ObjectRef.sql(table), column);
  }

  /**
   * Asks about a configuration parameter, in any letter case. Needs PostgreSQL 15. The answer is
   * about grants, so SET is false for a parameter that anyone may set. A name with a dot is a
   * custom parameter and always counts as existing.
   */
  ObjectPrivileges<ParameterPrivilege> onParameter(String name);

  /** Asks about a large object. All but {@link ObjectPrivileges#acl} needs PostgreSQL 18. */
  ObjectPrivileges<LargeObjectPrivilege> onLargeObject(long oid);

  /**
   * Answers any number of checks in one round trip, uncached. An absent object or role is an
   * {@linkplain CheckResult.Outcome outcome}, so that it does not hide the other answers. A name
   * that the server refuses to look up, such as a malformed one, costs further round trips.
   *
   * @return one result for each check, in the same order
   * @throws java.sql.SQLFeatureNotSupportedException if the server is too old for one of the checks
   */
  List<CheckResult> check(List<PrivilegeCheck> checks) throws SQLException;

  /**
   * Returns normally only if every check is granted. Meant for an application's start-up.
   *
   * @throws MissingPrivilegesException listing every check that is not, absent objects and roles
   *     too
   */
  default void require(List<PrivilegeCheck> checks) throws SQLException {
    List<CheckResult> failures = check(checks).stream().filter(r -> !r.isGranted()).toList();
    if (!failures.isEmpty()) {
      throw new MissingPrivilegesException(failures);
    }
  }

  /** Like {@link #require(List)}. */
  default void require(PrivilegeCheck... checks) throws SQLException {
    require(List.of(checks));
  }
}
