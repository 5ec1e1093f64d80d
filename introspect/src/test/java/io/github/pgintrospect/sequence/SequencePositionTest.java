package io.github.pgintrospect.sequence;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.name.Identifiers;
import io.github.pgintrospect.sequence.SequencePosition.State;
import io.github.pgintrospect.storage.Persistence;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresServer;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import org.junit.jupiter.api.Test;

@PostgresTest
class SequencePositionTest {
  private static final String LOCKS =
      """
      SELECT count(*) FROM pg_locks JOIN pg_class c ON c.oid = relation
      WHERE pid = pg_backend_pid() AND relkind = 'S'
      """;

  private static SequencePosition at(State state, long value) {
    return new SequencePosition(state, OptionalLong.of(value));
  }

  private static SequencePosition only(State state) {
    return new SequencePosition(state, OptionalLong.empty());
  }

  private static Sequences of(Connection connection) throws SQLException {
    return Introspector.of(connection).sequences();
  }

  @Test
  void theThreeCausesOfANullLastValueAreToldApart(Database db) throws SQLException {
    db.execute(
        """
        CREATE ROLE nobody LOGIN; CREATE ROLE app LOGIN;
        CREATE SEQUENCE fresh START 5; CREATE SEQUENCE reset; SELECT setval('reset', 90, false);
        CREATE SEQUENCE cached CACHE 50; SELECT nextval('cached');
        GRANT USAGE ON ALL SEQUENCES IN SCHEMA public TO app
        """);
    Connection admin = db.connect();
    assertThat(of(admin).position("fresh")).isEqualTo(at(State.UNUSED, 5));
    assertThat(of(admin).position("reset")).isEqualTo(at(State.UNUSED, 90));
    long last = Sql.number(admin, "SELECT pg_sequence_last_value('cached')");
    assertThat(of(admin).position("cached")).isEqualTo(at(State.AT_VALUE, last));
    Sequences app = of(db.connectAs("app"));
    assertThat(app.position("cached")).isEqualTo(at(State.AT_VALUE, 50));
    assertThat(app.position("reset")).isEqualTo(only(State.UNUSED));
    assertThat(app.headroom("reset")).isEmpty();
    assertThat(of(db.connectAs("nobody")).position("cached")).isEqualTo(only(State.NOT_PERMITTED));
    assertThat(Sql.number(admin, "SELECT nextval('fresh')")).isEqualTo(5);
  }

  @Test
  void namesStayText(Database db) throws SQLException {
    Connection admin = db.connect();
    for (String name :
        List.of("a\"; --", "#if(NUMA)x#else y#end", "pg_class", "it's ?", "Ж.{fn x}", "%s\\")) {
      String quoted = Identifiers.quote("public", name);
      String column = Identifiers.quote(name);
      Sql.execute(
          admin,
          "CREATE SEQUENCE %s START 3; CREATE TABLE t (%s int); ALTER SEQUENCE %1$s OWNED BY t.%2$s"
              .formatted(quoted, column));
      Sql.execute(admin, "INSERT INTO t VALUES (8)");
      assertThat(of(admin).position(quoted)).isEqualTo(at(State.UNUSED, 3));
      Sql.execute(admin, of(admin).checkAgainstData(quoted).repairSql().orElseThrow());
      assertThat(of(admin).position(quoted)).isEqualTo(at(State.AT_VALUE, 8));
      Sql.execute(admin, "DROP TABLE t");
    }
  }

