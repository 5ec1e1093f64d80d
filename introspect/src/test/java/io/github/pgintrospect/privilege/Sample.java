package io.github.pgintrospect.privilege;

import io.github.pgintrospect.name.Identifiers;
import io.github.pgintrospect.name.ObjectRef;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;

/**
 * One object of each kind, all with an awkward name and a mix of grants.
 *
 * @param word what stands between {@code has_} and {@code _privilege}
 * @param sql the object's name for the API
 * @param oid a query for its OID, or for a parameter's name
 * @param acl a query for its ACL
 */
record Sample(String word, ObjectKind kind, String sql, String oid, String acl) {
  static final String NAME = "Ünï \"Q\".x 名";
  static final String QUOTED = Identifiers.quote(NAME);
  static final String TABLE = QUOTED + "." + QUOTED;
  static final List<String> ROLES = List.of("postgres", "plain", "heir", NAME, "PUBLIC", "public");

  static final List<Sample> ALL =
      List.of(
          named("table", ObjectKind.TABLE, TABLE, "pg_class", "rel"),
          column("column"),
          column("any_column"),
          new Sample(
              "sequence",
              ObjectKind.SEQUENCE,
              "counter",
              "SELECT 'counter'::regclass::oid",
              "SELECT relacl FROM pg_class WHERE relname = 'counter'"),
          named("schema", ObjectKind.SCHEMA, QUOTED, "pg_namespace", "nsp"),
          new Sample(
              "database",
              ObjectKind.DATABASE,
              "Template1",
              "SELECT oid FROM pg_database WHERE datname = 'template1'",
              "SELECT datacl FROM pg_database WHERE datname = 'template1'"),
          named("function", ObjectKind.ROUTINE, TABLE + "(int, varchar)", "pg_proc", "pro"),
          new Sample(
              "type",
              ObjectKind.TYPE,
              "mood[]",
              "SELECT 'mood[]'::regtype::oid",
              "SELECT typacl FROM pg_type WHERE typname = 'mood'"),
          named("language", ObjectKind.LANGUAGE, QUOTED, "pg_language", "lan"),
          new Sample(
              "tablespace",
              ObjectKind.TABLESPACE,
              "pg_default",
              "SELECT 1663",
              "SELECT acldefault('t', 10)"),
          named(
              "foreign_data_wrapper",
              ObjectKind.FOREIGN_DATA_WRAPPER,
              QUOTED,
              "pg_foreign_data_wrapper",
              "fdw"),
          named("server", ObjectKind.FOREIGN_SERVER, QUOTED, "pg_foreign_server", "srv"),
          new Sample(
              "parameter",
              ObjectKind.PARAMETER,
              "TimeZone",
              "SELECT 'timezone'",
              "SELECT paracl FROM pg_parameter_acl WHERE parname = 'timezone'"),
          new Sample(
              "largeobject",
              ObjectKind.LARGE_OBJECT,
              "4000000000",
              "SELECT 4000000000",
              "SELECT lomacl FROM pg_largeobject_metadata"));

  private static Sample named(
      String word, ObjectKind kind, String sql, String table, String prefix) {
    String from = " FROM " + table + " WHERE " + prefix + "name = '" + NAME + "'";
    return new Sample(word, kind, sql, "SELECT oid" + from, "SELECT " + prefix + "acl" + from);
  }

  private static Sample column(String word) {
    return new Sample(
        word,
        ObjectKind.COLUMN,
        TABLE,
        "SELECT '" + TABLE + "'::regclass::oid",
        "SELECT attacl FROM pg_attribute WHERE attname = '" + NAME + "'");
  }

