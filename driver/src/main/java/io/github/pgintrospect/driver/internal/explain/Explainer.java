package io.github.pgintrospect.driver.internal.explain;

import io.github.pgintrospect.access.internal.resolve.Denial;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.PgjdbcInternals;
import io.github.pgintrospect.internal.query.ServerCatalog;
import io.github.pgintrospect.internal.query.SessionRole;
import io.github.pgintrospect.internal.sql.Effect;
import io.github.pgintrospect.internal.sql.Tokens;
import java.sql.BatchUpdateException;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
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
 *
 * <p>The server says only once why it has ended a session. If a query of ours is told, the
 * application's next call gets that error, in place of the one that pgjdbc has for a closed
 * connection.
 */
public final class Explainer {
  private final BaseConnection connection;
  private final ServerCatalog catalog;
  private final Opener<Connection> opener;
  private final Login login;

  /** Null until it could be read. */
  private volatile @Nullable SessionRole known;

  private volatile Timeouts timeouts = Timeouts.NONE;

  /** An error that we got, and that ended the session or failed its transaction. */
  private volatile @Nullable SQLException intercepted;

  private boolean outdated = true;

  /** Whether the end of the transaction, or a rollback in it, may change them back. */
  private boolean provisional;

  public Explainer(BaseConnection connection, Opener<Connection> opener) {
    this.connection = connection;
    this.opener = opener;
    catalog = new ServerCatalog(connection, connection);
    login = Login.of(connection);
  }

  /** Called before each call, with the connection's turn. */
  public void before(Effect effect, boolean isStatement) {
    TransactionState state = connection.getTransactionState();
    if (intercepted != null && isUsable()) {
      intercepted = null;
    }
    outdated |= provisional && state == TransactionState.IDLE;
    if (outdated && isStatement && isUsable()) {
      try {
        readSession();
        outdated = false;
        provisional = state == TransactionState.OPEN;
      } catch (SQLException e) {
        intercept(e);
      }
    }
    outdated |=
        effect.mayChangeRoleOrPath()
            || effect.has(Effect.TIMEOUT)
            || (provisional && effect.endsWork());
  }

  private void readSession() throws SQLException {
    List<String> shows = new ArrayList<>(SessionRole.SHOW);
    for (String name : Timeouts.names(catalog)) {
      shows.add("SHOW ".concat(name));
    }
    List<String> shown = catalog.command(shows);
    timeouts = timeouts.and(shown.subList(SessionRole.SHOW.size(), shown.size()));
    known = SessionRole.of(shown);
  }

  private boolean isUsable() {
    return connection.getTransactionState() != TransactionState.FAILED
        && !connection.getQueryExecutor().isClosed();
  }

  private void intercept(SQLException error) {
    if (intercepted == null && !isUsable() && !isConsequence(error)) {
      intercepted = error;
    }
  }

  private static boolean isConsequence(SQLException error) {
    return "08003".equals(error.getSQLState()) || "25P02".equals(error.getSQLState());
  }

  /**
   * Returns what the application gets for a call that has failed. The call was made even if we knew
   * that it would fail, so that a pool beneath sees it and drops the connection.
   *
   * @param text null if the statement was prepared with it
   * @param entries the size of the batch, or 0
   */
  public SQLException failed(
      SQLException error,
      Effect effect,
      @Nullable BaseStatement statement,
      @Nullable String text,
      int entries) {
    SQLException first = intercepted;
    if (first != null && isConsequence(error)) {
      intercepted = null;
      return entries == 0 ? first : ofBatch(first, entries);
    }
    Throwable own = error instanceof BatchUpdateException ? error.getCause() : error;
    ServerErrorMessage server =
        own instanceof PSQLException denied ? denied.getServerErrorMessage() : null;
    SessionRole session = known;
    if (server != null
        && session != null
        && "42501".equals(server.getSQLState())
        && !"exec_stmt_raise".equals(server.getRoutine())) {
      try {
        explain(error, server, session, effect, statement, text);
      } catch (RuntimeException | StackOverflowError | LinkageError trouble) {
        attach(error, Answer.because("explaining", trouble), session, List.of());
      }
    }
    return error;
  }

