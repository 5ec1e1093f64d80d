package io.github.pgintrospect.session;

import static io.github.pgintrospect.object.Failures.assertState;
import static io.github.pgintrospect.session.OlderServer.assertNeeds;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.net.InetSocketAddress;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@PostgresTest
class SessionTest {
  private static Connection plain;
  private static Session session;

  @BeforeAll
  static void schema(Database db) throws SQLException {
    db.execute("CREATE ROLE plain LOGIN; CREATE TABLE t (id int)");
    plain = db.connectAs("plain");
    session = Introspector.of(plain).session();
  }

  private static String server(String expression) throws SQLException {
    return Sql.text(plain, "SELECT (" + expression + ")::text");
  }

  @Test
  void factsAboutTheServerAreItsOwn() throws SQLException {
    assertThat(session.versionText())
        .isEqualTo(server("version()"))
        .startsWith("PostgreSQL " + session.version() + " ");
    assertThat("" + session.backendPid()).isEqualTo(server("pg_backend_pid()"));
    assertThat("" + session.isInRecovery()).isEqualTo(server("pg_is_in_recovery()"));
    assertThat("" + session.isJitAvailable()).isEqualTo(server("pg_jit_available()"));
    assertThat("" + session.triggerDepth()).isEqualTo(server("pg_trigger_depth()"));
    assertThat(session.currentQuery()).contains("current_query()");
    assertThat(server("pg_postmaster_start_time() = '" + session.serverStartTime() + "'"))
        .isEqualTo("true");
    assertThat(server("pg_conf_load_time() = '" + session.configurationLoadTime() + "'"))
        .isEqualTo("true");
    assertThat(session.clientAddress())
        .contains(
            new InetSocketAddress(
                server("host(inet_client_addr())"),
                Integer.parseInt(server("inet_client_port()"))));
    assertThat(session.serverAddress())
        .contains(
            new InetSocketAddress(
                server("host(inet_server_addr())"),
                Integer.parseInt(server("inet_server_port()"))));
  }

  @Test
  void newerFunctionsAnswerOrNameTheVersionTheyNeed(Database db) throws SQLException {
    if (db.major() >= 16) {
      assertThat(session.systemUser()).isEmpty();
    } else {
      assertNeeds(16, session::systemUser);
    }
    if (db.major() >= 17) {
      assertThat(session.unicodeVersion()).isEqualTo(server("unicode_version()"));
      assertThat(session.icuUnicodeVersion().orElse(null))
          .isEqualTo(server("icu_unicode_version()"));
    } else {
      assertNeeds(17, session::unicodeVersion);
      assertNeeds(17, session::icuUnicodeVersion);
    }
    if (db.major() >= 18) {
      Sql.execute(plain, "DO 'BEGIN END'");
      assertThat("" + session.isNumaAvailable()).isEqualTo(server("pg_numa_available()"));
      assertThat(session.loadedModules())
          .isNotEmpty()
          .map(m -> List.of(m.name().orElseThrow(), m.version().orElseThrow(), m.fileName()))
          .isEqualTo(Sql.rows(plain, "SELECT * FROM pg_get_loaded_modules()"));
    } else {
      assertNeeds(18, session::isNumaAvailable);
      assertNeeds(18, session::loadedModules);
    }
  }

  @Test
  void versionsCompareByNumber() {
    assertThat(new ServerVersion(16, 13))
        .isGreaterThan(new ServerVersion(16, 9))
        .isLessThan(new ServerVersion(17, 0));
    assertThat(new ServerVersion(16, 13).isAtLeast(16, 13)).isTrue();
    assertThat(new ServerVersion(16, 13).isAtLeast(16, 14)).isFalse();
  }

