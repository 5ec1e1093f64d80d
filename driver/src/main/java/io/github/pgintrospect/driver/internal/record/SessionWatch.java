package io.github.pgintrospect.driver.internal.record;

import io.github.pgintrospect.access.internal.read.SearchPaths;
import io.github.pgintrospect.access.internal.resolve.Standing;
import io.github.pgintrospect.internal.query.SessionRole;
import io.github.pgintrospect.internal.sql.Command.Transaction;
import io.github.pgintrospect.internal.sql.Tokens;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.postgresql.core.TransactionState;

/**
 * Knows a session's role, its search path and how far its transaction is.
 *
 * <p>The server reports no change of role. Within one round trip the statements' texts are
 * believed, and after any that could change the session the server is asked.
 */
final class SessionWatch {
  private Standing first;
  private Standing now;
  private Standing beforeStatement;
  private Standing afterCommit;
  private Standing afterRollback;
  private TransactionState state;
  private boolean started;
  private boolean hasSnapshot;
  private boolean doubt = true;
  private boolean ranInDoubt;
  private boolean ranRoutines;
  private boolean changedInTransaction;

  /** Counts the commits and rollbacks, also those to a savepoint. */
  int endings;

  /** For whom the server made its plans of routines; null if it may have made one unseen. */
  @Nullable Standing plannedFor;

  /** What has to be said about the roles of the latest runs. */
  final Set<String> gaps = new LinkedHashSet<>();

  SessionWatch(String user, TransactionState state) {
    this.state = state;
    first = new Standing(user, user, user, List.of());
    now = beforeStatement = afterCommit = afterRollback = first;
  }

  Standing standing() {
    return now;
  }

  TransactionState state() {
    return state;
  }

  boolean isIdle() {
    return state == TransactionState.IDLE;
  }

  /** Before its first query a transaction can still choose its isolation level and take locks. */
  boolean allowsQueries() {
    return isIdle() || (hasSnapshot && state == TransactionState.OPEN);
  }

  /** Returns the standing with which the statement began. */
  Standing ran(Text text, boolean succeeded) {
    Standing before = beforeStatement;
    hasSnapshot |= succeeded && text.takesSnapshot();
    ranInDoubt |= doubt && text.takesSnapshot();
    if (text.command == Transaction.ROLLBACK_TO) {
      doubt |= changedInTransaction;
      endings++;
    } else if (text.endsTransaction()) {
      endTransaction(text.command == Transaction.ROLLBACK ? afterRollback : afterCommit);
    } else if (succeeded) {
      follow(text);
    }
    beforeStatement = now;
    return before;
  }

  /** Takes a statement of a routine. */
  void nested(Text text) {
    follow(text);
    Tokens tokens = text.tokens;
    if (text.changesSession
        && (tokens.at(0).is("set")
            ? tokens.names().contains("role")
            : tokens.text().contains("'role'"))) {
      gaps.add(
          "A routine changes the role. What it does after that may be counted for its caller.");
    }
  }

  /** A routine's SET shows only when it is first planned, and only if it is watched. */
  void mayRunRoutines() {
    ranRoutines = true;
  }

  private void follow(Text text) {
    if (text.changesSession) {
      Tokens tokens = text.tokens;
      boolean local = tokens.at(1).is("local");
      for (int i = 0; i < tokens.size(); i++) {
        local |= tokens.at(i).is("set_config") && tokens.at(i + 6).is("true");
      }
      doubt = changedInTransaction = true;
      now = now.after(tokens, first);
      afterCommit = local ? afterCommit : afterCommit.after(tokens, first);
    }
  }

  void ready(TransactionState reported) {
    state = reported;
    if (isIdle()) {
      endTransaction(afterCommit);
    }
  }

  private void endTransaction(Standing then) {
    hasSnapshot = false;
    endings++;
    if (changedInTransaction) {
      doubt = true;
      now = beforeStatement = afterCommit = afterRollback = then;
      changedInTransaction = false;
    }
  }

  boolean isSure() {
    return !doubt && !ranRoutines;
  }

  /**
   * Called as {@link SessionRole#SHOW} is sent, so that one which fails is not sent again and
   * again.
   */
  void looking() {
    doubt = ranRoutines = false;
  }

  /** Takes the answers to {@link SessionRole#SHOW}. */
  void shown(List<String> values, boolean settingsChanged) {
    SessionRole shown = SessionRole.of(values);
    String user = values.get(1);
    Standing real =
        new Standing(
            started ? first.login() : user, user, shown.role(), SearchPaths.parse(shown.path()));
    if (started && ranInDoubt && !real.role().equals(now.role())) {
      gaps.add(
          "The role changed between statements that were sent together, so some may be counted for the role before.");
    }
    changedInTransaction |= !isIdle() && (settingsChanged || !real.equals(now));
    now = beforeStatement = real.equals(now) ? now : real;
    first = started ? first : now;
    if (isIdle()) {
      afterCommit = afterRollback = now;
    }
    started = true;
    doubt = ranInDoubt = false;
  }
}
