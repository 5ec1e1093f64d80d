package io.github.pgintrospect.privilege.internal;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.name.ObjectRef;
import io.github.pgintrospect.privilege.CheckResult;
import io.github.pgintrospect.privilege.ColumnPrivilege;
import io.github.pgintrospect.privilege.DatabasePrivilege;
import io.github.pgintrospect.privilege.DefaultAcl;
import io.github.pgintrospect.privilege.ForeignDataWrapperPrivilege;
import io.github.pgintrospect.privilege.ForeignServerPrivilege;
import io.github.pgintrospect.privilege.LanguagePrivilege;
import io.github.pgintrospect.privilege.LargeObjectPrivilege;
import io.github.pgintrospect.privilege.ObjectPrivileges;
import io.github.pgintrospect.privilege.ParameterPrivilege;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.PrivilegeCheck;
import io.github.pgintrospect.privilege.Privileges;
import io.github.pgintrospect.privilege.RolePrivileges;
import io.github.pgintrospect.privilege.RoutinePrivilege;
import io.github.pgintrospect.privilege.SchemaPrivilege;
import io.github.pgintrospect.privilege.SequencePrivilege;
import io.github.pgintrospect.privilege.TablePrivilege;
import io.github.pgintrospect.privilege.TablespacePrivilege;
import io.github.pgintrospect.privilege.TypePrivilege;
import java.sql.SQLException;
import java.util.List;
import java.util.Objects;
import java.util.Optional;

/** Answers from the catalog. */
public final class CatalogPrivileges implements Privileges {
  private static final Query<Optional<Boolean>> ROW_SECURITY =
      Query.cached(
          """
          SELECT row_security_active(oid) AS active
          FROM pg_class WHERE oid = regclassin(?::text::cstring)::oid
          """,
          rows -> rows.first(row -> row.bool("active")));

  private final Catalog catalog;
  private final Subject subject;

  public CatalogPrivileges(Catalog catalog) {
    this(catalog, Subject.CURRENT_USER);
  }

  private CatalogPrivileges(Catalog catalog, Subject subject) {
    this.catalog = catalog;
    this.subject = subject;
  }

  @Override
  public RolePrivileges forRole(String name) {
    return new CatalogPrivileges(catalog, new Subject(Objects.requireNonNull(name, "role")));
  }

  @Override
  public RolePrivileges forRole(long oid) {
    return new CatalogPrivileges(catalog, new Subject(ObjectRef.oid(oid)));
  }

  @Override
  public RolePrivileges forPublic() {
    return forRole(Subject.PUBLIC);
  }

  @Override
  public ObjectPrivileges<TablePrivilege> onTable(ObjectRef table) {
    return on(Target.TABLE, table);
  }

  @Override
  public ObjectPrivileges<ColumnPrivilege> onAnyColumn(ObjectRef table) {
    return on(Target.ANY_COLUMN, table);
  }

  @Override
  public ObjectPrivileges<SequencePrivilege> onSequence(ObjectRef sequence) {
    return on(Target.SEQUENCE, sequence);
  }

  @Override
  public ObjectPrivileges<SchemaPrivilege> onSchema(ObjectRef schema) {
    return on(Target.SCHEMA, schema);
  }

  @Override
  public ObjectPrivileges<DatabasePrivilege> onDatabase(ObjectRef database) {
    return on(Target.DATABASE, database);
  }

  @Override
  public ObjectPrivileges<RoutinePrivilege> onRoutine(ObjectRef routine) {
    return on(Target.ROUTINE, routine);
  }

  @Override
  public ObjectPrivileges<TypePrivilege> onType(ObjectRef type) {
    return on(Target.TYPE, type);
  }

  @Override
  public ObjectPrivileges<LanguagePrivilege> onLanguage(ObjectRef language) {
    return on(Target.LANGUAGE, language);
  }

  @Override
  public ObjectPrivileges<TablespacePrivilege> onTablespace(ObjectRef tablespace) {
    return on(Target.TABLESPACE, tablespace);
  }

  @Override
  public ObjectPrivileges<ForeignDataWrapperPrivilege> onForeignDataWrapper(ObjectRef wrapper) {
    return on(Target.FOREIGN_DATA_WRAPPER, wrapper);
  }

  @Override
  public ObjectPrivileges<ForeignServerPrivilege> onForeignServer(ObjectRef server) {
    return on(Target.FOREIGN_SERVER, server);
  }

  @Override
  public ObjectPrivileges<ColumnPrivilege> onColumn(ObjectRef table, String column) {
    Objects.requireNonNull(column, "column");
    return new CatalogObjectPrivileges<>(catalog, subject, Target.COLUMN, table, column, false);
  }

  @Override
  public ObjectPrivileges<ParameterPrivilege> onParameter(String name) {
    return on(Target.PARAMETER, ObjectRef.sql(name));
  }

  @Override
  public ObjectPrivileges<LargeObjectPrivilege> onLargeObject(long oid) {
    return on(Target.LARGE_OBJECT, ObjectRef.oid(oid));
  }

  private <P extends Privilege> ObjectPrivileges<P> on(Target target, ObjectRef object) {
    return new CatalogObjectPrivileges<>(catalog, subject, target, object, null, false);
  }

  @Override
  public List<CheckResult> check(List<PrivilegeCheck> checks) throws SQLException {
    return new Batch(catalog, subject).check(List.copyOf(checks));
  }

  @Override
  public boolean isRowSecurityActive(ObjectRef table) throws SQLException {
    return catalog.ask(ROW_SECURITY, table).orElseThrow(() -> Target.TABLE.missing(table));
  }

  @Override
  public List<DefaultAcl> defaultAcls() throws SQLException {
    return catalog.ask(AclQueries.DEFAULTS);
  }
}
