package io.github.pgintrospect.driver;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.RoundTrips;
import io.github.pgintrospect.testkit.Sql;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.Driver;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.List;
import java.util.Properties;
import java.util.logging.Level;
import java.util.logging.Logger;
import java.util.logging.SimpleFormatter;
import java.util.logging.StreamHandler;
import org.junit.jupiter.api.Test;
import org.postgresql.util.PSQLException;

@PostgresTest
class DriverTest {
  private final Driver driver = new IntrospectingDriver();

  @Test
  void leavesOtherUrlsToOtherDrivers(Database db) throws SQLException {
    for (String url : List.of(db.url(), "jdbc:h2:mem:", "jdbc:pgintrospect:h2:mem:", "")) {
      assertThat(driver.acceptsURL(url)).isFalse();
      assertThat(driver.connect(url, new Properties())).isNull();
    }
    assertThatThrownBy(() -> DriverManager.getConnection(db.url() + "?user=nobody"))
        .isInstanceOf(PSQLException.class)
        .hasMessageContaining("nobody");
    assertThat(db.connect().isWrapperFor(Introspector.class)).isFalse();
  }

  @Test
  void reportsWhatPgjdbcReports(Database db) throws SQLException {
    String query = "?user=postgres&password=a%26b&ApplicationName=x";
    try (Connection plain = DriverManager.getConnection(db.url() + query);
        Connection ours =
            DriverManager.getConnection(db.wrappedUrl() + query + "&introspect.maxEntries=5")) {
      DatabaseMetaData expected = plain.getMetaData();
      DatabaseMetaData actual = ours.getMetaData();
      assertThat(actual.getURL()).isEqualTo(expected.getURL());
      assertThat(actual.getDriverName()).isEqualTo(expected.getDriverName());
      assertThat(actual.getDriverVersion()).isEqualTo(expected.getDriverVersion());
      assertThat(actual.getDatabaseProductName()).isEqualTo(expected.getDatabaseProductName());
      assertThat(driver.getMinorVersion()).isEqualTo(expected.getDriverMinorVersion());
    }
  }

  @Test
  void takesEveryFormOfUrlAndChainedDefaults(Database db) throws SQLException {
    Properties defaults = new Properties();
    defaults.setProperty("user", "postgres");
    defaults.setProperty("ApplicationName", "chained");
    defaults.setProperty("PGHOST", "127.0.0.1");
    defaults.setProperty("PGPORT", String.valueOf(db.server().port()));
    defaults.setProperty("PGDBNAME", db.name());
    String host = "127.0.0.1:" + db.server().port();
    for (String rest :
        List.of(
            db.name(),
            "",
            "//",
            "///",
            "//" + host + "/",
            "//" + host + "," + host + "/" + db.name() + "?")) {
      assertThat(
              org.postgresql.Driver.parseURL("jdbc:postgresql:" + rest, defaults)
                  .getProperty("PGPORT"))
          .contains(defaults.getProperty("PGPORT"));
      try (Connection plain = DriverManager.getConnection("jdbc:postgresql:" + rest, defaults);
          Connection connection =
              driver.connect("jdbc:pgintrospect:postgresql:" + rest, new Properties(defaults))) {
        assertThat(Sql.text(connection, "SHOW application_name")).isEqualTo("chained");
        assertThat(connection.getCatalog()).isEqualTo(plain.getCatalog());
      }
    }
  }

  @Test
  void connectsWithNoExtraRoundTrip(Database db) throws SQLException {
    assertThat(RoundTrips.of(() -> db.connectWrapped(RoundTrips.PROPERTY).close()))
        .isPositive()
        .isEqualTo(RoundTrips.of(() -> db.connectAs("postgres", RoundTrips.PROPERTY).close()));
  }

  @Test
  void worksWherePgjdbcIsNotRegistered(Database db) throws SQLException {
    org.postgresql.Driver.deregister();
    try {
      assertThat(Sql.number(db.connectWrapped(), "SELECT 1")).isEqualTo(1);
    } finally {
      org.postgresql.Driver.register();
    }
  }

