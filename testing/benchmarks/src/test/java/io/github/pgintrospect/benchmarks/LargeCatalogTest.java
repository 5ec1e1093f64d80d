package io.github.pgintrospect.benchmarks;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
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

    LargeCatalog.addDefinitions(database, 100);
    assertThat(
            Sql.column(
                connection,
                """
                SELECT count(*) FROM pg_views WHERE schemaname ~ '^schema_'
                UNION ALL SELECT count(*) FROM pg_proc WHERE proname ~ '^routine_'
                """))
        .containsExactly("1000", "2000");
    assertThat(LargeCatalog.crossJoin(connection))
        .isEqualTo(100L * LargeCatalog.PRIVILEGES_PER_TABLE);
  }
}
