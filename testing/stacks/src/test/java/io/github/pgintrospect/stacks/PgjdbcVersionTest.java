package io.github.pgintrospect.stacks;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresExtension;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/**
 * Matters under the profile {@code oldest-pgjdbc}, where pgjdbc is not the one compiled against.
 */
@ExtendWith(PostgresExtension.class)
class PgjdbcVersionTest {
  @Test
  void theVersionThatTheBuildAsksForIsInUse(Database db) throws SQLException {
    assertThat(db.connectWrapped().getMetaData().getDriverVersion())
        .isEqualTo(System.getProperty("pgjdbc.tested"));
  }

  /** Listing the methods also loads each type in their signatures, as frameworks do. */
  @Test
  void theWrappersImplementEveryMethodOfThisVersion(Database db) throws SQLException {
    Connection connection = db.connectWrapped();
    for (Object wrapper :
        List.of(
            connection,
            connection.getMetaData(),
            connection.createStatement(),
            connection.prepareStatement("SELECT 1"),
            connection.prepareCall("SELECT 1"),
            connection.createStatement().executeQuery("SELECT 1"))) {
      Method[] methods = wrapper.getClass().getMethods();
      assertThat(methods).filteredOn(m -> Modifier.isAbstract(m.getModifiers())).isEmpty();
    }
  }
}
