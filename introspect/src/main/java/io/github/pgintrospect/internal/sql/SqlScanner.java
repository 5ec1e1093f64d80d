package io.github.pgintrospect.internal.sql;

import static io.github.pgintrospect.internal.sql.Effect.ANYTHING;
import static io.github.pgintrospect.internal.sql.Effect.CATALOG;
import static io.github.pgintrospect.internal.sql.Effect.COMMITS;
import static io.github.pgintrospect.internal.sql.Effect.DEFERS;
import static io.github.pgintrospect.internal.sql.Effect.LOCAL;
import static io.github.pgintrospect.internal.sql.Effect.MAKES_TEMP;
import static io.github.pgintrospect.internal.sql.Effect.OLD_SNAPSHOT;
import static io.github.pgintrospect.internal.sql.Effect.PATH;
import static io.github.pgintrospect.internal.sql.Effect.ROLE;
import static io.github.pgintrospect.internal.sql.Effect.ROLLS_BACK;
import static io.github.pgintrospect.internal.sql.Effect.RUNS_DEFERRED;
import static io.github.pgintrospect.internal.sql.Effect.SESSION;
import static io.github.pgintrospect.internal.sql.Effect.SETTING;
import static io.github.pgintrospect.internal.sql.Effect.SETTINGS;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Finds the {@link Effect} of a text. It reads each token once, does not recurse, and takes a
 * statement that it does not know for one that can change anything.
 */
final class SqlScanner {
  /** What may follow the table's name in SELECT INTO. */
  static final Set<String> CLAUSES =
      Set.of(
          "from where group having window union intersect except order limit offset fetch for"
              .split(" "));

  private final Lexer token;
  private int flags;
  private int statements;
  private @Nullable String role;
  private @Nullable String path;
  private @Nullable String relation;

  private SqlScanner(Lexer token) {
    this.token = token;
  }

  static Effect scan(String sql) {
    Lexer lexer = new Lexer(sql, false);
    Effect plain = new SqlScanner(lexer).all();
    Effect escaped = lexer.sawBackslash() ? new SqlScanner(new Lexer(sql, true)).all() : plain;
    return !lexer.sawBackslash() || escaped.equals(plain)
        ? plain
        : new Effect(plain.flags(), plain.role(), plain.path(), null, escaped);
  }

  private Effect all() {
    while (token.nextStatement()) {
      if (!token.atEnd()) {
        statements++;
        int found = statement();
        flags |= found;
      }
    }
    if (token.sawUnicodeName()) {
      return new Effect(flags | ANYTHING);
    }
    return flags == 0
        ? Effect.NONE
        : new Effect(flags, role, path, statements == 1 ? relation : null, null);
  }

  private int statement() {
    if (token.accept("explain")) {
      if (token.is('(')) {
        while (!token.atEnd() && !token.accept(')')) {
          token.next();
        }
      }
      skip("analyze", "analyse", "verbose");
    }
    if (token.atEnd() || token.is('(')) {
      return query();
    }
    String command = token.isWord() ? token.value() : null;
    return switch (Objects.requireNonNullElse(command, "")) {
      case "select", "insert", "update", "delete", "merge", "with", "values", "table", "copy" ->
          query();
      case "show", "listen", "unlisten", "notify", "lock", "truncate" -> 0;
      case "savepoint", "release", "close", "deallocate", "checkpoint", "wait" -> 0;
      case "execute", "fetch", "move" -> RUNS_DEFERRED | query();
      // What came before BEGIN may have been a transaction of its own.
      case "begin", "start" -> isolation() | ((flags & (CATALOG | LOCAL)) == 0 ? 0 : COMMITS);
      case "rollback", "abort" -> ROLLS_BACK;
      case "" -> ANYTHING;
      default -> {
        token.next();
        yield afterCommand(String.valueOf(command));
      }
    };
  }

  private int afterCommand(String command) {
    return switch (command) {
      case "commit", "end" -> token.is("prepared") ? ANYTHING | COMMITS : COMMITS;
      case "prepare", "declare" -> {
        if (token.accept("transaction") && token.isString()) {
          yield COMMITS;
        }
        int later = query();
        yield later == 0 ? 0 : later | DEFERS;
      }
      case "set", "reset" -> set();
      case "discard" -> token.is("plans") || token.is("sequences") ? 0 : SESSION;
      case "create" -> create();
      case "alter", "drop" -> {
        if (token.is("table") || token.is("view") || token.is("index") || token.is("sequence")) {
          token.next();
          skip("if", "exists", "only");
          readRelation();
        }
        yield ANYTHING;
      }
      case "analyze", "analyse" -> {
        readRelation();
        yield ANYTHING;
      }
      default -> ANYTHING;
    };
  }

  /** Reads and DML change nothing, but for SELECT INTO, set_config and writes to a catalog. */
  private int query() {
    int found = 0;
    int depth = 0;
    int selectDepth = Integer.MAX_VALUE;
    while (!token.atEnd()) {
      if (token.accept('(')) {
        depth++;
      } else if (token.accept(')')) {
        selectDepth = --depth < selectDepth ? Integer.MAX_VALUE : selectDepth;
      } else if (token.accept('.') || token.accept("as")) {
        // A label or a column may be any keyword.
        skip("into");
      } else if (token.accept("select")) {
        selectDepth = Math.min(selectDepth, depth);
      } else if (token.accept("into")) {
        found |= selectDepth <= depth ? selectInto() : target();
      } else if (token.accept("update") || token.accept("copy")) {
        found |= target();
      } else if (token.accept("delete")) {
        found |= token.accept("from") ? target() : 0;
      } else if (token.accept("inherits")) {
        // A temporary child shows among the children of its permanent parent.
        found |= token.is('(') ? ANYTHING : 0;
      } else if (token.nameStartsWith("set_config") && "set_config".equals(token.value())) {
        found |= setConfig();
      } else {
        token.next();
      }
    }
    return found;
  }

