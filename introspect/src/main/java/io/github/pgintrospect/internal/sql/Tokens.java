package io.github.pgintrospect.internal.sql;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The tokens of a statement or of a part of one, without comments. */
public record Tokens(List<Token> list) {
  public static final Tokens NONE = new Tokens(List.of());

  private static final Token END = new Token("", "", null, 0, 0);

  public Tokens {
    list = List.copyOf(list);
  }

  /** All tokens of a text, with its semicolons. */
  public static Tokens of(String sql) {
    List<Token> tokens = new ArrayList<>();
    for (Lexer lexer = new Lexer(sql, false); lexer.nextToken(); ) {
      tokens.add(lexer.token());
    }
    return new Tokens(tokens);
  }

  /** Splits text into statements where the server does, and leaves out the empty ones. */
  public static List<Tokens> split(String sql) {
    List<Tokens> statements = new ArrayList<>();
    List<Token> tokens = new ArrayList<>();
    Lexer lexer = new Lexer(sql, false);
    for (boolean more = true; more; ) {
      more = lexer.nextToken();
      if (more && (!lexer.atEnd() || goesOn(tokens))) {
        tokens.add(lexer.token());
      } else if (!tokens.isEmpty()) {
        statements.add(new Tokens(tokens));
        tokens.clear();
      }
    }
    return statements;
  }

  /**
   * Whether a semicolon after these tokens is part of their statement. It is so among the actions
   * of a rule, and between BEGIN ATOMIC and END. That END is the one that stands where a statement
   * would start: any other closes a CASE or names a column.
   */
  static boolean goesOn(List<Token> tokens) {
    if (tokens.size() < 4 || !tokens.get(0).is("create")) {
      return false;
    }
    Token kind = tokens.get(tokens.get(1).is("or") ? 3 : 1);
    boolean routine = kind.is("function") || kind.is("procedure");
    int last = tokens.size() - 1;
    int depth = 0;
    for (int i = 1; i <= last; i++) {
      depth += tokens.get(i).nesting();
      if (routine && depth == 0 && tokens.get(i - 1).is("begin") && tokens.get(i).is("atomic")) {
        return !tokens.get(last).is("end") || (last != i + 1 && !tokens.get(last - 1).is(";"));
      }
    }
    return kind.is("rule") && depth > 0;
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

  public Tokens without(int from, int to) {
    List<Token> rest = new ArrayList<>(list);
    rest.subList(from, to).clear();
    return new Tokens(rest);
  }

  /** The parts between the commas that stand outside all parentheses. */
  public List<Tokens> items() {
    List<Tokens> items = new ArrayList<>();
    for (Cursor in = new Cursor(this); !in.atEnd(); in.accept(",")) {
      items.add(in.until(","));
    }
    return items;
  }

  /** The first word, in capitals. */
  public String keyword() {
    return list.stream()
        .filter(token -> !token.is("("))
        .findFirst()
        .filter(Token::isWord)
        .map(token -> token.value().toUpperCase(Locale.ROOT))
        .orElse("");
  }

  /** The highest number among parameters such as {@code $1}. */
  public int parameters() {
    return list.stream().mapToInt(Token::parameter).max().orElse(0);
  }

  /** Every word and quoted name. */
  public Set<String> names() {
    return list.stream()
        .flatMap(token -> Stream.ofNullable(token.name()))
        .collect(Collectors.toSet());
  }

  public String text() {
    StringBuilder text = new StringBuilder();
    for (Token token : list) {
      text.append(text.isEmpty() ? "" : token.before()).append(token.source());
    }
    return text.toString();
  }
}
