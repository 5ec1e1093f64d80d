package io.github.pgintrospect.privilege.internal.kind;

import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.privilege.DatabasePrivilege;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.EnumMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;

/**
 * What the server knows of one kind of object. The checks, the ACL queries, the snapshot and
 * policies all read it here. Where a kind needs code of its own, a switch with no default picks it.
 *
 * @param catalog the table that holds such objects
 * @param prefix that of the table's columns
 * @param ownerColumn the column of the owner; empty if such an object has no owner of its own
 * @param aclCode the kind's letter in {@code acldefault}
 * @param function the {@code has_*_privilege} function
 * @param scope where its name is unique
 * @param sqlState that of the server's error for one that does not exist
 */
public record Descriptor(
    ObjectKind kind,
    String catalog,
    String prefix,
    String ownerColumn,
    char aclCode,
    String function,
    Scope scope,
    String sqlState) {

  /** Where a name is unique. */
  public enum Scope {
    CLUSTER,
    DATABASE,
    SCHEMA,
    TABLE
  }

  private static final Map<ObjectKind, Descriptor> ALL = new EnumMap<>(ObjectKind.class);

  static {
    for (ObjectKind kind : ObjectKind.values()) {
      ALL.put(kind, describe(kind));
    }
  }

  public static Descriptor of(ObjectKind kind) {
    return Objects.requireNonNull(ALL.get(kind));
  }

  private static Descriptor describe(ObjectKind kind) {
    return switch (kind) {
      case TABLE ->
          new Descriptor(
              kind,
              "pg_class",
              "rel",
              "relowner",
              'r',
              "has_table_privilege",
              Scope.SCHEMA,
              "42P01");
      case COLUMN ->
          new Descriptor(
              kind, "pg_class", "rel", "", 'c', "has_column_privilege", Scope.TABLE, "42P01");
      case SEQUENCE ->
          new Descriptor(
              kind,
              "pg_class",
              "rel",
              "relowner",
              's',
              "has_sequence_privilege",
              Scope.SCHEMA,
              "42P01");
      case SCHEMA ->
          new Descriptor(
              kind,
              "pg_namespace",
              "nsp",
              "nspowner",
              'n',
              "has_schema_privilege",
              Scope.DATABASE,
              "3F000");
      case DATABASE ->
          new Descriptor(
              kind,
              "pg_database",
              "dat",
              "datdba",
              'd',
              "has_database_privilege",
              Scope.CLUSTER,
              "3D000");
      case ROUTINE ->
          new Descriptor(
              kind,
              "pg_proc",
              "pro",
              "proowner",
              'f',
              "has_function_privilege",
              Scope.SCHEMA,
              "42883");
      case TYPE ->
          new Descriptor(
              kind, "pg_type", "typ", "typowner", 'T', "has_type_privilege", Scope.SCHEMA, "42704");
      case LANGUAGE ->
          new Descriptor(
              kind,
              "pg_language",
              "lan",
              "lanowner",
              'l',
              "has_language_privilege",
              Scope.DATABASE,
              "42704");
      case TABLESPACE ->
          new Descriptor(
              kind,
              "pg_tablespace",
              "spc",
              "spcowner",
              't',
              "has_tablespace_privilege",
              Scope.CLUSTER,
              "42704");
      case FOREIGN_DATA_WRAPPER ->
          new Descriptor(
              kind,
              "pg_foreign_data_wrapper",
              "fdw",
              "fdwowner",
              'F',
              "has_foreign_data_wrapper_privilege",
              Scope.DATABASE,
              "42704");
      case FOREIGN_SERVER ->
          new Descriptor(
              kind,
              "pg_foreign_server",
              "srv",
              "srvowner",
              'S',
              "has_server_privilege",
              Scope.DATABASE,
              "42704");
      case PARAMETER ->
          new Descriptor(
              kind,
              "pg_parameter_acl",
              "par",
              "",
              'p',
              "has_parameter_privilege",
              Scope.CLUSTER,
              "42704");
      case LARGE_OBJECT ->
          new Descriptor(
              kind,
              "pg_largeobject_metadata",
              "lom",
              "lomowner",
              'L',
              "has_largeobject_privilege",
              Scope.DATABASE,
              "42704");
    };
  }

  /** What a server needs to have privileges on this kind. */
  public Feature since() {
    return switch (kind) {
      case PARAMETER -> Feature.PARAMETER_PRIVILEGES;
      case TABLE,
          COLUMN,
          SEQUENCE,
          SCHEMA,
          DATABASE,
          ROUTINE,
          TYPE,
          LANGUAGE,
          TABLESPACE,
          FOREIGN_DATA_WRAPPER,
          FOREIGN_SERVER,
          LARGE_OBJECT ->
          Feature.INTROSPECTION;
    };
  }

  /** What it needs to have one of them. */
  public Feature since(Privilege privilege) {
    return privilege == TablePrivilege.MAINTAIN ? Feature.MAINTAIN : since();
  }

  /** What it needs to have the {@link #function}. */
  public Feature functionSince() {
    return kind == ObjectKind.LARGE_OBJECT ? Feature.LARGE_OBJECT_PRIVILEGES : since();
  }

  /** What PUBLIC has on a new object. */
  public Set<Privilege> publicDefaults() {
    return switch (kind) {
      case DATABASE -> Set.of(DatabasePrivilege.CONNECT, DatabasePrivilege.TEMPORARY);
      case ROUTINE, TYPE, LANGUAGE -> Set.copyOf(kind.privileges());
      case TABLE,
          COLUMN,
          SEQUENCE,
          SCHEMA,
          TABLESPACE,
          FOREIGN_DATA_WRAPPER,
          FOREIGN_SERVER,
          PARAMETER,
          LARGE_OBJECT ->
          Set.of();
    };
  }

  /** The kind that a letter of {@code pg_default_acl} stands for, unless it is a newer server's. */
  public static Optional<ObjectKind> kindOfDefaults(char code) {
    return ALL.values().stream()
        .filter(each -> each.defaultsCode().equals(Optional.of(code)))
        .map(Descriptor::kind)
        .findFirst();
  }

  private Optional<Character> defaultsCode() {
    return switch (kind) {
      case TABLE, SCHEMA, ROUTINE, TYPE, LARGE_OBJECT -> Optional.of(aclCode);
      case SEQUENCE -> Optional.of('S');
      case COLUMN,
          DATABASE,
          LANGUAGE,
          TABLESPACE,
          FOREIGN_DATA_WRAPPER,
          FOREIGN_SERVER,
          PARAMETER ->
          Optional.empty();
    };
  }

  public boolean inSchema() {
    return nameParts() > 1;
  }

  /** The number of parts in a full name. */
  public int nameParts() {
    return switch (scope) {
      case CLUSTER, DATABASE -> 1;
      case SCHEMA -> 2;
      case TABLE -> 3;
    };
  }

  public boolean hasOwner() {
    return !ownerColumn.isEmpty();
  }

  public String nameColumn() {
    return prefix + "name";
  }

  /** SQL for the ACL of a row of the catalog, with the defaults in place of NULL. */
  public String aclSql() {
    return "COALESCE(%sacl, acldefault('%s', %s))".formatted(prefix, aclCode, ownerColumn);
  }
}
