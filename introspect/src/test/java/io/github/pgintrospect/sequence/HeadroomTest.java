package io.github.pgintrospect.sequence;

import static io.github.pgintrospect.object.Failures.assertState;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.table.Generation;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.RoundTrips;
import io.github.pgintrospect.testkit.Sql;
import java.math.BigInteger;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@PostgresTest
class HeadroomTest {
  private static Connection admin;
  private static Sequences sequences;

  @BeforeAll
  static void connect(Database db) throws SQLException {
    admin = db.connect();
    sequences = Introspector.of(admin).sequences();
  }

  @Test
  @Tag("core")
  void remainingIsTheNumberOfInsertsThatSucceed(Database db) throws SQLException {
    Random random = new Random(4);
    List<String> types = new ArrayList<>(List.of("numeric(2)", "numeric(3,2)", "int2", "int8"));
    types.add(db.major() >= 15 ? "numeric(1,-1)" : "numeric(1)");
    for (int i = 0; i < 25; i++) {
      int step = (1 + random.nextInt(9)) * (random.nextBoolean() ? 1 : -1);
      int bound = 10 + random.nextInt(140);
      String setup =
          """
          DROP TABLE IF EXISTS t; DROP SEQUENCE IF EXISTS s;
          CREATE SEQUENCE s INCREMENT %s MINVALUE -%s MAXVALUE %2$s START 0;
          CREATE TABLE t (id %s DEFAULT nextval('s')); SELECT setval('s', %s, %s)
          """
              .formatted(step, bound, types.get(i % 5), random.nextInt(5), random.nextBoolean());
      Sql.execute(admin, setup);
      Headroom headroom = sequences.headroom("s").orElseThrow();
      Sql.execute(
          admin,
          """
          DO $$ BEGIN LOOP
            BEGIN INSERT INTO t DEFAULT VALUES; EXCEPTION WHEN %s THEN RETURN; END;
          END LOOP; END $$
          """
              .formatted("data_exception" + (db.major() >= 10 ? "" : " OR SQLSTATE '55000'")));
      assertThat(headroom.remaining())
          .as(setup)
          .isEqualTo(Sql.number(admin, "SELECT count(*) FROM t"));
      assertThat(sequences.headroom("s").orElseThrow().usedFraction()).isOne();
    }
  }

  @ParameterizedTest
  @CsvSource({
    "int2, int4, 32767",
    "int4, int2, 32767",
    "int8, int2, 32767",
    "numeric, int2, 32767",
    "int8, int4, 2147483647",
    "numeric, int4, 2147483647",
    "numeric(3), int4, 999"
  })
  void aCastInTheDefaultLimitsLikeTheColumnsType(String type, String cast, long limit)
      throws SQLException {
    Sql.execute(
        admin,
        """
        DROP TABLE IF EXISTS narrowed; DROP SEQUENCE IF EXISTS wide; CREATE SEQUENCE wide START %s;
        CREATE TABLE narrowed (id %s DEFAULT nextval('wide')::%s)
        """
            .formatted(limit, type, cast));
    assertThat(sequences.headroom("wide").orElseThrow())
        .extracting(Headroom::limit, Headroom::remaining)
        .containsExactly(limit, BigInteger.ONE);
    assertThat(Introspector.of(admin).tables().column("narrowed", "id").generation())
        .isEqualTo(Generation.NEXTVAL_DEFAULT);
    String insert = "INSERT INTO narrowed DEFAULT VALUES";
    Sql.execute(admin, insert);
    assertState("22003", "ERROR", () -> Sql.execute(admin, insert));
  }

  @Test
  void wideningASerialColumnLeavesItsSequenceNarrow() throws SQLException {
    Sql.execute(
        admin,
        """
        CREATE TABLE w (s serial, i int GENERATED ALWAYS AS IDENTITY, n bigserial);
        ALTER TABLE w ALTER s TYPE bigint, ALTER i TYPE bigint, ALTER n TYPE smallint
        """);
    assertThat(sequences.headroom("w_s_seq").orElseThrow())
        .isEqualTo(
            new Headroom(
                Integer.MAX_VALUE,
                Optional.empty(),
                BigInteger.valueOf(Integer.MAX_VALUE),
                0,
                false));
    assertThat(sequences.headroom("w_i_seq").orElseThrow().limit()).isEqualTo(Long.MAX_VALUE);
    assertThat(sequences.headroom("w_n_seq").orElseThrow().limitingColumn())
        .map(SequenceColumn::type)
        .contains("smallint");
  }

