package io.github.pgintrospect.access.internal.statement;

import io.github.pgintrospect.internal.query.Tokens;
import java.sql.SQLException;
import java.sql.SQLSyntaxErrorException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** Reads the few words and names of a utility statement, from left to right. */
final class Cursor {
  private final Tokens tokens;
  private int at;

  Cursor(Tokens tokens, int at) {
    this.tokens = tokens;
    this.at = at;
  }

  boolean atEnd() {
    return at >= tokens.size();
  }

  Tokens.Token next() {
    return tokens.at(at++);
  }

  boolean sees(String word) {
    return tokens.at(at).is(word);
  }

  /** Moves past these words if all of them come next. */
  boolean accept(String... words) {
    boolean found = IntStream.range(0, words.length).allMatch(i -> tokens.at(at + i).is(words[i]));
    at += found ? words.length : 0;
    return found;
  }

  void require(boolean found) throws SQLException {
    if (!found) {
      String near = atEnd() ? "its end" : "word " + (at + 1);
      throw new SQLSyntaxErrorException("The statement has a syntax error at " + near, "42601");
    }
  }

  /** Names with a separator between them: the parts of one name, or a list of columns. */
  List<String> names(String separator) throws SQLException {
    List<String> names = new ArrayList<>();
    do {
      require(tokens.at(at).name() != null);
      names.add(String.valueOf(next().name()));
    } while (accept(separator));
    return names;
  }

  /** Moves past a pair of parentheses, and returns what is between them. */
  Tokens group() throws SQLException {
    require(accept("("));
    int start = at;
    for (int depth = 1; depth > 0; at++) {
      require(!atEnd());
      depth += sees("(") ? 1 : sees(")") ? -1 : 0;
    }
    return tokens.slice(start, at - 1);
  }

  Tokens rest() {
    Tokens rest = tokens.slice(Math.min(at, tokens.size()), tokens.size());
    at = tokens.size();
    return rest;
  }
}