  private int target() {
    boolean enclosed = token.accept("only") && token.accept('(');
    boolean catalog = false;
    do {
      catalog |= token.nameStartsWith("pg_") && !token.nameStartsWith("pg_temp");
      // INTO is left for the caller: in SELECT 1 update INTO t, UPDATE is a label.
      if (token.isName() && !token.is("into")) {
        token.next();
      }
    } while (token.accept('.'));
    if (enclosed) {
      token.accept(')');
    }
    return catalog ? ANYTHING : 0;
  }

  private int selectInto() {
    // Unless a name follows, TEMP is the name.
    boolean temporary =
        acceptTemporary() && token.isName() && !CLAUSES.contains(String.valueOf(token.value()));
    return temporary ? SESSION | MAKES_TEMP : ANYTHING;
  }

  private int setConfig() {
    token.next();
    if (!token.accept('(')) {
      return 0;
    }
    String name = token.isString() ? token.value() : null;
    if (name != null) {
      token.next();
    }
    while (token.accept(':')) {
      skip("text", "varchar");
    }
    int found = name != null && token.is(',') ? setting(name) : SETTINGS;
    forget(found);
    return found;
  }

  private int create() {
    skip("or", "replace");
    if (acceptTemporary()) {
      return SESSION | MAKES_TEMP | query();
    }
    skip("unique");
    if (token.accept("index")) {
      while (!token.atEnd() && !token.accept("on")) {
        token.next();
      }
      skip("only");
      readRelation();
    } else if (token.accept("table")) {
      skip("if", "not", "exists");
      return token.accept("pg_temp") && token.is('.') ? SESSION | MAKES_TEMP | query() : ANYTHING;
    }
    return ANYTHING;
  }

  private boolean acceptTemporary() {
    skip("global", "local");
    return token.accept("temp") || token.accept("temporary");
  }

  /** Notes the relation that starts here, unless the statement may reach others too. */
  private void readRelation() {
    skip("concurrently", "if", "exists", "verbose");
    StringBuilder name = new StringBuilder();
    while (token.isName() && !token.is("all")) {
      name.append(token.source());
      token.next();
      if (!token.accept('.')) {
        break;
      }
      name.append('.');
    }
    int depth = 0;
    while (!token.atEnd()
        && !(depth == 0 && (token.is(',') || token.is("cascade") || token.is("inherit")))) {
      depth += token.is('(') ? 1 : token.is(')') ? -1 : 0;
      token.next();
    }
    relation = token.atEnd() && !name.isEmpty() ? name.toString() : null;
  }

  private int set() {
    boolean local = token.accept("local");
    skip("session", "session");
    String name = token.is('.') ? "" : token.value();
    token.next();
    if (name == null) {
      return SESSION | OLD_SNAPSHOT;
    } else if (token.is('.')) {
      return 0;
    }
    int found = name.equals("transaction") ? isolation() : setting(name);
    forget(found);
    if (found == ROLE || found == PATH) {
      List<String> values = values();
      if (found == PATH && !values.isEmpty()) {
        path = Effect.pathOf(values);
      } else if (values.size() == 1 && !values.get(0).equals("none")) {
        role = values.get(0);
      }
    }
    return found != 0 && local ? found | LOCAL : found;
  }

  /** The plain names and strings that end a SET, or none if it ends in anything else. */
  private List<String> values() {
    if (!token.accept("to")) {
      token.accept('=');
    }
    List<String> values = new ArrayList<>();
    do {
      String value = token.is("default") || token.is("null") ? null : token.value();
      if (value == null) {
        return List.of();
      }
      values.add(value);
      token.next();
    } while (token.accept(','));
    return token.atEnd() ? values : List.of();
  }

  private static int setting(String name) {
    String lower = name.toLowerCase(Locale.ROOT);
    return switch (lower) {
      case "role" -> ROLE;
      case "search_path", "schema" -> PATH;
      case "all", "authorization", "session_authorization" -> SETTINGS;
      case "time", "characteristics", "default_transaction_isolation" -> SETTING;
      case "idle_in_transaction_session_timeout", "transaction_timeout" -> Effect.TIMEOUT;
      case "transaction_isolation" -> OLD_SNAPSHOT;
      default -> Effect.PRINT_SETTINGS.contains(lower) ? SETTING : 0;
    };
  }

  private void forget(int changed) {
    role = (changed & ROLE) == 0 ? role : null;
    path = (changed & PATH) == 0 ? path : null;
  }

  private int isolation() {
    while (!token.atEnd() && !token.is("repeatable") && !token.is("serializable")) {
      token.next();
    }
    return token.atEnd() ? 0 : OLD_SNAPSHOT;
  }

  /** Skips each of these keywords that is there, in this order. */
  private void skip(String... keywords) {
    for (String keyword : keywords) {
      token.accept(keyword);
    }
  }
}
