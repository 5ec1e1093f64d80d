package io.github.pgintrospect.benchmarks;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import java.sql.Connection;
import org.junit.jupiter.api.Test;

@PostgresTest
class LargeCatalogTest {
  @Test
  void theModelAndTheCrossJoinCountTheStatedPrivileges(Database database) throws Exception {
    LargeCatalog.create(database, 100);
    Connection connection = database.connect();

    assertThat(LargeCatalog.crossJoin(connection))
        .isEqualTo(100L * LargeCatalog.PRIVILEGES_PER_TABLE)
        .isEqualTo(
            EffectivePrivileges.count(
                Introspector.of(connection), EffectivePrivileges.PRIVILEGES_ONLY));
  }
}
