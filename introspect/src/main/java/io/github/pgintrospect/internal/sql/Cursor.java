package io.github.pgintrospect.internal.sql;

import java.sql.SQLSyntaxErrorException;
import java.util.ArrayList;
import java.util.List;

/** Reads tokens from left to right. Keywords are given in lower case. */
public final class Cursor {
  private final Tokens tokens;
  private int at;

  public Cursor(Tokens tokens) {
    this(tokens, 0);
  }

  public Cursor(Tokens tokens, int at) {
    this.tokens = tokens;
    this.at = at;
  }

  public int position() {
    return at;
  }

  public boolean atEnd() {
    return at >= tokens.size();
  }

  public Token peek(int ahead) {
    return tokens.at(at + ahead);
  }

  public Token next() {
    return tokens.at(atEnd() ? at : at++);
  }

  /** Whether all of these come next. */
  public boolean sees(String... words) {
    for (int i = 0; i < words.length; i++) {
      if (!peek(i).is(words[i])) {
        return false;
      }
    }
    return true;
  }

  /** Whether one of these comes next. Each may be several, with spaces between them. */
  public boolean seesAny(String... phrases) {
    for (String phrase : phrases) {
      if (phrase.indexOf(' ') < 0 ? peek(0).is(phrase) : sees(phrase.split(" ", -1))) {
        return true;
      }
    }
    return false;
  }

  /** Moves past these if all of them come next. */
  public boolean accept(String... words) {
    boolean found = sees(words);
    at += found ? words.length : 0;
    return found;
  }

  /** Moves past one word if it is among these. */
  public boolean acceptAny(String... words) {
    boolean found = seesAny(words);
    at += found ? 1 : 0;
    return found;
  }

  void expect(String... words) throws SQLSyntaxErrorException {
    require(accept(words));
  }

  /** The error quotes nothing, since the text may hold a secret. */
  void require(boolean found) throws SQLSyntaxErrorException {
    if (!found) {
      String near = atEnd() ? "its end" : "word " + (at + 1);
      throw new SQLSyntaxErrorException("The statement has a syntax error at " + near, "42601");
    }
  }

  String name() throws SQLSyntaxErrorException {
    require(peek(0).name() != null);
    return next().value();
  }

  /** Names with a separator between them: the parts of one name, or a list of columns. */
  public List<String> names(String separator) throws SQLSyntaxErrorException {
    List<String> names = new ArrayList<>();
    do {
      names.add(name());
    } while (accept(separator));
    return List.copyOf(names);
  }

  /** Moves past a pair of parentheses, and returns what is between them. */
  public Tokens group() throws SQLSyntaxErrorException {
    expect("(");
    Tokens inside = until(")");
    expect(")");
    return inside;
  }

  /** Moves to the first of these that stands outside all parentheses, or else to the end. */
  public Tokens until(String... phrases) {
    int start = at;
    for (int depth = 0; !atEnd() && (depth > 0 || !seesAny(phrases)); ) {
      depth += next().nesting();
    }
    return tokens.slice(start, at);
  }

  public Tokens rest() {
    return until();
  }
}
