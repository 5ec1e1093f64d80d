package io.github.pgintrospect.sequence;

import static io.github.pgintrospect.object.Failures.assertState;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.table.Generation;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.math.BigInteger;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import org.junit.jupiter.api.BeforeAll;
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
            BEGIN INSERT INTO t DEFAULT VALUES; EXCEPTION WHEN data_exception THEN RETURN; END;
          END LOOP; END $$
          """);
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
  void aCyclingSequenceWrapsOnlyIfItsColumnsHoldItsRange() throws SQLException {
    Sql.execute(admin, "CREATE SEQUENCE ring MAXVALUE 100 CYCLE; SELECT setval('ring', 75)");
    assertThat(sequences.headroom("ring"))
        .contains(new Headroom(100, Optional.empty(), BigInteger.valueOf(25), 0.75, true));
    Sql.execute(admin, "CREATE TABLE r (id numeric(2) DEFAULT nextval('ring'))");
    assertThat(sequences.headroom("ring").orElseThrow().wraps()).isFalse();
  }

  @Test
  void extremeRangesDoNotOverflowAndAHighStartCountsAsUsed() throws SQLException {
    Sql.execute(admin, "CREATE SEQUENCE whole MINVALUE -9223372036854775808");
    assertThat(sequences.headroom("whole").orElseThrow().remaining())
        .isEqualTo(BigInteger.TWO.pow(64));
    Sql.execute(admin, "SELECT setval('whole', 9223372036854775807)");
    assertThat(sequences.headroom("whole").orElseThrow().remaining()).isZero();
    Sql.execute(admin, "CREATE SEQUENCE late MAXVALUE 100 START 91");
    assertThat(sequences.headroom("late").orElseThrow().usedFraction()).isEqualTo(0.9);
  }
}
