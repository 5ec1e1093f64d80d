package io.github.pgintrospect.access.internal.needs;

import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.statement.StatementQuestion;
import io.github.pgintrospect.access.internal.statement.StatementText;
import io.github.pgintrospect.internal.query.Tokens;
import io.github.pgintrospect.internal.query.Tokens.Token;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** What sort of statement a text is, going by its first words. */
public enum Command {
  /** The statement engine reads it. */
  DATA,
  /** It stands before a query, as EXPLAIN does. */
  AROUND_QUERY,
  /** It makes a temporary object. */
  TEMPORARY,
  SET,
  /** It needs no privilege of its own. */
  FREE,
  /** It runs an anonymous block. */
  BLOCK,
  /** It takes an owner or a superuser. */
  OWNERS;

  private static final Set<String> FREE_WORDS =
      words(
          """
      abort begin close commit deallocate discard end execute fetch listen move notify release reset
      rollback savepoint show start unlisten wait
      """);

  /** What can stand between a command's first word and the name of its object. */
  private static final Set<String> LEADING =
      words(
          """
      aggregate collation column concurrently constraint data database default domain event exists
      extension foreign function global if index language local materialized not on only or policy
      privileges procedure publication replace role routine rule schema sequence server statistics
      system table temp temporary trigger type unique unlogged user view wrapper
      """);

  private static final Set<String> BEFORE_TABLE = words("concurrently exists if not only table");

  // The server writes these for a foreign key, with every name quoted and every operator spelled
  // out.
  private static final Pattern KEY_CHECK =
      Pattern.compile(
          "(?s)(SELECT 1 FROM (\\(SELECT .* FROM )?|DELETE FROM |UPDATE )(ONLY )?\"[^.]*\"\\.\".* OPERATOR\\(.*");

  private static Set<String> words(String text) {
    return Set.of(text.split("\\s+"));
  }

  public static Command of(Tokens text) {
    String keyword = StatementText.keyword(text);
    if (StatementQuestion.QUERIES.contains(keyword)) {
      int into = into(text);
      return into < 0 ? DATA : isTemporary(text, into + 1) ? TEMPORARY : OWNERS;
    }
    return switch (keyword) {
      case "TRUNCATE", "LOCK", "REFRESH", "COPY", "CALL" -> DATA;
      case "EXPLAIN", "DECLARE" -> AROUND_QUERY;
      case "PREPARE" -> text.at(1).is("transaction") && text.at(2).isString() ? FREE : AROUND_QUERY;
      case "SET" -> SET;
      case "DO" -> BLOCK;
      case "CREATE" -> isTemporary(text, 1) ? TEMPORARY : OWNERS;
      default ->
          text.size() == 0 || FREE_WORDS.contains(keyword.toLowerCase(Locale.ROOT)) ? FREE : OWNERS;
    };
  }

  /** Whether a text is the server's own query for a foreign key. */
  public static boolean isKeyCheck(String text) {
    return KEY_CHECK.matcher(text).matches();
  }

  /** The place of the INTO with which a SELECT makes a table, or -1. */
  private static int into(Tokens text) {
    for (int i = 1; i < text.size(); i++) {
      Token before = text.at(i - 1);
      if (text.at(i).is("into")
          && !before.is("insert")
          && !before.is("merge")
          && !before.is("as")
          && !before.is(".")) {
        return i;
      }
    }
    return -1;
  }

  private static boolean isTemporary(Tokens text, int from) {
    int name = nameAt(text, from);
    return text.at(name).is("pg_temp")
        || IntStream.range(from, name)
            .anyMatch(i -> text.at(i).is("temp") || text.at(i).is("temporary"));
  }

