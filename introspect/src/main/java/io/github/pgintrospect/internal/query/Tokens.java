package io.github.pgintrospect.internal.query;

import io.github.pgintrospect.name.internal.TypedName;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The tokens of one statement, without its comments. */
public record Tokens(List<Token> list) {
  /**
   * A word, a quoted name, a string, a number or one character of punctuation.
   *
   * @param before a space or a line break if one stood before it
   * @param name what it names, or null if it is no word and no quoted name
   */
  public record Token(String before, String source, @Nullable String name) {
    /** Takes punctuation, or a keyword in lower case. */
    public boolean is(String text) {
      return source.equalsIgnoreCase(text);
    }

    public boolean isString() {
      return name == null && source.length() > 1 && !Character.isDigit(source.charAt(0));
    }
  }

  private static final Token END = new Token("", "", null);

  public Tokens {
    list = List.copyOf(list);
  }

  /** Splits text into its statements, and leaves out the empty ones. */
  public static List<Tokens> split(String sql) {
    List<Tokens> statements = new ArrayList<>();
    for (Lexer lexer = new Lexer(sql, false); lexer.nextStatement(); ) {
      List<Token> tokens = new ArrayList<>();
      for (int end = lexer.start(); !lexer.atEnd(); lexer.next()) {
        String gap = sql.substring(end, lexer.start());
        String source = lexer.source();
        end = lexer.start() + source.length();
        // Two strings are one if a line break stands between them.
        String before = gap.isEmpty() ? "" : gap.contains("\n") ? "\n" : " ";
        int last = tokens.size() - 1;
        if (source.startsWith("\"")
            && gap.isEmpty()
            && last > 0
            && tokens.get(last).is("&")
            && tokens.get(last - 1).is("u")) {
          before = tokens.get(last - 1).before();
          source = "U&" + source;
          tokens.subList(last - 1, last + 1).clear();
        }
        tokens.add(new Token(before, source, lexer.isName() ? name(source) : null));
      }
      if (!tokens.isEmpty()) {
        statements.add(new Tokens(tokens));
      }
    }
    return statements;
  }

  private static @Nullable String name(String source) {
    try {
      return TypedName.withoutArguments(source).parts().get(0);
    } catch (SQLException unclosed) {
      return null;
    }
  }

  /** Outside the statement, a token that is nothing. */
  public Token at(int index) {
    return index >= 0 && index < list.size() ? list.get(index) : END;
  }

  public int size() {
    return list.size();
  }

  public Tokens slice(int from, int to) {
    return new Tokens(list.subList(from, to));
  }

  /** Every word and quoted name. */
  public Set<String> names() {
    return list.stream()
        .flatMap(token -> Stream.ofNullable(token.name()))
        .collect(Collectors.toSet());
  }

  public String text() {
    return list.stream()
        .map(token -> token.before() + token.source())
        .collect(Collectors.joining());
  }
}
