package io.github.pgintrospect.driver.internal.record;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.github.pgintrospect.internal.sql.Command;
import io.github.pgintrospect.internal.sql.Command.Transaction;
import io.github.pgintrospect.internal.sql.Shape;
import io.github.pgintrospect.internal.sql.Token;
import io.github.pgintrospect.internal.sql.Tokens;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** What the text of one statement tells without a server. */
final class Text {
  /** Whether a statement runs routines and triggers. */
  enum Reach {
    NEVER,
    /** The look-up of its form tells. */
    BY_FORM,
    ALWAYS,
    /** Those that earlier statements have left: deferred triggers, and the rest of a cursor. */
    LEFT_OVER
  }

  private static final Set<String> STANDING =
      Set.of("role", "session_authorization", "search_path");

  /** Tokens take some tens of bytes for each character. */
  private static final int CACHED_CHARACTERS = 400_000;

  private static final Cache<String, List<Text>> READ =
      Caffeine.newBuilder()
          .maximumWeight(CACHED_CHARACTERS)
          .<String, List<Text>>weigher((sql, texts) -> sql.length() + 20)
          .executor(Runnable::run)
          .build();

  static final Text NONE = new Text(Shape.of(Tokens.NONE, false));
  static final Text TOO_LONG = new Text(Shape.TOO_LONG);

  final Shape shape;
  final Tokens tokens;
  final Command command;
  final Reach reach;

  /** Whether it may read or change a setting of the {@link TreeSwitch}. */
  final boolean mindsTrees;

  /** Whether it may change such a setting, the role or the search path. */
  final boolean changesSession;

  private Text(Shape shape) {
    this.shape = shape;
    tokens = shape.tokens();
    command = Command.of(tokens);
    reach = reach();
    String set = command instanceof Command.Setting setting ? setting.name() : "";
    boolean all =
        set.equals("all") || command instanceof Command.DiscardAll || shape.equals(Shape.TOO_LONG);
    boolean minds = all || TreeSwitch.NAMES.contains(set) || tokens.at(0).is("show");
    boolean changes = all || TreeSwitch.NAMES.contains(set) || STANDING.contains(set);
    for (int i = 0; i < tokens.size(); i++) {
      Token token = tokens.at(i);
      if ("pg_settings".equals(token.name()) || "pg_show_all_settings".equals(token.name())) {
        minds = true;
        changes |= tokens.at(0).is("update");
      } else if ("set_config".equals(token.name()) || "current_setting".equals(token.name())) {
        Token name = tokens.at(i + 2);
        String known = name.value().toLowerCase(Locale.ROOT);
        boolean ours =
            !name.isString()
                || !(tokens.at(i + 3).is(",") || tokens.at(i + 3).is(")"))
                || TreeSwitch.NAMES.contains(known);
        minds |= ours;
        changes |= "set_config".equals(token.name()) && (ours || STANDING.contains(known));
      }
    }
    mindsTrees = minds;
    changesSession = changes;
  }

  static List<Text> split(String sql, boolean backslashEscapes) {
    return backslashEscapes || sql.length() > CACHED_CHARACTERS / 20
        ? read(sql, backslashEscapes)
        : READ.get(sql, same -> read(same, false));
  }

  private static List<Text> read(String sql, boolean backslashEscapes) {
    return Shape.split(sql, backslashEscapes).stream()
        .map(shape -> shape.equals(Shape.TOO_LONG) ? TOO_LONG : new Text(shape))
        .toList();
  }

  /** Takes the statements of a routine's body as one. */
  static Text of(List<Text> all) {
    return all.size() == 1
        ? all.get(0)
        : of(new Tokens(all.stream().flatMap(each -> each.tokens.list().stream()).toList()));
  }

  static Text of(String sql) {
    return of(split(sql, false));
  }

  static Text of(Tokens tokens) {
    return new Text(Shape.of(tokens, false));
  }

  private Reach reach() {
    if (command instanceof Command.Do || command instanceof Command.Execute) {
      return Reach.ALWAYS;
    } else if (command instanceof Command.Define define) {
      return define.temporary() ? Reach.ALWAYS : Reach.NEVER;
    } else if (command == Transaction.COMMIT
        || command == Transaction.PREPARE
        || command instanceof Command.Constraints
        || tokens.at(0).is("fetch")
        || tokens.at(0).is("move")) {
      return Reach.LEFT_OVER;
    }
    return command instanceof Command.Query
            || command instanceof Command.Call
            || command instanceof Command.Copy
            || command instanceof Command.Truncate
            || command.inner() != null
        ? Reach.BY_FORM
        : Reach.NEVER;
  }

  /** About how many characters it has. */
  int length() {
    Token last = tokens.at(tokens.size() - 1);
    return last.offset() + last.source().length() - tokens.at(0).offset();
  }

  /** Whether it needs no privilege of its own. */
  boolean isFree() {
    return this != TOO_LONG
        && ((command.isFree() && !(command instanceof Command.Execute))
            || tokens.at(0).is("reset"));
  }

  /** Whether its transaction is sure to have a snapshot once it has run. */
  boolean takesSnapshot() {
    return reach == Reach.BY_FORM || reach == Reach.ALWAYS || isOwnersWork();
  }

  /** What runs beneath such a statement is the work of an owner. */
  boolean isOwnersWork() {
    return command instanceof Command.Refresh
        || (command instanceof Command.Define define
            && !define.temporary()
            && !tokens.at(0).is("checkpoint"));
  }

  /** Whether an owner's work may run routines, as a new index on an expression does. */
  boolean mayEvaluate() {
    if (!(command instanceof Command.Define define) || define.fills()) {
      return true;
    } else if (define.words().matches("CREATE (UNLOGGED )?TABLE.*|(DROP|COMMENT|GRANT|REVOKE).*")) {
      return false;
    }
    // The first parenthesis of an index has its columns.
    long calls = tokens.list().stream().filter(token -> token.is("(")).count();
    return calls > (define.words().contains("INDEX") ? 1 : 0)
        || !define.words().matches("(ALTER|CREATE).*")
        || !Collections.disjoint(tokens.names(), Set.of("attach", "extension", "type", "validate"));
  }

  boolean endsTransaction() {
    return command == Transaction.COMMIT
        || command == Transaction.PREPARE
        || command == Transaction.ROLLBACK;
  }
}
