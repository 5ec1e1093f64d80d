package io.github.pgintrospect.driver.internal.record;

import io.github.pgintrospect.access.internal.read.SearchPaths;
import io.github.pgintrospect.access.internal.resolve.Standing;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.ServerCatalog;
import io.github.pgintrospect.internal.sql.Command;
import io.github.pgintrospect.internal.sql.Token;
import io.github.pgintrospect.internal.sql.Tokens;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Knows a session's role, and keeps the server sending trees.
 *
 * <p>The server reports no change of role. Within one round trip the statements' texts are
 * believed, and after any that could change the role or our settings the server is asked.
 */
final class SessionWatch {
  private static final Set<String> WATCHED =
      Set.of(
          "all",
          "role",
          "session_authorization",
          "search_path",
          "client_min_messages",
          "log_min_messages",
          "debug_print_parse",
          "debug_pretty_print");
  private static final List<String> SHOW =
      Stream.of(
              "role",
              "session_authorization",
              "search_path",
              "client_min_messages",
              "log_min_messages",
              "debug_print_parse",
              "debug_pretty_print")
          .map(name -> "SHOW " + name)
          .toList();
  private static final List<String> LEVELS =
      List.of("debug", "log", "notice", "warning", "error", "info");

  private static final Query<Boolean> MAY_QUIET_LOG =
      Query.live(
          """
      SELECT #if(PARAMETER_PRIVILEGES) has_parameter_privilege('log_min_messages', 'SET')
             #else current_setting('is_superuser')::bool #end AS quiet
      """,
          rows -> rows.one().bool("quiet"));

  private final ServerCatalog catalog;
  private Standing first;
  private Standing now;
  private Standing beforeStatement;
  private Standing afterCommit;
  private Standing afterRollback;

  /** The least level of notice that the application wants: now, and after the transaction. */
  private int level;

  private int lastingLevel;
  private boolean levelSet;

  private boolean doubt = true;
  private boolean ranInDoubt;
  private boolean changedInTransaction;

  /** A routine's SET is sent only when it is first planned, so any statement may run it again. */
  private boolean alwaysDoubt;

  private boolean started;
  private boolean hasSnapshot;
  private boolean mayQuietLog = true;

  /** What has to be said about the roles of the runs since the last look. */
  final Set<String> gaps = new LinkedHashSet<>();

  SessionWatch(ServerCatalog catalog, String login) {
    this.catalog = catalog;
    first = new Standing(login, login, login, List.of());
    now = beforeStatement = afterCommit = afterRollback = first;
  }

  Standing standing() {
    return now;
  }

  /** Before its first query a transaction can still choose its isolation level and take locks. */
  boolean allowsQueries() {
    return hasSnapshot || !catalog.inTransaction();
  }

  boolean wants(String severity) {
    return rank(severity) >= level;
  }

  private static int rank(String level) {
    int rank = LEVELS.indexOf(level.toLowerCase(Locale.ROOT).replaceFirst("\\d$", ""));
    return rank < 0 ? LEVELS.size() : rank;
  }

  /** Returns the standing with which the statement began. */
  Standing ran(Run.Sent statement, boolean succeeded) {
    Standing before = beforeStatement;
    if (statement.isQuery()) {
      hasSnapshot = true;
      ranInDoubt |= doubt;
      if (succeeded && statement.tree != null && statement.tree.setsConfig) {
        follow(statement.tokens());
      }
    } else {
      Tokens text = statement.tokens();
      Command command = Command.of(text);
      hasSnapshot |= !command.isFree() && !text.keyword().matches("SET|RESET|LOCK");
      boolean commits =
          command == Command.Transaction.COMMIT || command == Command.Transaction.PREPARE;
      if (command == Command.Transaction.ROLLBACK_TO) {
        doubt |= changedInTransaction;
      } else if (commits || command == Command.Transaction.ROLLBACK) {
        endTransaction(commits ? afterCommit : afterRollback);
      } else if (succeeded) {
        follow(text);
      }
    }
    beforeStatement = now;
    return before;
  }