  /** As pgjdbc reports a batch of which nothing ran. */
  private static SQLException ofBatch(SQLException cause, int entries) {
    long[] counts = new long[entries];
    Arrays.fill(counts, Statement.EXECUTE_FAILED);
    SQLException error =
        new BatchUpdateException(cause.getMessage(), cause.getSQLState(), 0, counts, cause);
    error.setNextException(cause);
    return error;
  }

  private void explain(
      SQLException error,
      ServerErrorMessage server,
      SessionRole session,
      Effect effect,
      @Nullable BaseStatement statement,
      @Nullable String text) {
    List<String> texts =
        text != null
            ? List.of(text)
            : statement != null ? PgjdbcInternals.nativeTexts(statement) : List.of();
    String message = String.valueOf(server.getMessage());
    String context = Objects.toString(server.getWhere(), "");
    Sent sent = Sent.of(texts, !connection.getStandardConformingStrings(), message);
    SessionRole who = after(effect, session);
    List<Object> kind =
        List.of(
            who,
            message,
            sent.shapes(),
            context.isEmpty() ? "" : Sent.shape(Tokens.of(context.replace('"', ' '))));
    boolean idle = !catalog.inTransaction();
    CompletableFuture<Answer> answer =
        login.answer(
            kind,
            mine -> {
              List<Integer> types =
                  texts.size() == 1 && statement != null
                      ? PgjdbcInternals.parameterTypes(statement)
                      : List.of();
              Denial denial = new Denial(sent.toParse(), types, message, context);
              if (idle || (isUsable() && timeouts.equals(Timeouts.NONE))) {
                askHere(denial, effect).deliver(mine);
              } else {
                new SpareConnection(login, connection, opener, mine)
                    .start(spare -> Answer.of(denial.explain(spare, who)));
              }
            });
    if (!answer.isDone()) {
      await(answer, idle ? Timeouts.NONE : timeouts);
    }
    attach(error, answer.join(), who, sent.shapes());
  }

  /** The failed text may itself have set a role, which the error has undone or hidden. */
  private static SessionRole after(Effect effect, SessionRole session) {
    return new SessionRole(
        Objects.toString(effect.role(), session.role()),
        Objects.toString(effect.path(), session.path()));
  }

  private Answer askHere(Denial denial, Effect effect) {
    try {
      Catalog.Work<Answer> work =
          held -> {
            // A function may have set the role.
            SessionRole now = SessionRole.of(catalog.command(SessionRole.SHOW));
            return Answer.of(denial.explain(held, after(effect, now)));
          };
      return Timeouts.replaced(connection, false, work);
    } catch (SQLException e) {
      intercept(e);
      return Answer.because("reading the catalog", e);
    }
  }

  /** Completes the answer if nobody else has in time, so that the next error does not wait. */
  private void await(CompletableFuture<Answer> answer, Timeouts limits) {
    long patience = limits.patience();
    long end = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(patience);
    long step = TimeUnit.MILLISECONDS.toNanos(limits.idle()) / 4;
    while (!answer.isDone()) {
      try {
        answer.get(Math.min(step, end - System.nanoTime()), TimeUnit.NANOSECONDS);
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        answer.complete(Answer.because("the thread was interrupted"));
      } catch (ExecutionException | TimeoutException e) {
        if (System.nanoTime() - end >= 0) {
          answer.complete(Answer.because("no answer came within " + patience + " ms"));
        }
      }
      // Also after the last wait, which leaves the application all of its time.
      if (limits.endsIdleSession()) {
        try {
          catalog.touch();
        } catch (SQLException e) {
          intercept(e);
        }
      }
    }
  }

  private void attach(SQLException error, Answer answer, SessionRole who, List<String> shapes) {
    if (answer.why() != null) {
      error.addSuppressed(answer.why());
    } else if (answer.obstacle() != null) {
      error.addSuppressed(
          new NotExplained(answer.obstacle(), connection.getQueryExecutor(), who, shapes));
    }
  }
}
