package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.audit.Category;
import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The sequence rules together: which columns they consider, and what their remedies do. */
@PostgresTest
class SequenceReachTest {
  private static final Audit AUDIT = Audit.defaults().withDataCheck(true);
  private static Connection admin;

  @BeforeAll
  static void connect(Database db) throws SQLException {
    admin = db.connect();
  }

  @BeforeEach
  void emptyTheSchema() throws SQLException {
    sql("DROP SCHEMA public CASCADE; CREATE SCHEMA public");
  }

  private static void sql(String sql) throws SQLException {
    Sql.execute(admin, sql);
  }

  private static List<Finding> findings(Audit audit) throws SQLException {
    return audit.run(admin).findings().stream()
        .filter(f -> f.category() == Category.SEQUENCES)
        .toList();
  }

  private static void apply(List<Finding> findings) throws SQLException {
    sql(String.join(";\n", findings.stream().flatMap(f -> f.remedy().stream()).toList()));
  }

  @Test
  void theRemediesInAnyOrderLetEveryRandomChainOfKeysGoOn() throws SQLException {
    Random random = new Random(11);
    List<String> types = List.of("int2", "int4", "int8");
    List<String> work = new ArrayList<>();
    for (int i = 0; i < 30; i++) {
      List<String> chain = random.ints(4, 0, 3).mapToObj(types::get).toList();
      long end = chain.contains("int2") ? Short.MAX_VALUE : Integer.MAX_VALUE;
      sql(
          """
          CREATE SEQUENCE s%1$d AS %2$s; SELECT setval('s%1$d', %6$d);
          CREATE TABLE a%1$d (id %3$s PRIMARY KEY DEFAULT nextval('s%1$d'));
          CREATE TABLE b%1$d (id %4$s UNIQUE REFERENCES a%1$d);
          CREATE TABLE c%1$d (id %5$s REFERENCES b%1$d (id), k int) PARTITION BY LIST (k);
          CREATE TABLE d%1$d PARTITION OF c%1$d DEFAULT
          """
              .formatted(i, chain.get(0), chain.get(1), chain.get(2), chain.get(3), end));
      String insert =
          "INSERT INTO a%1$d DEFAULT VALUES; INSERT INTO b%1$d TABLE a%1$d; INSERT INTO c%1$d TABLE a%1$d"
              .formatted(i);
      if (!chain.stream().allMatch("int8"::equals)) {
        assertThatThrownBy(() -> sql(insert))
            .hasMessageFindingMatch("out of range|reached maximum");
      }
      work.add(insert);
    }
    List<Finding> findings = new ArrayList<>(findings(AUDIT));
    Collections.shuffle(findings, random);
    apply(findings);
    sql(String.join(";", work));
    assertThat(findings(AUDIT)).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      First drop the view | CREATE TABLE r (k int REFERENCES k); CREATE VIEW v AS TABLE r
      First drop the view | CREATE TABLE r (k int REFERENCES k); CREATE TABLE c () INHERITS (r); CREATE VIEW v AS TABLE c
      lose the checks     | CREATE DOMAIN d AS int CHECK (VALUE > 0); CREATE TABLE r (k d REFERENCES k)
      lose the checks     | CREATE DOMAIN d AS int DEFAULT 1; CREATE TABLE r (k d REFERENCES k)
      from a parent table | CREATE TABLE p (k int); CREATE TABLE r (FOREIGN KEY (k) REFERENCES k) INHERITS (p)
      composite type      | CREATE TYPE t AS (k int); CREATE TABLE r OF t (FOREIGN KEY (k) REFERENCES k)
      stores whole rows   | CREATE TABLE r (k int REFERENCES k); CREATE TABLE history (was r[])
      MAXVALUE was chosen | ALTER SEQUENCE k_id_seq MAXVALUE 2147483001
      """)
  void nothingIsWidenedIfOneStepWouldFailOrDoHarm(String reason, String more) throws SQLException {
    sql("CREATE TABLE k (id serial PRIMARY KEY); SELECT setval('k_id_seq', 2147483000);" + more);
    assertThat(findings(AUDIT))
        .flatMap(Finding::remedy)
        .allMatch(line -> line.startsWith("--"))
        .anyMatch(line -> line.contains(reason));
  }

  @Test
  void aNumericKeyStaysNumericAndKeepsItsFractions() throws SQLException {
    sql(
        """
        CREATE SEQUENCE s START 999; CREATE TABLE k (id numeric(4,1) PRIMARY KEY DEFAULT nextval('s'));
        CREATE TABLE r (k numeric(3) REFERENCES k); INSERT INTO k VALUES (0.5), (DEFAULT)
        """);
    apply(findings(AUDIT));
    sql("INSERT INTO k DEFAULT VALUES; INSERT INTO r VALUES (1000)");
    assertThat(Sql.column(admin, "SELECT id FROM k ORDER BY id"))
        .containsExactly("0.5", "999.0", "1000.0");
  }

  @Test
  void aStrayRowAtTheEndOfTheRangeDoesNotCostTheSequenceItsRoom() throws SQLException {
    sql("CREATE TABLE k (id serial PRIMARY KEY); INSERT INTO k VALUES (2147483647)");
    List<Finding> findings = findings(AUDIT);
    assertThat(findings).map(Finding::id).containsExactly("sequence-behind");
    apply(findings);
    assertThat(Sql.number(admin, "INSERT INTO k DEFAULT VALUES RETURNING id")).isOne();
  }

  @Test
  void aLeftoverIsNeitherBehindNorSpentNorNarrow() throws SQLException {
    sql(
        """
        CREATE TABLE k (id smallserial); SELECT setval('k_id_seq', 32000);
        ALTER TABLE k ALTER id DROP DEFAULT, ALTER id TYPE bigint;
        ALTER TABLE k ALTER id ADD GENERATED ALWAYS AS IDENTITY (START 32100);
        INSERT INTO k OVERRIDING SYSTEM VALUE VALUES (nextval('k_id_seq1'))
        """);
    assertThat(findings(AUDIT)).isEmpty();
  }

  @Test
  void aSequenceWithNoColumnIsMatchedByNameOrOptionOrIsNotChecked() throws SQLException {
    sql(
        """
        CREATE TABLE order_line (id int8 PRIMARY KEY, code int8 UNIQUE); CREATE TABLE auto (id serial PRIMARY KEY);
        CREATE TABLE ab (id int8 PRIMARY KEY); CREATE TABLE a_b (id int8 PRIMARY KEY);
        INSERT INTO order_line VALUES (70, 9); INSERT INTO ab VALUES (5); INSERT INTO auto SELECT FROM generate_series(1, 3);
        CREATE SEQUENCE "OrderLine_SEQ" INCREMENT 50; CREATE SEQUENCE order_line_code_seq;
        CREATE SEQUENCE auto_seq; CREATE SEQUENCE ab_seq; CREATE SEQUENCE shared;
        CREATE TABLE note (line int REFERENCES order_line)
        """);
    Report report = AUDIT.run(admin);
    assertThat(report.gaps())
        .filteredOn(gap -> gap.kind() == Gap.Kind.SEQUENCE_COLUMNS)
        .flatMap(Gap::objects)
        .map(ObjectId::name)
        .containsExactly("ab_seq", "auto_seq", "shared");

    Audit told = AUDIT.withSequenceColumn("shared", "public.AB.id");
    List<Finding> findings = findings(told);
    assertThat(findings)
        .map(finding -> finding.id() + " " + finding.object())
        .containsExactlyInAnyOrder(
            "sequence-behind public.\"OrderLine_SEQ\"",
            "column-too-narrow public.\"OrderLine_SEQ\"",
            "sequence-behind public.order_line_code_seq",
            "sequence-behind public.shared");
    apply(findings);
    assertThat(findings(told)).isEmpty();
    assertThat(Sql.number(admin, "SELECT nextval('\"OrderLine_SEQ\"')")).isEqualTo(151);
    for (String column : List.of("id", "ab.nothing", "nowhere.id", "pg_class.relname")) {
      assertThatThrownBy(() -> AUDIT.withSequenceColumn("shared", column).run(admin))
          .hasMessageStartingWith("Cannot match shared with " + column + ": ");
    }
  }
}