  @Test
  @Tag("core")
  void aCyclingSequenceWrapsOnlyIfItsColumnsHoldItsRange() throws SQLException {
    Sql.execute(admin, "CREATE SEQUENCE ring MAXVALUE 100 CYCLE; SELECT setval('ring', 75)");
    assertThat(sequences.headroom("ring"))
        .contains(new Headroom(100, Optional.empty(), BigInteger.valueOf(25), 0.75, true));
    Sql.execute(admin, "CREATE TABLE r (id numeric(2) DEFAULT nextval('ring'))");
    assertThat(sequences.headroom("ring").orElseThrow().wraps()).isFalse();
  }

  @Test
  @Tag("core")
  void extremeRangesDoNotOverflowAndAHighStartCountsAsUsed() throws SQLException {
    Sql.execute(admin, "CREATE SEQUENCE whole MINVALUE -9223372036854775808");
    assertThat(sequences.headroom("whole").orElseThrow().remaining())
        .isEqualTo(BigInteger.TWO.pow(64));
    Sql.execute(admin, "SELECT setval('whole', 9223372036854775807)");
    assertThat(sequences.headroom("whole").orElseThrow().remaining()).isZero();
    Sql.execute(admin, "CREATE SEQUENCE late MAXVALUE 100 START 91");
    assertThat(sequences.headroom("late").orElseThrow().usedFraction()).isEqualTo(0.9);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      direct    | CREATE TABLE k (id bigserial PRIMARY KEY); CREATE TABLE last (ref int2 REFERENCES k) | last
      chain     | CREATE TABLE k (id bigserial PRIMARY KEY); CREATE TABLE m (id int8 PRIMARY KEY REFERENCES k); CREATE TABLE last (ref int2 REFERENCES m) | m last
      own_table | CREATE TABLE k (id bigserial PRIMARY KEY, ref int2 REFERENCES k) |
      composite | CREATE TABLE k (a int2 DEFAULT 1, id bigserial, PRIMARY KEY (a, id)); CREATE TABLE last (ref int2, a int2 DEFAULT 1, FOREIGN KEY (ref, a) REFERENCES k (id, a)) | last
      domains   | CREATE DOMAIN d AS int2; CREATE DOMAIN e AS d; CREATE TABLE k (id bigserial PRIMARY KEY); CREATE TABLE last (ref e REFERENCES k) | last
      cycle     | CREATE TABLE k (id bigserial PRIMARY KEY); CREATE TABLE last (ref int2 UNIQUE REFERENCES k); ALTER TABLE k ADD FOREIGN KEY (id) REFERENCES last (ref) INITIALLY DEFERRED | last
      attached  | CREATE TABLE k (id bigserial PRIMARY KEY) PARTITION BY RANGE (id); CREATE TABLE p (x int, id int8 NOT NULL); ALTER TABLE p DROP x; ALTER TABLE k ATTACH PARTITION p DEFAULT; CREATE TABLE last (ref int2 REFERENCES p) | last
      split     | CREATE TABLE k (id bigserial PRIMARY KEY); CREATE TABLE m (id int8 PRIMARY KEY REFERENCES k) PARTITION BY RANGE (id); CREATE TABLE p PARTITION OF m DEFAULT; CREATE TABLE last (ref int2 REFERENCES p) | m last
      """)
  void aColumnThatRefersToTheKeyLimitsIt(String schema, String tables, String path, Database db)
      throws SQLException {
    Connection connection = db.connectAs("postgres", "currentSchema=" + schema);
    Sql.execute(
        connection,
        "CREATE SCHEMA %s; %s; SELECT setval('k_id_seq', 32766)".formatted(schema, tables));
    Sequence sequence = sequences.forColumn(schema + ".k", "id").orElseThrow();
    assertThat(sequence.columns()).extracting(SequenceColumn::name).containsOnly("id");
    assertThat(sequences.inSchema(schema)).containsExactly(sequence);
    assertThat(sequences.all()).contains(sequence);
    Headroom room = sequences.headroom(schema + ".k_id_seq").orElseThrow();
    assertThat(room.remaining()).isOne();
    assertThat(room.limitingColumn()).map(SequenceColumn::name).contains("ref");

    StringBuilder work = new StringBuilder("INSERT INTO k DEFAULT VALUES;");
    for (String table : path == null ? new String[0] : path.split(" ", -1)) {
      work.append("INSERT INTO " + table + " VALUES (lastval());");
    }
    work.append(path == null ? "UPDATE k SET ref = id" : "");
    Sql.execute(connection, work.toString());
    assertState("22003", "ERROR", () -> Sql.execute(connection, work.toString()));
    connection.close();
  }

  @Test
  @Tag("core")
  void theOtherColumnsOfACompositeKeyAndWhatTheKeyRefersToSetNoLimit() throws SQLException {
    Sql.execute(
        admin,
        """
        CREATE TABLE site (id int2 PRIMARY KEY);
        CREATE TABLE rack (site int2 REFERENCES site, id bigserial, PRIMARY KEY (site, id));
        CREATE TABLE slot (site int2, rack int8, FOREIGN KEY (site, rack) REFERENCES rack)
        """);
    assertThat(sequences.get("rack_id_seq").referringColumns())
        .extracting(SequenceColumn::name)
        .containsExactly("rack");
    assertThat(sequences.headroom("rack_id_seq").orElseThrow().limit()).isEqualTo(Long.MAX_VALUE);
  }

  @Test
  void allSequencesComeInOneCallAndAnUnreadableOneHasNoHeadroom(Database db) throws SQLException {
    Sql.execute(
        admin,
        """
        CREATE SCHEMA gauges; CREATE ROLE watcher LOGIN; GRANT USAGE ON SCHEMA gauges TO watcher;
        CREATE SEQUENCE gauges.open MAXVALUE 10; CREATE SEQUENCE gauges.shut;
        GRANT SELECT ON gauges.open TO watcher; SELECT setval('gauges.open', 4)
        """);
    List<SequenceUsage> all = Introspector.of(db.connectAs("watcher")).sequences().headrooms();
    assertThat(all).extracting(SequenceUsage::sequence).isEqualTo(sequences.all());
    assertThat(all)
        .filteredOn(usage -> usage.sequence().name().schema().equals("gauges"))
        .extracting(
            usage -> usage.position().state(),
            usage -> usage.headroom().map(Headroom::usedFraction))
        .containsExactly(
            tuple(SequencePosition.State.AT_VALUE, Optional.of(0.4)),
            tuple(SequencePosition.State.NOT_PERMITTED, Optional.empty()));
  }

  @Test
  @Tag("long")
  void thirtyThousandSequencesFitTheDefaultLockTable(Database db) throws SQLException {
    try (Database large = db.server().createDatabase()) {
      Connection connection = large.connect();
      Sql.execute(
          connection,
          """
          DO $$ BEGIN FOR i IN 1..30000 LOOP
            EXECUTE format('CREATE SEQUENCE s%s MAXVALUE 10', i);
            IF i % 2 = 0 THEN PERFORM nextval('s' || i); END IF;
            IF i % 500 = 0 THEN COMMIT; END IF;
          END LOOP; END $$
          """);
      for (boolean autoCommit : List.of(true, false)) {
        connection.setAutoCommit(autoCommit);
        Sql.execute(connection, "SELECT 1");
        assertThat(
                Introspector.of(connection).sequences().headrooms().stream()
                    .mapToLong(usage -> usage.headroom().orElseThrow().remaining().longValue())
                    .sum())
            .isEqualTo(15_000 * 10 + 15_000 * 9);
      }
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      serial                           | true  |
      int GENERATED ALWAYS AS IDENTITY | true  | CREATE TABLE b (id int2 REFERENCES a)
      bigserial                        | true  | ALTER TABLE a ALTER id SET DEFAULT nextval('a_id_seq')::int2
      serial                           | false | ALTER TABLE a ALTER id SET DEFAULT nextval('a_id_seq') + 1
      numeric DEFAULT 0                | false | CREATE SEQUENCE a_id_seq OWNED BY a.id; ALTER TABLE a ALTER id SET DEFAULT nextval('a_id_seq'); CREATE DOMAIN d AS numeric(3); CREATE TABLE b (id d REFERENCES a)
          serial                           | false | CREATE TABLE b (LIKE a INCLUDING DEFAULTS)
      serial                           | false | CREATE DOMAIN d AS int DEFAULT nextval('a_id_seq'); CREATE TABLE b (id d)
      int GENERATED ALWAYS AS IDENTITY | false | CREATE TABLE b (id int2 DEFAULT nextval('a_id_seq'))
      serial                           | false | CREATE TABLE b (id int2 DEFAULT nextval('a_id_seq'::text))
      """)
  void aColumnsSequenceIsWholeAndTheUsualOneTakesOneRoundTrip(
      String type, boolean usual, String more, Database db) throws SQLException {
    try (Connection counted = db.connectAs("postgres", RoundTrips.PROPERTY)) {
      Sql.execute(
          counted,
          "BEGIN; CREATE TABLE a (id %s PRIMARY KEY); %s"
              .formatted(type, more == null ? "" : more));
      Sequences own = Introspector.of(counted).sequences();
      assertThat(own.forColumn("a", "id")).contains(own.get("a_id_seq"));
      assertThat(RoundTrips.of(() -> own.forColumn("a", "id"))).isEqualTo(usual ? 1 : 3);
      Sql.execute(counted, "ROLLBACK");
    }
  }
}
