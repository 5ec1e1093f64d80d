package io.github.pgintrospect.audit.cli.connection;

import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Locale;
import org.postgresql.PGConnection;

/**
 * What {@code target_session_attrs} asks for. pgjdbc cannot decide it, since it takes a primary on
 * which the login is read-only for a standby.
 */
enum SessionKind {
  ANY,
  READ_WRITE,
  READ_ONLY,
  PRIMARY,
  STANDBY;

  /** Returns the kinds to look for among all hosts, the best first. */
  static List<SessionKind> wanted(Settings settings) {
    String type = settings.pgjdbc().getOrDefault("targetServerType", "");
    return switch (type) {
      case "" -> {
        String kind = settings.get(Keyword.TARGET_SESSION_ATTRS, "any");
        yield kind.equals("prefer-standby")
            ? List.of(STANDBY, ANY)
            : List.of(valueOf(kind.toUpperCase(Locale.ROOT).replace('-', '_')));
      }
      case "any" -> List.of(ANY);
      case "primary", "master" -> List.of(READ_WRITE);
      case "secondary", "slave" -> List.of(READ_ONLY);
      case "preferPrimary" -> List.of(READ_WRITE, ANY);
      case "preferSecondary", "preferSlave" -> List.of(READ_ONLY, ANY);
      default ->
          throw new IllegalArgumentException(
              "targetServerType must be any, primary, secondary, preferPrimary or preferSecondary");
    };
  }

  boolean fits(Connection connection) throws SQLException {
    return switch (this) {
      case ANY -> true;
      case READ_WRITE, READ_ONLY ->
          isTrue(connection, "SHOW transaction_read_only") == (this == READ_ONLY);
      case PRIMARY, STANDBY -> isStandby(connection) == (this == STANDBY);
    };
  }

  /** Servers since 14 say it unasked, and so need no privilege on the function. */
  private static boolean isStandby(Connection connection) throws SQLException {
    String reported = connection.unwrap(PGConnection.class).getParameterStatus("in_hot_standby");
    return reported != null
        ? reported.equals("on")
        : isTrue(connection, "SELECT pg_catalog.pg_is_in_recovery()");
  }

  private static boolean isTrue(Connection connection, String query) throws SQLException {
    try (Statement statement = connection.createStatement();
        ResultSet row = statement.executeQuery(query)) {
      return row.next() && row.getBoolean(1);
    }
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