  static void create(Database db) throws SQLException {
    boolean procedures = db.major() >= 11;
    db.execute(
        """
        CREATE ROLE plain LOGIN; CREATE ROLE @; CREATE ROLE "PUBLIC"; CREATE ROLE heir IN ROLE @;
        CREATE SCHEMA @; GRANT USAGE ON SCHEMA @ TO PUBLIC; GRANT CREATE ON SCHEMA @ TO @;
        CREATE TABLE @.@ (id int, @ int, gone int); ALTER TABLE @.@ DROP gone;
        GRANT SELECT ON @.@ TO plain WITH GRANT OPTION; GRANT INSERT, DELETE ON @.@ TO @;
        GRANT TRIGGER ON @.@ TO PUBLIC; GRANT TRUNCATE ON @.@ TO "PUBLIC";
        GRANT UPDATE (@) ON @.@ TO plain;
        CREATE SEQUENCE counter; GRANT USAGE ON counter TO plain;
        CREATE ROUTINE @.@ (int, varchar) RETURNS int LANGUAGE sql AS 'SELECT 1';
        REVOKE ALL ON ROUTINE @.@ (int, varchar) FROM PUBLIC;
        GRANT ALL ON ROUTINE @.@ (int, varchar) TO @ WITH GRANT OPTION;
        CREATE TYPE mood AS ENUM (); REVOKE ALL ON TYPE mood FROM PUBLIC;
        GRANT ALL ON TYPE mood TO plain;
        CREATE TRUSTED LANGUAGE @ HANDLER plpgsql_call_handler; REVOKE ALL ON LANGUAGE @ FROM PUBLIC;
        CREATE FOREIGN DATA WRAPPER @; GRANT USAGE ON FOREIGN DATA WRAPPER @ TO plain;
        CREATE SERVER @ FOREIGN DATA WRAPPER @; GRANT USAGE ON FOREIGN SERVER @ TO @;
        SELECT lo_create(4000000000); GRANT SELECT ON LARGE OBJECT 4000000000 TO plain;
        CREATE SCHEMA closed; CREATE TABLE closed.t (); GRANT SELECT ON closed.t TO plain;
        """
            .replaceAll("CREATE ROUTINE(.*)RETURNS int", procedures ? "CREATE PROCEDURE$1" : "$0")
            .replace("ROUTINE", procedures ? "ROUTINE" : "FUNCTION")
            .replace("@", QUOTED));
    if (db.major() >= 15) {
      db.execute("GRANT ALTER SYSTEM ON PARAMETER timezone TO plain");
    }
  }

  int since() {
    return switch (kind) {
      case PARAMETER -> 15;
      case LARGE_OBJECT -> 18;
      default -> 9;
    };
  }

  ObjectRef byName() {
    return kind == ObjectKind.LARGE_OBJECT ? ObjectRef.oid(4000000000L) : ObjectRef.sql(sql);
  }

  ObjectRef byOid(Connection connection) throws SQLException {
    return kind == ObjectKind.PARAMETER ? byName() : ObjectRef.oid(Sql.number(connection, oid));
  }

  @SuppressWarnings("unchecked") // callers pass only the privileges of the kind
  ObjectPrivileges<Privilege> on(RolePrivileges role, ObjectRef object) {
    return (ObjectPrivileges<Privilege>)
        (ObjectPrivileges<?>)
            switch (kind) {
              case TABLE -> role.onTable(object);
              case COLUMN ->
                  word.equals("column") ? role.onColumn(object, NAME) : role.onAnyColumn(object);
              case SEQUENCE -> role.onSequence(object);
              case SCHEMA -> role.onSchema(object);
              case DATABASE -> role.onDatabase(object);
              case ROUTINE -> role.onRoutine(object);
              case TYPE -> role.onType(object);
              case LANGUAGE -> role.onLanguage(object);
              case TABLESPACE -> role.onTablespace(object);
              case FOREIGN_DATA_WRAPPER -> role.onForeignDataWrapper(object);
              case FOREIGN_SERVER -> role.onForeignServer(object);
              case PARAMETER -> role.onParameter(object.toString());
              case LARGE_OBJECT -> role.onLargeObject(Long.parseLong(object.toString()));
            };
  }

  PrivilegeCheck check(Privilege privilege, ObjectRef object) {
    return word.equals("column")
        ? PrivilegeCheck.of((ColumnPrivilege) privilege, object, NAME)
        : PrivilegeCheck.of(privilege, object);
  }

  boolean serverSays(Connection connection, String role, Privilege privilege, boolean grantOption)
      throws SQLException {
    return Sql.bool(
        connection,
        "SELECT has_%s_privilege(?::name, (%s)%s%s, ?)"
            .formatted(
                word,
                oid,
                kind == ObjectKind.PARAMETER ? "" : "::oid",
                word.equals("column") ? ", '" + NAME + "'" : ""),
        role,
        privilege.sqlName() + (grantOption ? " WITH GRANT OPTION" : ""));
  }

  @Override
  public String toString() {
    return word;
  }
}
