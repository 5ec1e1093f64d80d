package io.github.pgintrospect.driver.internal.explain;

import io.github.pgintrospect.internal.sql.Command;
import io.github.pgintrospect.internal.sql.Names;
import io.github.pgintrospect.internal.sql.Token;
import io.github.pgintrospect.internal.sql.Tokens;
import io.github.pgintrospect.name.Identifiers;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The statements of a call that was denied.
 *
 * <p>What the server parses for us goes to its log. A lone statement is there already, with its
 * error. Of several, the error does not say which one failed, so all are parsed without constants.
 *
 * @param shapes the statements without their constants, each once
 * @param toParse what the server may be shown
 */
record Sent(List<String> shapes, List<String> toParse) {
  /** More statements of one batch are not looked at. */
  private static final int MOST = 20;

  /** The types that are commonly written before a string, where no parameter can stand. */
  private static final Set<String> TYPES =
      Set.of("date time timestamp timestamptz interval uuid json jsonb text numeric".split(" "));

  /**
   * Reads the texts of a call.
   *
   * @param escapes whether a backslash escapes a quote in any string, which hides where one ends
   * @param message the server's, which ends with the name of what it denied
   */
  static Sent of(List<String> texts, boolean escapes, String message) {
    Map<String, Tokens> statements = new LinkedHashMap<>();
    int count = 0;
    for (String text : texts) {
      if (escapes && text.contains("\\'")) {
        return new Sent(List.of(), List.of());
      }
      for (Tokens statement : Tokens.split(text)) {
        statements.putIfAbsent(shape(statement), statement);
        count++;
      }
    }
    List<String> shapes = new ArrayList<>(statements.keySet());
    if (count == 1) {
      return new Sent(shapes, List.of(statements.values().iterator().next().text()));
    }
    String denied = message.substring(message.lastIndexOf(' ') + 1);
    List<String> likeliest =
        statements.entrySet().stream()
            .sorted(Comparator.comparing(each -> !each.getValue().names().contains(denied)))
            .map(Map.Entry::getKey)
            .limit(MOST)
            .toList();
    return new Sent(likeliest, likeliest);
  }

  /** Has the same needs as the statement, and neither its constants nor its comments. */
  static String shape(Tokens statement) {
    if (statement.at(0).is("do") && Command.of(statement) instanceof Command.Do block) {
      return "DO LANGUAGE "
          + Identifiers.quote(block.language())
          + " "
          + Identifiers.quoteLiteral(withoutConstants(Tokens.of(block.body()), false));
    }
    return withoutConstants(statement, Command.of(statement) instanceof Command.Query);
  }

  /** A parameter is better than NULL, with which a strict function is never called. */
  private static String withoutConstants(Tokens tokens, boolean takesParameters) {
    Set<Integer> names = Names.inStrings(tokens).keySet();
    StringBuilder text = new StringBuilder();
    int parameters = tokens.parameters();
    boolean positions = false;
    for (int i = 0; i < tokens.size(); i++) {
      Token token = tokens.at(i);
      Token previous = tokens.at(i - 1);
      boolean constant = token.isString() && !names.contains(i);
      if (i > 0 && (!token.before().isEmpty() || (constant && previous.name() != null))) {
        text.append(' ');
      }
      positions = token.is("by") || (positions && token.nesting() == 0);
      if (constant) {
        text.append(takesParameters ? "$" + ++parameters : "NULL");
      } else if (token.isWord() && tokens.at(i + 1).isString() && TYPES.contains(token.name())) {
        text.append("NULL::").append(token.source());
        i++;
      } else if (isNumber(token) && !(positions && (previous.is("by") || previous.is(",")))) {
        text.append(token.source().indexOf('.') < 0 ? "1" : "1.0");
        // The digits of 0xFF are a word.
        i +=
            token.is("0") && tokens.at(i + 1).isWord() && tokens.at(i + 1).before().isEmpty()
                ? 1
                : 0;
      } else {
        text.append(token.source());
      }
    }
    return text.toString();
  }

  private static boolean isNumber(Token token) {
    return token.name() == null && Character.isDigit(token.source().charAt(0));
  }
}
