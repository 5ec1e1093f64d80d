package io.github.pgintrospect.stacks;

import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresExtension;
import java.sql.CallableStatement;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Types;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Frameworks call functions and procedures alike in JDBC's escape syntax. */
@ExtendWith(PostgresExtension.class)
class CallEscapeTest {
  @ParameterizedTest
  @CsvSource({
    "select, {call abs(1)}, false",
    "callIfNoReturn, { ? = call abs(1) }, false",
    "callIfNoReturn, {call admit(1)}, true",
    "call, {call admit(1)}, true",
    "select, CALL admit(1), true"
  })
  void onlyWhatPgjdbcSendsAsCallCountsAsAChange(
      String mode, String sql, boolean changes, Database db) throws Exception {
    db.execute(
        Parcels.SCHEMA
            + ";CREATE PROCEDURE admit(INOUT n int) LANGUAGE plpgsql AS 'BEGIN %s; END'"
                .formatted(Parcels.GRANT));
    Connection connection = db.connectWrapped("escapeSyntaxCallMode=" + mode);
    if (changes) {
      new Observer(db).assertSees(() -> call(connection, sql));
    } else {
      new Observer(db).assertUndisturbedBy(() -> call(connection, sql));
    }
  }

  private static void call(Connection connection, String sql) throws SQLException {
    try (CallableStatement call = connection.prepareCall(sql)) {
      if (sql.contains("?")) {
        call.registerOutParameter(1, Types.INTEGER);
      }
      call.execute();
    }
  }
}
