package io.github.pgintrospect.access;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;

/**
 * Compares answers about the role app with what the server does. All happens in one transaction,
 * which closing rolls back.
 */
final class Asking implements AutoCloseable {
  private final Connection admin;
  private String error = "";

  Asking(Connection admin, String setUp) throws SQLException {
    this.admin = admin;
    Sql.execute(admin, "ROLLBACK; BEGIN");
    Sql.execute(admin, setUp);
  }

  Explanation why(String sql) throws SQLException {
    return Introspector.of(admin).access().why("app", sql);
  }

  boolean works(List<String> first, String sql) throws SQLException {
    // A changed row has the session compile a routine again, as a new session would.
    Sql.execute(
        admin,
        "SAVEPOINT attempt; UPDATE pg_proc SET procost = procost WHERE oid >= 16384;"
            + String.join(";", first)
            + "; SET LOCAL SESSION AUTHORIZATION app");
    try {
      Sql.execute(admin, sql);
      return true;
    } catch (SQLException e) {
      error = e.getMessage();
      return false;
    } finally {
      Sql.execute(admin, "ROLLBACK TO attempt; DISCARD PLANS");
    }
  }

  /** The answer has no caveat and is the server's, and its SQL has so many lines, all needed. */
  Explanation exact(String sql, int lines) throws SQLException {
    Explanation why = why(sql);
    assertThat(why.caveats()).as("%s", why).isEmpty();
    assertThat(why.allowed()).as("%s", why).isEqualTo(works(List.of(), sql)).isEqualTo(lines == 0);
    assertThat(works(why.sql(), sql)).as("%s%n%s", why, error).isTrue();
    for (String line : why.sql()) {
      assertThat(works(why.sql().stream().filter(other -> !other.equals(line)).toList(), sql))
          .as("%s%nworks without %s", why, line)
          .isFalse();
    }
    assertThat(why.sql()).as("%s", why).hasSize(lines);
    return why;
  }

  @Override
  public void close() throws SQLException {
    Sql.execute(admin, "ROLLBACK");
  }
}