  @Test
  void plainUrlDriverWrapsOnlyWhenNamed(Database db) throws SQLException {
    try (Connection connection = new PlainUrlDriver().connect(db.url() + "?user=postgres", null)) {
      assertThat(connection.isWrapperFor(Introspector.class)).isTrue();
    }
    assertThat(DriverManager.drivers()).noneMatch(PlainUrlDriver.class::isInstance);
  }

  @Test
  void namesAnUnknownPropertyOrABadValue(Database db) {
    for (String property :
        List.of(
            "introspect.maxEntrys=1",
            "introspect.maxEntries=0",
            "introspect.maxStalenessMillis=-1",
            "introspect.maxStalenessMillis=5s",
            "introspect.cacheMetadata=yes",
            "introspect.cacheMetadata=")) {
      String name = property.substring(0, property.indexOf('='));
      assertThatThrownBy(() -> db.connectWrapped(property))
          .isInstanceOf(SQLException.class)
          .hasMessageContaining(name);
      assertThatThrownBy(() -> driver.connect(db.wrappedUrl() + "?" + property, null))
          .isInstanceOf(SQLException.class)
          .hasMessageContaining(name);
    }
  }

  @Test
  void theUrlWinsOverPropertiesOfAnyType(Database db) throws SQLException {
    Properties info = new Properties();
    info.put("introspect.maxEntries", 7);
    info.put("introspect.maxStalenessMillis", 8);
    assertThat(driver.getPropertyInfo(db.wrappedUrl() + "?introspect.maxStalenessMillis=9", info))
        .extracting(property -> property.name + "=" + property.value)
        .contains(
            "introspect.maxEntries=7",
            "introspect.maxStalenessMillis=9",
            "introspect.cacheMetadata=false",
            "prepareThreshold=5");
  }

  @Test
  void aSlipInThePrefixIsRefusedWithoutThePassword() {
    for (String prefix : List.of("jdbc:pgintrospect:", "jdbc:pgintrospect:postgres:")) {
      assertThatThrownBy(() -> DriverManager.getConnection(prefix + "db?password=hunter2"))
          .hasMessage("Malformed URL: it must start with jdbc:pgintrospect:postgresql:");
    }
  }

  @Test
  void noPasswordReachesALogOrAnException(Database db) {
    String host = "127.0.0.1:" + db.server().port();
    ByteArrayOutputStream text = new ByteArrayOutputStream();
    StreamHandler handler = new StreamHandler(text, new SimpleFormatter());
    handler.setLevel(Level.ALL);
    Logger logger = Logger.getLogger("org.postgresql");
    logger.setLevel(Level.ALL);
    logger.addHandler(handler);
    try {
      for (String rest :
          List.of(
              host + "/missing?user=postgres&password=hunter2",
              host + "/missing?user=postgres&sslpassword=hunter2",
              host + "?password=hunter2",
              host + "/a/b?password=hunter2",
              host + "x/db?password=hunter2",
              host + "/db?password=hunter2%zz",
              host + "/db?user=%zz&password=hunter2",
              host + "/db;password=hunter2",
              host + "/db&password=hunter2",
              host + "/db?user=a;password=hunter2",
              host + "/db?introspect.maxEntries=1;password=hunter2",
              "me:hunter2@" + host + "/db",
              "me:hunter2/x@" + host,
              "me:hunter2?x@" + host + "/db")) {
        catchThrowableOfType(
                SQLException.class,
                () -> DriverManager.getConnection("jdbc:pgintrospect:postgresql://" + rest))
            .printStackTrace(new PrintStream(text, true, StandardCharsets.UTF_8));
      }
    } finally {
      logger.removeHandler(handler);
      logger.setLevel(null);
    }
    handler.flush();
    assertThat(text.toString(StandardCharsets.UTF_8))
        .contains("Connecting with URL", "Malformed URL")
        .doesNotContain("hunter2");
  }
}