  void nested(Run.Nested statement) {
    if (!statement.tree().isQuery || statement.tree().setsConfig) {
      Tokens text = Run.tokens(statement.text());
      // A routine in SQL does not show its text.
      alwaysDoubt |= follow(text) || (text.size() == 0 && !statement.frames().isEmpty());
      if (text.names().contains("role") ? text.at(0).is("set") : text.text().contains("'role'")) {
        gaps.add(
            "A routine changes the role. What it does after that may be counted for its caller.");
      }
    }
  }

  /** Returns whether the statement may have changed what is watched. */
  private boolean follow(Tokens text) {
    String setting = Command.of(text) instanceof Command.Setting set ? set.name() : null;
    boolean watched = setting == null ? text.at(0).is("discard") : WATCHED.contains(setting);
    boolean local = text.at(1).is("local");
    for (int i = 0; i < text.size(); i++) {
      if (text.at(i).is("set_config")) {
        Token name = text.at(i + 2);
        watched |=
            !name.isString()
                || WATCHED.contains(name.source().replace("'", "").toLowerCase(Locale.ROOT));
        local = text.at(i + 6).is("true");
      }
    }
    if (watched) {
      doubt = true;
      changedInTransaction = true;
      now = now.after(text, first);
      afterCommit = local ? afterCommit : afterCommit.after(text, first);
      if ("client_min_messages".equals(setting)) {
        // Until we look, the server holds back what the application does not want.
        level = 0;
        levelSet = !local;
      }
    }
    return watched;
  }

  void ready(boolean idle) {
    if (idle) {
      endTransaction(afterCommit);
    }
  }

  private void endTransaction(Standing then) {
    hasSnapshot = false;
    if (changedInTransaction) {
      doubt = true;
      now = beforeStatement = afterCommit = afterRollback = then;
      changedInTransaction = false;
    }
  }

  /** Asks the server if in doubt. Returns whether it had stopped sending trees. */
  boolean look() throws SQLException {
    boolean idle = !catalog.inTransaction();
    if ((!doubt && !alwaysDoubt) || (!started && !idle)) {
      return false;
    }
    List<String> shown = catalog.command(SHOW);
    Standing real =
        new Standing(
            first.login(),
            shown.get(1),
            shown.get(0).equals("none") ? shown.get(1) : shown.get(0),
            SearchPaths.parse(shown.get(2)));
    if (started && ranInDoubt && !real.role().equals(now.role())) {
      gaps.add(
          "The role changed between statements that were sent together, so some may be counted for the role before.");
    }
    mayQuietLog |= !real.role().equals(now.role());
    now = beforeStatement = real;
    first = started ? first : real;
    if (idle) {
      afterCommit = afterRollback = real;
    } else {
      changedInTransaction = true;
    }
    boolean silent = arm(shown, idle);
    started = true;
    doubt = ranInDoubt = levelSet = false;
    return silent;
  }

  /** In a transaction we change nothing that lasts, so its end shows what the application set. */
  private boolean arm(List<String> shown, boolean idle) throws SQLException {
    int servers = rank(shown.get(3));
    if (servers != rank("log") || levelSet || !started) {
      level = servers;
    } else if (idle) {
      level = lastingLevel;
    }
    lastingLevel = idle ? level : lastingLevel;
    String set = idle ? "SET " : "SET LOCAL ";
    List<String> sets = new ArrayList<>();
    if (idle && mayQuietLog && !shown.get(4).matches("fatal|panic")) {
      mayQuietLog = catalog.ask(MAY_QUIET_LOG);
      if (mayQuietLog) {
        sets.add("SET log_min_messages = fatal");
      }
    }
    boolean silent =
        servers > rank("log") || !shown.get(5).equals("on") || shown.get(6).equals("on");
    if (servers > rank("log")) {
      sets.add(set + "client_min_messages = log");
    }
    if (silent) {
      sets.addAll(List.of(set + "debug_pretty_print = off", set + "debug_print_parse = on"));
    }
    if (!sets.isEmpty()) {
      catalog.command(sets);
    }
    return silent;
  }
}
