package io.github.pgintrospect.audit.internal.text;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.name.Identifiers;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.Test;

@PostgresTest
class PrintableTest {
  @Test
  void invisibleCharactersAreSpelledOut() {
    assertThat(Printable.text("a\033[2J\nb\u202E表")).isEqualTo("a<U+001B>[2J<U+000A>b<U+202E>表");
  }

  @Test
  void printableSqlMeansTheSameToTheServer(Database database) throws SQLException {
    Connection connection = database.connect();
    for (String name : List.of("a\nb", "\\\033'\"--\r", "'\t", "tag\uDB40\uDC01", "plain \\ \"")) {
      String sql =
          Printable.sql(
              "-- it's\nSELECT k || '=' || v FROM (SELECT "
                  + Identifiers.quoteLiteral(name)
                  + " AS "
                  + Identifiers.quote(name)
                  + ") t, json_each_text(to_json(t)) e(k, v)");
      assertThat(sql.codePoints().filter(Printable::isInvisible)).containsExactly((int) '\n');
      assertThat(Sql.text(connection, sql)).isEqualTo(name + "=" + name);
    }
  }
}
