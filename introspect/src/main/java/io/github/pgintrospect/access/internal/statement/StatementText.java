package io.github.pgintrospect.access.internal.statement;

import io.github.pgintrospect.internal.query.Tokens;
import io.github.pgintrospect.internal.query.Tokens.Token;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.postgresql.core.Parser;

/**
 * One statement as a user or an application wrote it, with its parameters in the server's form.
 *
 * @param parameters how many it has
 */
public record StatementText(Tokens tokens, int parameters) {
  private static final Pattern CALL_ESCAPE =
      Pattern.compile(
          "(?is)\\s*\\{\\s*(?:\\?\\s*=\\s*)?call\\s+([^(]*?)\\s*(\\(.*\\))?\\s*\\}\\s*");
  private static final Pattern TAKES_NAME =
      Pattern.compile(
          "(next|curr|set)val|to_reg\\w+|pg_get_serial_sequence|pg_(total_relation|relation|table|indexes)_size");
  private static final Pattern TAKES_CONFIGURATION = Pattern.compile("\\w*to_ts(query|vector)");

  private static final int MOST_PARAMETERS = 65_535;

  /** Takes JDBC's escapes too. */
  static Tokens only(String sql) throws SQLException {
    Matcher call = CALL_ESCAPE.matcher(sql);
    String plain =
        call.matches()
            ? "SELECT * FROM " + call.group(1) + Objects.requireNonNullElse(call.group(2), "()")
            : sql;
    List<Tokens> statements = Tokens.split(plain);
    if (statements.size() != 1) {
      throw cannotTell(
          statements.isEmpty()
              ? "the text has no statement"
              : "the text has " + statements.size() + " statements; ask about one at a time");
    }
    Tokens tokens = statements.get(0);
    boolean escapes = tokens.list().stream().anyMatch(token -> token.is("{"));
    return escapes
        ? Tokens.split(Parser.replaceProcessing(tokens.text(), true, true)).get(0)
        : tokens;
  }

  static boolean isCallEscape(String sql) {
    return CALL_ESCAPE.matcher(sql).matches();
  }

  static SQLException cannotTell(String why) {
    return new SQLFeatureNotSupportedException("Cannot tell: " + why, "0A000");
  }

  /** Beside {@code $1}, a question mark is an operator. As in JDBC, two of them are one too. */
  static StatementText of(Tokens tokens, boolean marksAreParameters) throws SQLException {
    int highest = 0;
    for (int i = 0; i < tokens.size(); i++) {
      Token next = tokens.at(i + 1);
      if (tokens.at(i).is("$") && next.before().isEmpty() && next.source().matches("\\d{1,9}")) {
        highest = Math.max(highest, Integer.parseInt(next.source()));
      }
    }
    if (highest > MOST_PARAMETERS) {
      throw cannotTell("a statement has at most " + MOST_PARAMETERS + " parameters");
    } else if (highest > 0 || !marksAreParameters) {
      return new StatementText(tokens, highest);
    }
    List<Token> numbered = new ArrayList<>();
    for (int i = 0; i < tokens.size(); i++) {
      Token token = tokens.at(i);
      if (token.is("?") && tokens.at(i + 1).is("?") && tokens.at(i + 1).before().isEmpty()) {
        i++;
      } else if (token.is("?")) {
        numbered.add(new Token(" ", "$", null));
        token = new Token("", ++highest + " ", null);
      }
      numbered.add(token);
    }
    return new StatementText(new Tokens(numbered), highest);
  }

  /** The first word, in capitals. */
  public static String keyword(Tokens tokens) {
    return tokens.list().stream()
        .filter(token -> !token.is("("))
        .findFirst()
        .map(token -> token.name() == null ? "" : token.name().toUpperCase(Locale.ROOT))
        .orElse("");
  }

  /** The names that stand before a dot: schemas, and tables before their columns. */
  public static Set<String> qualifiers(Tokens tokens) {
    Set<String> names = new LinkedHashSet<>();
    for (int i = 0; i < tokens.size(); i++) {
      String name = tokens.at(i).name();
      if (name != null && tokens.at(i + 1).is(".") && !tokens.at(i - 1).is(".")) {
        names.add(name);
      }
    }
    namesInStrings(tokens).values().stream()
        .filter(name -> name.size() > 1)
        .forEach(name -> names.add(name.get(name.size() - 2)));
    return names;
  }

  /** Leaves out a table's alias, unless it also stands where only a schema can. */
  public static Set<String> qualifiers(Tokens tokens, Set<String> aliases) {
    Set<String> names = qualifiers(tokens);
    names.removeAll(aliases);
    for (int i = 0; i < tokens.size(); i++) {
      boolean type =
          (tokens.at(i - 1).is(":") && tokens.at(i - 2).is(":"))
              || tokens.at(i - 1).is("as")
              || tokens.at(i + 3).isString();
      String name = tokens.at(i).name();
      if (name != null
          && tokens.at(i + 1).is(".")
          && !tokens.at(i - 1).is(".")
          && (type || tokens.at(i - 2).is("operator"))) {
        names.add(name);
      }
    }
    return names;
  }

  /** The strings that the server looks up, as in {@code nextval('s.q')}, by their positions. */
  public static Map<Integer, List<String>> namesInStrings(Tokens tokens) {
    Map<Integer, List<String>> names = new TreeMap<>();
    for (int i = 0; i < tokens.size(); i++) {
      String source = tokens.at(i).source();
      if (source.length() < 3 || !source.startsWith("'")) {
        continue;
      }
      Token next = tokens.at(i + 1);
      String function = tokens.at(i - 1).is("(") ? String.valueOf(tokens.at(i - 2).name()) : "";
      if (TAKES_NAME.matcher(function).matches()
          || (TAKES_CONFIGURATION.matcher(function).matches() && next.is(","))
          || (next.is(":")
              && String.valueOf(tokens.at(i + 3).name())
                  .matches("reg(class|type|proc|procedure|config|dictionary)"))) {
        List<String> parts =
            Tokens.split(source.substring(1, source.length() - 1).replace("''", "'")).stream()
                .flatMap(name -> name.list().stream())
                .takeWhile(token -> token.name() != null || token.is("."))
                .flatMap(token -> Stream.ofNullable(token.name()))
                .toList();
        if (!parts.isEmpty()) {
          names.put(i, parts);
        }
      }
    }
    return names;
  }
}
