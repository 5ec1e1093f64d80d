package io.github.pgintrospect.stacks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.zaxxer.hikari.HikariDataSource;
import io.github.pgintrospect.driver.IntrospectingDriver;
import io.github.pgintrospect.driver.PlainUrlDriver;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresExtension;
import io.github.pgintrospect.testkit.Sql;
import java.util.Map;
import org.flywaydb.core.Flyway;
import org.flywaydb.core.api.configuration.FluentConfiguration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(PostgresExtension.class)
class FlywayTest {
  @Test
  void migratesByDataSource(Database db) throws Exception {
    try (HikariDataSource pool = new HikariDataSource()) {
      pool.setJdbcUrl(Parcels.url(db));
      migrate(db, Flyway.configure().dataSource(pool));
    }
  }

  @Test
  void migratesByPlainUrl(Database db) throws Exception {
    migrate(db, byUrl(db.url() + Parcels.QUERY, PlainUrlDriver.class));
  }

  /** Not by dataSource(url, user, password), which ignores the driver that was named. */
  private static FluentConfiguration byUrl(String url, Class<?> driver) {
    return Flyway.configure()
        .configuration(Map.of("flyway.url", url, "flyway.driver", driver.getName()));
  }

  @Test
  void refusesOurPrefixEvenWithANamedDriver(Database db) {
    assertThatThrownBy(() -> byUrl(Parcels.url(db), IntrospectingDriver.class).load().info())
        .hasMessageContaining("found to handle");
  }

  private static void migrate(Database db, FluentConfiguration flyway) throws Exception {
    db.execute("CREATE ROLE clerk");
    Observer observer = new Observer(db);
    // CREATE INDEX CONCURRENTLY would wait for the transaction that holds Flyway's lock.
    flyway.configuration(Map.of("flyway.postgresql.transactional.lock", "false"));
    for (String version : new String[] {"1", "2", "3"}) {
      observer.assertSees(() -> flyway.target(version).load().migrate());
    }
    assertThat(Sql.column(db.connect(), "SELECT label FROM parcel")).containsExactly("copied");

    observer.assertUndisturbedBy(
        () -> {
          flyway.load().validate();
          assertThat(flyway.load().info().applied()).hasSize(3);
          assertThat(flyway.load().migrate().migrationsExecuted).isZero();
        });
    observer.assertSees(() -> flyway.cleanDisabled(false).load().clean());
  }
}