  private static int nameAt(Tokens text, int from) {
    int at = from;
    Set<String> leading = LEADING;
    while (true) {
      // A table may well be called "event" or "data".
      if (text.at(at - 1).source().matches("(?i)table|view|sequence|truncate|lock|copy")) {
        leading = BEFORE_TABLE;
      }
      if (!leading.contains(text.at(at).source().toLowerCase(Locale.ROOT))
          || text.at(at + 1).is(".")) {
        return at;
      }
      at++;
    }
  }

  /** The place of the last part of the name of the object that a statement makes or changes. */
  static int objectAt(Tokens text) {
    int at = nameAt(text, text.at(0).is("select") || text.at(0).is("with") ? into(text) + 1 : 1);
    while (text.at(at + 1).is(".")) {
      at += 2;
    }
    return at;
  }

  static String objectName(Tokens text) {
    return Objects.requireNonNullElse(text.at(objectAt(text)).name(), "");
  }

  /** A DROP of several objects, as statements that each name another first. */
  static List<Tokens> oneByOne(Tokens drop) {
    List<Tokens> all = new ArrayList<>(List.of(drop));
    for (int i = nameAt(drop, 1), first = i; i < drop.size(); i++) {
      if (drop.at(i).is(",")) {
        List<Token> one = new ArrayList<>(drop.list());
        one.subList(first, i + 1).clear();
        all.add(new Tokens(one));
      }
    }
    return all;
  }

  /** The command and its object, such as {@code ALTER TABLE s.t}. It has no literal. */
  static String label(Tokens text) {
    if (text.at(0).is("select") || text.at(0).is("with")) {
      return "SELECT INTO " + SqlText.name(objectName(text));
    }
    StringBuilder label = new StringBuilder(StatementText.keyword(text));
    int name = nameAt(text, 1);
    for (int i = 1; i < name; i++) {
      label.append(' ').append(text.at(i).source().toUpperCase(Locale.ROOT));
    }
    boolean grants = text.at(0).is("grant") || text.at(0).is("revoke");
    for (int i = name; !grants && i <= objectAt(text) && text.at(i).name() != null; i += 2) {
      label.append(i == name ? ' ' : '.').append(SqlText.name(String.valueOf(text.at(i).name())));
    }
    return label.toString();
  }

  /** The query in a statement that is {@link #AROUND_QUERY} or {@link #TEMPORARY}, or null. */
  public static @Nullable Tokens query(Tokens text) {
    if (text.at(0).is("select") || text.at(0).is("with")) {
      List<Token> rest = new ArrayList<>(text.list());
      rest.subList(into(text), Math.min(objectAt(text) + 1, rest.size())).clear();
      return new Tokens(rest);
    }
    boolean open = text.at(0).is("explain");
    for (int i = 1, depth = 0; i < text.size(); i++) {
      Tokens rest = text.slice(i, text.size());
      if (open && depth == 0 && StatementQuestion.QUERIES.contains(StatementText.keyword(rest))) {
        boolean data = rest.at(rest.size() - 1).is("data");
        int tail =
            data && rest.at(rest.size() - 2).is("with")
                ? 2
                : data && rest.at(rest.size() - 2).is("no") ? 3 : 0;
        return rest.slice(0, rest.size() - tail);
      }
      depth += text.at(i).is("(") ? 1 : text.at(i).is(")") ? -1 : 0;
      open |= depth == 0 && (text.at(i).is("as") || text.at(i).is("for"));
    }
    return null;
  }

  /** The name of the setting that a SET or RESET changes, or null for any other statement. */
  public static @Nullable String setting(Tokens text) {
    if (!text.at(0).is("set") && !text.at(0).is("reset")) {
      return null;
    }
    int at = 1;
    while (text.at(at).is("local") || text.at(at).is("session")) {
      at++;
    }
    String name = Objects.requireNonNullElse(text.at(at).name(), "").toLowerCase(Locale.ROOT);
    if (text.at(at + 1).is(".")) {
      return name + "." + text.at(at + 2).name();
    }
    return name.equals("authorization")
        ? "session_authorization"
        : name.equals("schema") ? "search_path" : name;
  }
}
