package io.github.pgintrospect.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.privilege.PrivilegeCheck;
import io.github.pgintrospect.privilege.TablePrivilege;
import io.github.pgintrospect.stacks.Tour;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@PostgresTest
class EncodingTest {
  private static Database create(Database db, String encoding) throws SQLException {
    return db.server().createDatabase("TEMPLATE template0 ENCODING " + encoding);
  }

  @ParameterizedTest
  @ValueSource(strings = {"LATIN1", "SQL_ASCII"})
  void namesAndCommentsKeepTheirLetters(String encoding, Database utf8) throws Exception {
    try (Database db = create(utf8, encoding)) {
      db.execute(Tour.SCHEMA);
      Connection connection = db.connectWrapped();
      assertThat(Tour.questions(connection))
          .contains("[INSERT, TRIGGER]", "Optional[À bientôt]", "[clerk]")
          .anyMatch(answer -> answer.contains("'señal'"));
      assertThat(String.join("\n", Tour.audit(connection)))
          .contains("Inspector,table,public,Envío,,INSERT");
    }
  }

  @Test
  void theLimitOfANameCountsTheBytesOfTheDatabase(Database utf8) throws SQLException {
    try (Database db = create(utf8, "LATIN1")) {
      String name = "é".repeat(63);
      db.execute("CREATE TABLE %1$s (%1$s serial)".formatted(name));
      Introspector pg = Introspector.of(db.connectWrapped());
      assertThat(pg.tables().get(name + "cut").name().name()).isEqualTo(name);
      assertThat(pg.tables().column(name, name).name()).isEqualTo(name);
      assertThat(pg.sequences().forColumn(name, name)).isPresent();
      assertThat(pg.privileges().forPublic().onColumn(name, name).granted()).isEmpty();
      pg.privileges().require(List.of(PrivilegeCheck.of(TablePrivilege.SELECT, name)));
    }
  }

  @Test
  void aLetterThatTheDatabaseLacksIsAnErrorThatSparesTheTransaction(Database utf8)
      throws SQLException {
    try (Database db = create(utf8, "LATIN1")) {
      Connection connection = db.connectWrapped();
      connection.setAutoCommit(false);
      Sql.execute(connection, "CREATE TABLE kept ()");
      assertThatThrownBy(() -> Introspector.of(connection).tables().columns("小包"))
          .hasFieldOrPropertyWithValue("SQLState", "22P05");
      connection.commit();
      assertThat(Introspector.of(connection).tables().find("kept")).isPresent();
    }
  }
}