  @Test
  void manySequencesAreReadInChunksThatKeepFewLocks(Database db) throws SQLException {
    db.execute(
        """
        DO $$ BEGIN FOR i IN 1..620 LOOP
          EXECUTE format('CREATE SEQUENCE s%s; SELECT setval(''s%1$s'', %1$s)', i);
        END LOOP; END $$;
        CREATE ROLE app LOGIN; GRANT USAGE ON ALL SEQUENCES IN SCHEMA public TO app
        """);
    Connection admin = db.connect();
    List<Sequence> all = of(admin).all();
    Sql.execute(admin, "BEGIN");
    Map<Long, SequencePosition> positions = of(admin).positions(all);
    assertThat(all)
        .hasSize(620)
        .allMatch(s -> s.name().name().equals("s" + positions.get(s.oid()).value().getAsLong()));
    assertThat(Sql.number(admin, LOCKS)).isZero();

    Connection app = db.connectAs("app");
    assertThat(of(app).positions(all)).isEqualTo(positions);
    Sql.execute(app, "BEGIN; SELECT nextval('s1')");
    assertThat(of(app).positions(all).values())
        .filteredOn(p -> p.state() == State.WOULD_DISTURB_TRANSACTION)
        .hasSize(619);
    assertThat(Sql.number(app, LOCKS)).isOne();

    Sql.execute(admin, "ROLLBACK; BEGIN ISOLATION LEVEL SERIALIZABLE");
    assertThat(of(admin).positions(all).values())
        .filteredOn(p -> p.state() == State.TOO_MANY_LOCKS)
        .hasSize(120);
  }

  @Test
  void aLockedOrDroppedSequenceDoesNotSpoilTheOthers(Database db) throws SQLException {
    db.execute(
        """
        CREATE SEQUENCE a; CREATE SEQUENCE b; CREATE SEQUENCE c; CREATE SEQUENCE d; CREATE SEQUENCE e;
        SELECT nextval(oid) FROM pg_class WHERE relkind = 'S';
        CREATE ROLE app LOGIN; GRANT USAGE ON ALL SEQUENCES IN SCHEMA public TO app
        """);
    Connection admin = db.connect();
    Sql.execute(admin, "BEGIN ISOLATION LEVEL REPEATABLE READ");
    Sql.execute(admin, "SELECT 1");
    List<Sequence> all = of(admin).all();
    db.execute("DROP SEQUENCE a; CREATE SEQUENCE a");
    Sql.execute(db.connect(), "BEGIN; DROP SEQUENCE b; ALTER SEQUENCE c RESTART");

    Map<Long, SequencePosition> selected = of(admin).positions(all);
    assertThat(all)
        .map(s -> selected.get(s.oid()).state())
        .containsExactly(
            State.DROPPED, State.LOCKED, State.AT_VALUE, State.AT_VALUE, State.AT_VALUE);
    Map<Long, SequencePosition> called = of(db.connectAs("app")).positions(all);
    assertThat(all)
        .map(s -> called.get(s.oid()).state())
        .containsExactly(State.DROPPED, State.LOCKED, State.LOCKED, State.AT_VALUE, State.AT_VALUE);
    assertThat(Sql.text(admin, "SHOW lock_timeout")).isEqualTo("0");
  }

  @Test
  void aStandbyCannotReadWhatIsUnlogged() throws IOException, SQLException {
    try (PostgresServer primary = PostgresServer.start()) {
      try (Connection admin = primary.connect()) {
        Sql.execute(admin, "CREATE SEQUENCE s; SELECT setval('s', 7)");
        Sql.execute(admin, "CREATE UNLOGGED TABLE u (id serial)");
      }
      try (PostgresServer standby = primary.startStandby();
          Connection reader = standby.connect()) {
        // Before 15 the sequence of an unlogged table is logged.
        boolean unlogged = reader.getMetaData().getDatabaseMajorVersion() >= 15;
        assertThat(of(reader).position("s")).isEqualTo(at(State.AT_VALUE, 7));
        assertThat(of(reader).get("u_id_seq").persistence())
            .isEqualTo(unlogged ? Persistence.UNLOGGED : Persistence.PERMANENT);
        DataCheck check = of(reader).checkAgainstData("u_id_seq");
        assertThat(check.position().state())
            .isEqualTo(unlogged ? State.UNAVAILABLE_ON_STANDBY : State.UNUSED);
        assertThat(check.status())
            .isEqualTo(
                unlogged
                    ? DataCheck.Status.POSITION_UNKNOWN
                    : DataCheck.Status.UNAVAILABLE_ON_STANDBY);
      }
    }
  }
}
