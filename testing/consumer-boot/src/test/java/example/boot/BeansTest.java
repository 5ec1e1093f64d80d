package example.boot;

import static io.github.pgintrospect.privilege.TablePrivilege.DELETE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.zaxxer.hikari.HikariDataSource;
import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.privilege.MissingPrivilegesException;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.TransactionDefinition;

/** The beans that the starter adds, for an application whose role is no superuser. */
@PostgresTest
class BeansTest {
  private Database db;

  @BeforeEach
  void create(Database database) throws SQLException {
    db = database;
    db.execute(
        """
        CREATE ROLE clerk;
        CREATE ROLE till LOGIN IN ROLE clerk;
        CREATE TABLE note (id serial);
        GRANT SELECT, INSERT, DELETE ON note TO till;
        CREATE SEQUENCE ticket MAXVALUE 100;
        SELECT setval('ticket', 75);
        GRANT ALL ON SEQUENCE ticket TO till
        """);
  }

  private ConfigurableApplicationContext start(String... properties) {
    return Application.start(
        Stream.concat(
                Stream.of("spring.datasource.url=" + db.url(), "spring.datasource.username=till"),
                Stream.of(properties))
            .toArray(String[]::new));
  }

  @Test
  void aKeptQuestionFollowsTheTransactionAndHoldsNoConnection() throws Exception {
    try (var context = start("pgintrospect.metrics.enabled=false")) {
      Introspector pg = context.getBean(Introspector.class);
      var onNote = pg.privileges().onTable("note");
      assertThat(onNote.has(DELETE)).isTrue();

      var manager = context.getBean(PlatformTransactionManager.class);
      var transaction = manager.getTransaction(TransactionDefinition.withDefaults());
      context.getBean(JdbcTemplate.class).execute("SET LOCAL ROLE clerk");
      assertThat(onNote.has(DELETE)).isFalse();
      assertThatThrownBy(() -> pg.tables().columns("absent"))
          .isInstanceOfSatisfying(
              SQLException.class, e -> assertThat(e.getSQLState()).isEqualTo("42P01"));
      assertThat(pg.fresh().session().currentUser()).isEqualTo("clerk");
      manager.commit(transaction);

      assertThat(onNote.has(DELETE)).isTrue();
      db.execute("REVOKE DELETE ON note FROM till");
      pg.invalidate();
      assertThat(onNote.has(DELETE)).isFalse();
      assertThatThrownBy(() -> pg.tables().columns("absent")).isInstanceOf(SQLException.class);
      assertThat(
              context.getBean(HikariDataSource.class).getHikariPoolMXBean().getActiveConnections())
          .isZero();
    }
  }

  @Test
  void startFailsUntilTheRoleCanRunEachStatementAndRunsNone() throws Exception {
    String[] statements = {
      "pgintrospect.startup.statements[0]=SELECT id FROM note WHERE id = ?",
      "pgintrospect.startup.statements[1]=INSERT INTO note DEFAULT VALUES"
    };
    String grant = "GRANT USAGE ON SEQUENCE public.note_id_seq TO till";
    assertThatThrownBy(() -> start(statements))
        .hasCauseInstanceOf(MissingPrivilegesException.class)
        .hasMessageContaining(grant);
    db.execute(grant);
    start(statements).close();
    assertThat(Sql.number(db.connect(), "SELECT count(*) FROM note")).isZero();
  }

  @Test
  void checkFollowsTheMigrationAlsoWhenBeansAreLazy(@TempDir Path folder) throws Exception {
    db.execute("GRANT CREATE ON SCHEMA public TO till");
    Path script =
        Files.writeString(folder.resolve("schema.sql"), "CREATE TABLE late (a int, b int)");
    String check = "pgintrospect.startup.statements=SELECT a, b FROM late";
    String lazy = "spring.main.lazy-initialization=true";
    assertThatThrownBy(() -> start(check, lazy)).hasMessageContaining("late");
    start(
            check,
            lazy,
            "spring.sql.init.mode=always",
            "spring.sql.init.schema-locations=file:" + script)
        .close();
  }

  @Test
  void deniedStatementIsExplainedOnRequest() {
    try (var context = start("pgintrospect.explain-errors=true")) {
      JdbcTemplate jdbc = context.getBean(JdbcTemplate.class);
      assertThatThrownBy(() -> jdbc.update("INSERT INTO note DEFAULT VALUES"))
          .hasStackTraceContaining("GRANT USAGE ON SEQUENCE public.note_id_seq TO till");
    }
  }

  @Test
  void needsAreRecordedOnRequest(@TempDir Path folder) {
    Path file = folder.resolve("needs.jsonl");
    try (var context = start("pgintrospect.record=" + file)) {
      context.getBean(JdbcTemplate.class).execute("CREATE TEMP TABLE pad (n int)");
      assertThat(file).content().contains("TEMPORARY");
    }
  }

  private static Map<String, Double> bySequence(MeterRegistry registry, String name) {
    return registry.find("pgintrospect.sequence." + name).gauges().stream()
        .collect(Collectors.toMap(gauge -> gauge.getId().getTag("sequence"), Gauge::value));
  }

  private static double value(MeterRegistry registry, String name) {
    return registry.get("pgintrospect." + name).gauge().value();
  }

  @Test
  void gaugesFollowTheServerAndWhatIsUnknownIsNotZero() throws Exception {
    try (var context = start("pgintrospect.metrics.interval=50ms")) {
      MeterRegistry registry = context.getBean(MeterRegistry.class);
      await().until(() -> bySequence(registry, "remaining").size() == 2);
      assertThat(bySequence(registry, "remaining"))
          .isEqualTo(Map.of("public.ticket", 25.0, "public.note_id_seq", Double.NaN));
      assertThat(bySequence(registry, "used")).containsEntry("public.ticket", 0.75);
      assertThat(value(registry, "sequences.unknown")).isOne();

      Introspector pg = context.getBean(Introspector.class);
      for (int i = 0; i < 3; i++) {
        pg.privileges().onTable("note").has(DELETE);
      }
      long hits = pg.cacheStatistics().hits();
      assertThat(hits).isPositive();
      await().until(() -> value(registry, "cache.hits") == hits);

      db.execute("SELECT nextval('ticket'); DROP TABLE note");
      await().until(() -> bySequence(registry, "remaining").equals(Map.of("public.ticket", 24.0)));

      context.getBean(HikariDataSource.class).close();
      await().until(() -> Double.isNaN(value(registry, "cache.hits")));
      assertThat(bySequence(registry, "used")).isEqualTo(Map.of("public.ticket", Double.NaN));
    }
  }

  @Test
  void aScrapeNeedsNoConnectionAndShowsTheFullestSequences() throws Exception {
    try (var context = start("pgintrospect.metrics.max-sequences=1")) {
      MeterRegistry registry = context.getBean(MeterRegistry.class);
      await().until(() -> !bySequence(registry, "remaining").isEmpty());
      HikariDataSource pool = context.getBean(HikariDataSource.class);
      try (Connection one = pool.getConnection();
          Connection last = pool.getConnection()) {
        assertThat(bySequence(registry, "used")).isEqualTo(Map.of("public.ticket", 0.75));
      }
    }
  }
}
