package example.boot;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs without the starter on the class path. */
@PostgresTest
class DriverAloneTest {
  @ParameterizedTest
  @ValueSource(strings = {"other=", "spring.datasource.driverClassName=org.postgresql.Driver"})
  void changingTheUrlIsEnough(String unchanged, Database db) throws Exception {
    String url = db.wrappedUrl() + "?introspect.cacheMetadata=true";
    try (var context = Application.start("spring.datasource.url=" + url, unchanged)) {
      assertThat(context.getBeansOfType(Introspector.class)).isEmpty();
      assertThat(Application.metadataHits(context.getBean(DataSource.class))).isOne();
    }
  }

  @Test
  void plainUrlStaysPlain(Database db) throws Exception {
    try (var context =
            Application.start("spring.datasource.url=" + db.url(), "spring.flyway.url=${unset}");
        var connection = context.getBean(DataSource.class).getConnection()) {
      assertThat(connection.isWrapperFor(Introspector.class)).isFalse();
    }
  }
}
