package io.github.pgintrospect.driver.internal.explain;

import io.github.pgintrospect.internal.sql.Names;
import io.github.pgintrospect.access.internal.statement.Denial;
import io.github.pgintrospect.driver.ExplainedError;
import io.github.pgintrospect.internal.sql.Effect;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.PgjdbcInternals;
import io.github.pgintrospect.internal.query.ServerCatalog;
import io.github.pgintrospect.internal.query.SessionRole;
import io.github.pgintrospect.internal.sql.Tokens;
import java.sql.BatchUpdateException;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.BaseStatement;
import org.postgresql.core.TransactionState;
import org.postgresql.util.PSQLException;
import org.postgresql.util.ServerErrorMessage;

/**
 * Explains the denied statements of one session.
 *
 * <p>If the error has left the connection usable, the catalog is asked on it. A failed transaction
 * answers nothing, and must stay failed, so then a {@link SpareConnection} is asked. That has to
 * know the session's role and search path from before the error. So they are read before the first
 * statement, and again after one that may have changed them. They also tell a repeat from a new
 * error without a query.
 */
public final class Explainer {
  /** Opens another connection like the session's. */
  public interface Opener {
    Connection open() throws SQLException;
  }

  /** More statements of one batch are not looked at. */
  private static final int MOST_STATEMENTS = 20;

  private final BaseConnection connection;
  private final Opener opener;
  private final Login login;

  /** Null until it could be read. */
  private volatile @Nullable SessionRole known;

  private boolean outdated = true;

  /** Whether the end of the transaction, or a rollback in it, may change them back. */
  private boolean provisional;

  public Explainer(BaseConnection connection, Opener opener) {
    this.connection = connection;
    this.opener = opener;
    login = Login.of(connection);
  }

  /** Called before each call, with the connection's turn. */
  public void before(Effect effect, boolean isStatement) {
    TransactionState state = connection.getTransactionState();
    outdated |= provisional && state == TransactionState.IDLE;
    try {
      if (outdated && isStatement && state != TransactionState.FAILED) {
        known = SessionRole.of(catalog(connection), connection);
        outdated = false;
        provisional = state == TransactionState.OPEN;
      }
    } catch (SQLException e) {
      // The application's own statement meets the same trouble, and reports it.
    }
    outdated |= effect.mayChangeRoleOrPath() || (provisional && effect.endsWork());
  }

  private static Catalog catalog(BaseConnection connection) {
    return new ServerCatalog(connection, connection);
  }

  /** Attaches the explanation, if the error is a denial and nothing goes wrong. */
  public void explain(
      SQLException error, Effect effect, @Nullable BaseStatement statement, @Nullable String text) {
    Throwable own = error instanceof BatchUpdateException ? error.getCause() : error;
    ServerErrorMessage server =
        own instanceof PSQLException denied ? denied.getServerErrorMessage() : null;
    SessionRole session = known;
    if (server == null
        || session == null
        || !"42501".equals(server.getSQLState())
        || "exec_stmt_raise".equals(server.getRoutine())) {
      return;
    }
    try {
      List<String> sent =
          text != null
              ? List.of(text)
              : statement != null ? PgjdbcInternals.nativeTexts(statement) : List.of();
      List<String> statements =
          sent.stream()
              .flatMap(sql -> Tokens.split(sql).stream())
              .limit(10_000)
              .collect(
                  Collectors.toMap(
                      Explainer::shape, Tokens::text, (first, later) -> first, LinkedHashMap::new))
              .values()
              .stream()
              .limit(MOST_STATEMENTS)
              .toList();
      Denial denial =
          new Denial(
              statements,
              sent.size() == 1 && statement != null
                  ? PgjdbcInternals.parameterTypes(statement)
                  : List.of(),
              String.valueOf(server.getMessage()),
              Objects.toString(server.getWhere(), ""));
      boolean failed = connection.getTransactionState() == TransactionState.FAILED;

      // The failed text may itself have set a role, which the error has undone or hidden.
      List<Object> key =
          Arrays.asList(
              session,
              effect.role(),
              effect.path(),
              denial.message(),
              Stream.concat(statements.stream(), Stream.of(denial.context().replace('"', ' ')))
                  .flatMap(sql -> Tokens.split(sql).stream())
                  .map(Explainer::shape)
                  .toList());
      SpareConnection.Work work =
          asked -> {
            Catalog catalog =
                catalog(asked).withSetting("statement_timeout", Login.TIME_LIMIT.toMillis() + "ms");
            SessionRole before = failed ? session : SessionRole.of(catalog, asked);
            return denial.explain(
                catalog,
                new SessionRole(
                    Objects.toString(effect.role(), before.role()),
                    Objects.toString(effect.path(), before.path())));
          };
      login
          .explain(key, work, failed ? null : connection, opener)
          .ifPresent(why -> error.addSuppressed(new ExplainedError(why)));
    } catch (RuntimeException trouble) {
      // The application gets the plain error.
    }
  }

  /** Statements that differ only in their constants have one explanation. */
  private static String shape(Tokens statement) {
    return statement.list().stream()
            .map(
                token ->
                    token.name() != null || token.source().matches("\\D") ? token.source() : "0")
            .collect(Collectors.joining(" "))
        + Names.inStrings(statement).values();
  }
}