  @Test
  void channelsAndTheQueueAreReported(Database db) throws SQLException {
    Sql.execute(plain, "LISTEN \"Örders, new\"; LISTEN b");
    assertThat(session.listeningChannels())
        .isEqualTo(Sql.column(plain, "SELECT pg_listening_channels()"))
        .containsExactlyInAnyOrder("Örders, new", "b");
    // A listener inside a transaction keeps the queue from being emptied.
    Sql.execute(plain, "BEGIN");
    db.execute("SELECT pg_notify('b', repeat('x', 7000) || n) FROM generate_series(1, 10) n");
    assertThat(session.notificationQueueUsage())
        .isPositive()
        .isEqualTo(Double.parseDouble(server("pg_notification_queue_usage()")));
    Sql.execute(plain, "ROLLBACK; UNLISTEN *");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aWaitingProcessNamesItsBlocker(boolean forSnapshot, Database db) throws Exception {
    Connection holder = db.connect();
    Connection waiter = db.connect();
    int pid = Introspector.of(waiter).session().backendPid();
    Sql.execute(holder, "BEGIN ISOLATION LEVEL SERIALIZABLE; LOCK t; INSERT INTO t VALUES (1)");
    String waits =
        forSnapshot
            ? "BEGIN ISOLATION LEVEL SERIALIZABLE READ ONLY DEFERRABLE; SELECT 1; COMMIT"
            : "SELECT FROM t";
    FutureTask<Boolean> waiting = new FutureTask<>(() -> waiter.createStatement().execute(waits));
    new Thread(waiting).start();
    String function = forSnapshot ? "pg_safe_snapshot_blocking_pids" : "pg_blocking_pids";
    String blocker = null;
    while (blocker == null && !waiting.isDone()) {
      blocker = server("(" + function + "(" + pid + "))[1]");
    }
    assertThat(forSnapshot ? session.safeSnapshotBlockingPids(pid) : session.blockingPids(pid))
        .containsExactly(Integer.valueOf(blocker))
        .containsExactly(Introspector.of(holder).session().backendPid());
    Sql.execute(holder, "ROLLBACK");
    waiting.get(30, TimeUnit.SECONDS);
    assertThat(session.blockingPids(pid)).isEmpty();
  }

  @Test
  void theLogFileNeedsAGrant(Database db) throws SQLException {
    assertState("42501", "pg_current_logfile", session::currentLogFile);
    assertThat(Introspector.of(db.connect()).session().currentLogFile()).isEmpty();
  }

  @Test
  void settingsHaveTheSessionsValues(Database db) throws SQLException {
    Settings settings = session.settings();
    Sql.execute(plain, "SET work_mem = '5MB'; SET app.tenant = 'a=1'");
    assertThat(settings.get("Work_Mem")).isEqualTo(server("current_setting('work_mem')"));
    assertThat(settings.find("app.tenant")).contains("a=1");
    assertThat(settings.find("app.other")).isEmpty();
    assertState("42704", "nowhere", () -> settings.get("nowhere"));
    assertState("42501", "data_directory", () -> settings.find("data_directory"));

    assertThat(settings.all())
        .map(s -> List.of(s.name(), s.value(), s.context()))
        .containsExactlyInAnyOrderElementsOf(
            Sql.rows(plain, "SELECT name, setting, context FROM pg_settings"));
    Setting memory = settings.findDescription("WORK_MEM").orElseThrow();
    assertThat(List.of(memory.value(), memory.type(), memory.source()))
        .containsExactly("5120", "integer", "session");
    assertThat(List.of(memory.unit(), memory.minValue(), memory.bootValue()))
        .map(Optional::orElseThrow)
        .containsExactly("kB", "64", "4096");
    assertThat(settings.findDescription("bytea_output").orElseThrow().choices())
        .containsExactly("escape", "hex");
    assertThat(settings.findDescription("timezone")).map(Setting::name).contains("TimeZone");
    if (db.major() >= 15) {
      assertThat(settings.flags("work_mem"))
          .containsExactlyInAnyOrderElementsOf(
              Sql.column(plain, "SELECT unnest(pg_settings_get_flags('work_mem'))"))
          .isNotEmpty();
      assertState("42704", "nowhere", () -> settings.flags("nowhere"));
    } else {
      assertNeeds(15, () -> settings.flags("work_mem"));
    }
  }

  @Test
  void storedSettingsComeInOrderOfPrecedenceAndPrintNoValue(Database db) throws SQLException {
    db.execute(
        """
        ALTER ROLE plain IN DATABASE %1$s SET app.key = 'both=secret';
        ALTER ROLE plain SET app.key = 'role'; ALTER DATABASE %1$s SET app.key = 'database'
        """
            .formatted(db.name()));
    Optional<String> role = Optional.of("plain");
    Optional<String> database = Optional.of(db.name());
    List<StoredSetting> stored = session.settings().stored();
    assertThat(stored)
        .containsSubsequence(
            new StoredSetting(Optional.empty(), database, "app.key", "database"),
            new StoredSetting(role, Optional.empty(), "app.key", "role"),
            new StoredSetting(role, database, "app.key", "both=secret"));
    assertThat(Sql.text(db.connectAs("plain"), "SHOW app.key")).isEqualTo("both=secret");
    assertThat(stored.toString()).doesNotContain("secret");
  }
}
