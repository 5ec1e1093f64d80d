package io.github.pgintrospect.audit.rehearsal.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.audit.rehearsal.Answer;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLWarning;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** The server lets each migration through with the fix, and not without any one line of it. */
@PostgresTest
class LeastFixTest {
  record Example(String role, int since, String fix, String sql) {}

  private static Database db;
  private static Connection admin;
  private static AccessModel model;

  @BeforeAll
  static void create(Database database) throws IOException, SQLException {
    db = database;
    db.execute(resource("depot.sql"));
    admin = db.connect();
    model = AccessModel.of(Introspector.of(admin).access().snapshot());
  }

  private static String resource(String name) throws IOException {
    try (InputStream in = LeastFixTest.class.getResourceAsStream(name)) {
      return new String(in.readAllBytes(), UTF_8);
    }
  }

  static Stream<Example> examples() throws IOException {
    return resource("migrations.txt")
        .lines()
        .filter(line -> !line.startsWith("#"))
        .map(line -> line.split(" ?(?<= )\\| ", 4))
        .map(part -> new Example(part[0], Integer.parseInt(part[1]), part[2], part[3]));
  }

  private static Answer rehearse(Connection connection, String role, String sql)
      throws IOException, SQLException {
    Migration migration = new Migration(Map.of());
    migration.add(Path.of("m.sql"), sql);
    AccessModel seen =
        connection.equals(admin)
            ? model
            : AccessModel.of(Introspector.of(connection).access().snapshot());
    try (Stage stage = new Stage(connection, Duration.ofSeconds(5), Duration.ofMinutes(1))) {
      return new Director(stage, migration, seen, role, step -> {}).rehearse();
    }
  }

  private static boolean works(List<String> fix, String role, String sql) throws SQLException {
    try (Statement statement = admin.createStatement()) {
      statement.execute("BEGIN; " + String.join("; ", fix));
      try {
        statement.execute("SET LOCAL SESSION AUTHORIZATION " + role + "; " + sql);
        for (SQLWarning each = statement.getWarnings();
            each != null;
            each = each.getNextWarning()) {
          if (each.getSQLState().matches("0100[67]")) {
            return false;
          }
        }
        return true;
      } catch (SQLException e) {
        return false;
      } finally {
        statement.execute("ROLLBACK");
      }
    }
  }

  private static Optional<String> fault(Answer answer, String role, String sql)
      throws SQLException {
    String about = " in " + answer.sql() + " for " + sql;
    if (answer.allowed() != works(List.of(), role, sql) || !works(answer.sql(), role, sql)) {
      return Optional.of("Too little" + about);
    }
    for (String line : answer.sql()) {
      if (works(answer.sql().stream().filter(other -> !other.equals(line)).toList(), role, sql)) {
        return Optional.of("A needless " + line + about);
      }
    }
    return Optional.empty();
  }

  @ParameterizedTest
  @MethodSource("examples")
  void theFixIsNarrowAndEnough(Example example) throws IOException, SQLException {
    Answer answer = rehearse(admin, example.role, example.sql);

    assertThat(fault(answer, example.role, example.sql)).isEmpty();
    assertThat(answer.failures()).allMatch(Answer.Failure::proved);
    assertThat(answer.caveats()).isEmpty();
    if (db.major() >= example.since) {
      assertThat(String.join("; ", answer.sql())).matches(example.fix);
    }
  }

  @Test
  @Tag("long")
  void soIsThatOfSeveralMigrationsInARow() throws IOException, SQLException {
    List<Example> all = examples().filter(each -> each.role.equals("deploy")).toList();
    Random random = new Random(Long.getLong("seed", 25));
    List<String> faults = new ArrayList<>();
    for (int proved = 0; proved < 200; ) {
      List<String> parts = random.ints(4, 0, all.size()).mapToObj(i -> all.get(i).sql).toList();
      String sql = String.join(";\n", parts);
      if (works(List.of("ALTER ROLE deploy SUPERUSER"), "deploy", sql)) {
        Answer answer = rehearse(admin, "deploy", sql);
        fault(answer, "deploy", sql).ifPresent(faults::add);
        if (answer.sql().contains("ALTER ROLE deploy SUPERUSER")) {
          boolean oneNeedsIt = false;
          for (String part : parts) {
            oneNeedsIt |= rehearse(admin, "deploy", part).sql().equals(answer.sql());
          }
          assertThat(oneNeedsIt).as("%s: %s", sql, answer).isTrue();
        }
        proved++;
      }
    }
    assertThat(faults).isEmpty();
  }

