package io.github.pgintrospect.stacks;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.report.ReportFormat;
import io.github.pgintrospect.object.ObjectClass;
import io.github.pgintrospect.privilege.PrivilegeCheck;
import io.github.pgintrospect.privilege.TablePrivilege;
import io.github.pgintrospect.role.RoleRight;
import java.io.IOException;
import java.io.StringWriter;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.stream.Stream;

/** Questions from every family of the API, and an audit, with the answers as text. */
public final class Tour {
  /** Names with the letters that Turkish folds differently, and with others outside ASCII. */
  public static final String SCHEMA =
      Parcels.SCHEMA
          + """
          ;CREATE ROLE "Inspector" IN ROLE clerk;
          CREATE TABLE "Envío" (id serial PRIMARY KEY, "TITLE" varchar(20) DEFAULT 'señal',
                                price numeric(8,2) CHECK (price > 0), wait interval minute);
          COMMENT ON TABLE "Envío" IS 'À bientôt';
          CREATE VIEW invoice AS SELECT id, "TITLE" FROM "Envío";
          CREATE FUNCTION limit_of(INOUT i int) LANGUAGE sql SECURITY DEFINER AS 'SELECT i';
          GRANT INSERT, TRIGGER ON "Envío" TO clerk;
          GRANT SELECT ("TITLE") ON "Envío" TO PUBLIC;
          INSERT INTO "Envío" (price) VALUES (1);
          """;

  private Tour() {}

  /** Two of the questions fail on the server, which must leave a transaction usable. */
  public static List<String> questions(Connection connection) throws SQLException {
    Introspector pg = Introspector.of(connection);
    return Stream.of(
            pg.privileges().forRole("Inspector").onTable("\"Envío\"").granted(),
            pg.privileges().forPublic().onColumn("\"Envío\"", "TITLE").granted(),
            pg.privileges().onTable("INVOICE").acl(),
            pg.privileges()
                .check(
                    List.of(
                        PrivilegeCheck.of(TablePrivilege.INSERT, "\"Envío\"").forRole("clerk"),
                        PrivilegeCheck.of(TablePrivilege.INSERT, "missing"))),
            failure(() -> pg.privileges().onTable("missing").granted()),
            failure(() -> pg.types().get("a b c")),
            pg.roles().rolesOf("Inspector", RoleRight.USAGE),
            pg.session().currentSchemas(true),
            pg.types().get("INTERVAL MINUTE"),
            pg.types().format(1043, 24),
            pg.tables().get("INVOICE"),
            pg.tables().columns("\"Envío\""),
            pg.tables().index("parcel_pkey").columns().get(0).expression(),
            pg.tables().constraints("\"Envío\""),
            pg.sequences().forColumn("parcel", "id"),
            pg.sequences().headroom("\"Envío_id_seq\""),
            pg.routines().get("LIMIT_OF(INT)"),
            pg.definitions().view("invoice"),
            pg.objects().comment(ObjectClass.RELATION, "\"Envío\""),
            pg.storage().size("parcel"),
            pg.transactions().currentId())
        .map(String::valueOf)
        .toList();
  }

  public static List<String> audit(Connection connection) throws SQLException, IOException {
    Report report = Audit.defaults().withDataCheck(true).run(connection);
    StringWriter matrix = new StringWriter();
    ReportFormat.CSV.write(report, matrix);
    return Stream.of(report.findings(), report.gaps(), report.snapshot().objects(), matrix)
        .map(String::valueOf)
        .toList();
  }

  private interface Question {
    Object ask() throws SQLException;
  }

  private static Object failure(Question question) {
    try {
      throw new AssertionError("Expected an error, but got " + question.ask());
    } catch (SQLException e) {
      return e.getSQLState();
    }
  }
}
