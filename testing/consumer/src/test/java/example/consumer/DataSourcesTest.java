package example.consumer;

import static io.opentelemetry.api.common.AttributeKey.stringKey;
import static org.assertj.core.api.Assertions.assertThat;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import io.opentelemetry.instrumentation.jdbc.datasource.JdbcTelemetry;
import io.opentelemetry.sdk.testing.junit5.OpenTelemetryExtension;
import java.io.StringReader;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Properties;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The manual's lines for HikariCP and OpenTelemetry. */
@PostgresTest
class DataSourcesTest {
  @RegisterExtension
  static final OpenTelemetryExtension TELEMETRY = OpenTelemetryExtension.create();

  @Test
  void hikariMakesTheDataSourceByItsClassName(Database db) throws Exception {
    Properties properties = new Properties();
    properties.load(
        new StringReader(
            """
            dataSourceClassName=io.github.pgintrospect.driver.IntrospectingPGSimpleDataSource
            dataSource.serverName=127.0.0.1
            dataSource.portNumber=%d
            dataSource.databaseName=%s
            dataSource.applicationName=till
            dataSource.cacheMetadata=true
            dataSource.maxStalenessMillis=600000
            username=postgres
            """
                .formatted(db.server().port(), db.name())));
    try (HikariDataSource pool = new HikariDataSource(new HikariConfig(properties));
        Connection connection = pool.getConnection()) {
      assertThat(Sql.column(connection, "SHOW application_name")).containsExactly("till");
      assertCached(connection);
    }
  }

  @Test
  void openTelemetryAroundThePoolNamesTheDatabase(Database db) throws Exception {
    try (HikariDataSource pool = new HikariDataSource()) {
      pool.setJdbcUrl(db.wrappedUrl() + "?user=postgres&introspect.cacheMetadata=true");
      DataSource traced = JdbcTelemetry.create(TELEMETRY.getOpenTelemetry()).wrap(pool);
      try (Connection connection = traced.getConnection()) {
        Sql.execute(connection, "SELECT 1");
        assertCached(connection);
      }
    }
    assertThat(TELEMETRY.getSpans())
        .filteredOn(span -> span.getName().startsWith("SELECT"))
        .singleElement()
        .satisfies(
            span -> {
              assertThat(span.getAttributes().get(stringKey("db.name"))).isEqualTo(db.name());
              assertThat(span.getAttributes().get(stringKey("db.system"))).isEqualTo("postgresql");
            });
  }

  private static void assertCached(Connection connection) throws SQLException {
    connection.getMetaData().getSchemas().close();
    long hits = Introspector.of(connection).cacheStatistics().hits();
    connection.getMetaData().getSchemas().close();
    assertThat(Introspector.of(connection).cacheStatistics().hits()).isEqualTo(hits + 1);
  }
}
