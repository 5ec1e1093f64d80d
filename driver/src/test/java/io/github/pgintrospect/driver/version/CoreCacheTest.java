package io.github.pgintrospect.driver.version;

import static io.github.pgintrospect.privilege.TablePrivilege.SELECT;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.role.RoleRight;
import io.github.pgintrospect.sequence.Sequence;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.RoundTrips;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@PostgresTest
@Tag("core")
class CoreCacheTest {
  private static final String SERVER =
      """
      SELECT has_table_privilege('app', 'shop.items', 'SELECT')::text,
             pg_has_role('app', 'staff', 'MEMBER')::text, format_type(?::int8::oid, NULL),
             array_to_string(current_schemas(false), ','), current_user::text,
             COALESCE(pg_get_serial_sequence('shop.items', 'id'), '')
      """;

  private static long type;

  @BeforeAll
  static void schema(Database db) throws SQLException {
    db.execute(
        """
        CREATE ROLE app LOGIN; CREATE ROLE staff; CREATE SCHEMA shop; CREATE DOMAIN shop.code AS text;
        CREATE TABLE shop.items (id serial); GRANT USAGE ON SCHEMA shop TO PUBLIC;
        CREATE SEQUENCE tickets MAXVALUE 50; CREATE TABLE ledger (); CREATE SEQUENCE lent MAXVALUE 70;
        GRANT USAGE ON lent TO app; CREATE SEQUENCE shut;
        CREATE FUNCTION open_ledger() RETURNS void LANGUAGE sql AS 'GRANT SELECT ON ledger TO app'
        """);
    type = Sql.number(db.connect(), "SELECT 'shop.code'::regtype::oid");
  }

  private static List<String> answers(Introspector pg) throws SQLException {
    return List.of(
        "" + pg.privileges().forRole("app").onTable("shop.items").has(SELECT),
        "" + pg.roles().has("app", "staff", RoleRight.MEMBER),
        pg.types().format(type),
        String.join(",", pg.session().currentSchemas(false)),
        pg.session().currentUser(),
        pg.sequences().ownedBy("shop.items", "id").map(owned -> "" + owned.name()).orElse(""));
  }

  @Test
  void answersFollowTheApplicationsChangesAndThenComeFromTheCache(Database db) throws SQLException {
    Connection connection =
        db.connectWrapped(RoundTrips.PROPERTY, "introspect.maxStalenessMillis=60000");
    Introspector pg = Introspector.of(connection);
    for (String change :
        List.of(
            "SELECT 1",
            "GRANT SELECT ON shop.items TO staff",
            "GRANT staff TO app",
            "SET search_path = shop, public",
            "BEGIN",
            "SET LOCAL ROLE app",
            "RESET ROLE",
            "ALTER DOMAIN code RENAME TO sku",
            "SAVEPOINT s",
            "REVOKE staff FROM app",
            "ROLLBACK TO s",
            "ROLLBACK",
            "ALTER SEQUENCE items_id_seq OWNED BY NONE",
            "CREATE TEMP TABLE scratch ()",
            "DISCARD ALL")) {
      Sql.execute(connection, change);
      List<String> answers = answers(pg);
      assertThat(answers).as(change).isEqualTo(answers(pg));
      assertThat(answers).as(change).isEqualTo(Sql.rows(connection, SERVER, type).get(0));
    }
    assertThat(RoundTrips.of(() -> answers(pg))).isZero();
  }

  @Test
  void whatAFunctionChangedInATransactionReachesNoOtherSession(Database db) throws SQLException {
    Connection writer = db.connectWrapped();
    Sql.execute(writer, "BEGIN");
    Sql.execute(writer, "SELECT open_ledger()");
    assertThat(Introspector.of(writer).privileges().forRole("app").onTable("ledger").has(SELECT))
        .isTrue();
    Introspector other = Introspector.of(db.connectWrapped());
    other.session().currentUser();
    assertThat(other.privileges().forRole("app").onTable("ledger").has(SELECT)).isFalse();
    Sql.execute(writer, "ROLLBACK");
  }

  @Test
  void boundsAreTheServersAfterARolledBackAlter(Database db) throws SQLException {
    Connection connection = db.connectWrapped();
    Introspector pg = Introspector.of(connection);
    assertThat(pg.sequences().get("tickets").maxValue()).isEqualTo(50);
    Sql.execute(connection, "BEGIN");
    Sql.execute(connection, "ALTER SEQUENCE tickets MAXVALUE 60");
    Sql.execute(connection, "ROLLBACK");
    String sql = "SELECT maximum_value FROM pg_sequence_parameters('tickets'::regclass)";
    assertThat(pg.sequences().get("tickets").maxValue())
        .isEqualTo(Sql.number(connection, sql))
        .isEqualTo(db.major() >= 10 ? 50 : 60);
  }

  @Test
  void boundsThatCannotBeReadWithoutHarmAreSaidToBeUnknown(Database db) throws SQLException {
    boolean inCatalog = db.major() >= 10;
    Connection app = db.connectWrappedAs("app");
    Introspector pg = Introspector.of(app);
    assertThat(pg.sequences().get("lent").maxValue()).isEqualTo(70);
    assertThat(pg.sequences().all())
        .filteredOn(sequence -> sequence.name().name().equals("shut"))
        .extracting(Sequence::hasBounds)
        .containsExactly(inCatalog);
    assertThat(pg.sequences().headroom("shut")).isEmpty();

    Sql.execute(app, "BEGIN");
    assertThat(pg.sequences().get("lent").hasBounds()).isEqualTo(inCatalog);
    assertThat(Sql.number(app, "SELECT count(*) FROM pg_locks WHERE relation = 'lent'::regclass"))
        .isZero();
    Sql.execute(app, "SELECT nextval('lent')");
    assertThat(pg.sequences().get("lent").maxValue()).isEqualTo(70);
    assertThat(pg.sequences().position("lent").value().isPresent()).isEqualTo(inCatalog);
    Sql.execute(app, "ROLLBACK");
  }
}