  @Test
  void whatNamesSomethingNewGoesIntoTheMigration() throws IOException, SQLException {
    String first = "CREATE ROLE newcomer;\n";
    String second = "SET ROLE newcomer;\n";
    String third = "CREATE TABLE depot.t ();";

    Answer answer = rehearse(admin, "manager", first + second + third);

    assertThat(answer.failures()).extracting(Answer.Failure::line).containsExactly(2, 3);
    assertThat(answer.sql()).noneMatch(line -> line.matches(".*(newcomer|SUPERUSER).*"));
    List<String> added =
        answer.failures().stream().map(each -> String.join(";", each.additions()) + ";").toList();
    assertThat(works(answer.sql(), "manager", first + added.get(0) + second + added.get(1) + third))
        .isTrue();
  }

  @Test
  void aRoleThatCannotMakeTheFixGetsItUnproved() throws IOException, SQLException {
    String sql =
        """
        CREATE TABLE depot.t (n int);
        INSERT INTO depot.t VALUES (1);
        ALTER TABLE mine.notes ADD FOREIGN KEY (crate) REFERENCES depot.crates;
        DROP TABLE crates;
        GRANT SELECT ON depot.secrets TO clerk;
        CREATE EXTENSION pg_trgm SCHEMA mine;
        CREATE ROLE newcomer;
        """;
    try (Connection own = db.connectAs("deploy")) {
      Answer answer = rehearse(own, "deploy", sql);

      assertThat(answer.failures())
          .extracting(Answer.Failure::line)
          .containsExactly(1, 3, 4, 5, 6, 7);
      assertThat(answer.failures()).noneMatch(Answer.Failure::proved);
      assertThat(answer.caveats())
          .anyMatch(line -> line.equals("m.sql:2: it depends on m.sql:1, which did not run"))
          .anyMatch(line -> line.contains("not proved"));
      assertThat(fault(answer, "deploy", sql)).isEmpty();
    }
  }

  /** These cannot be tried in a transaction, so the oracle commits, and then puts all back. */
  @ParameterizedTest
  @CsvSource(
      delimiterString = " | ",
      textBlock =
          """
          CREATE INDEX CONCURRENTLY i ON judged.t (n) | OWNER TO.*GRANT CREATE ON SCHEMA judged
          DROP INDEX CONCURRENTLY judged.old          | ALTER TABLE judged.t OWNER TO
          REINDEX TABLE CONCURRENTLY judged.t         | (OWNER TO|GRANT MAINTAIN)
          VACUUM (ANALYZE) judged.t                   | (OWNER TO|GRANT MAINTAIN)
          ANALYZE judged.t                            | (OWNER TO|GRANT MAINTAIN)
          ALTER SYSTEM RESET work_mem                 | (ALTER SYSTEM ON PARAMETER work_mem|SUPERUSER)
          CHECKPOINT                                  | (pg_checkpoint|SUPERUSER)
          SELECT setval('judged.s', 9)                | GRANT UPDATE ON SEQUENCE judged.s
          COPY judged.t TO PROGRAM 'cat >/dev/null'   | pg_execute_server_program.*GRANT SELECT
          """)
  void aStatementThatIsNotRunIsJudgedAsTheServerWould(String sql, String fix)
      throws IOException, SQLException {
    db.execute(
        """
        CREATE ROLE judged LOGIN; CREATE SCHEMA judged; GRANT USAGE ON SCHEMA judged TO judged;
        CREATE TABLE judged.t (n int); CREATE INDEX old ON judged.t (n); CREATE SEQUENCE judged.s;
        """);
    try (Connection other = db.connect()) {
      Answer answer = rehearse(other, "judged", sql);
      assertThat(answer.notRun()).hasSize(1);
      assertThat(String.join("; ", answer.sql())).containsPattern(fix);
      assertThat(passes(sql)).isFalse();

      db.execute(String.join("; ", answer.sql()));

      assertThat(rehearse(other, "judged", sql).allowed()).isTrue();
      assertThat(passes(sql)).isTrue();
    } finally {
      Sql.execute(admin, "DROP SCHEMA judged CASCADE; DROP OWNED BY judged; DROP ROLE judged");
    }
  }

  private static boolean passes(String sql) {
    try (Connection own = db.connectAs("judged");
        Statement statement = own.createStatement()) {
      statement.execute(sql);
      return statement.getWarnings() == null;
    } catch (SQLException e) {
      return false;
    }
  }
}
