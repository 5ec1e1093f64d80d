package io.github.pgintrospect.internal.sql;

import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import org.postgresql.core.Parser;

/** Turns JDBC's spelling of a statement into the server's. */
public final class Jdbc {
  private Jdbc() {}

  /** Replaces escapes such as {@code {fn now()}}. That for a call is a {@link Command}. */
  public static Tokens withoutEscapes(Tokens text) throws SQLException {
    return text.list().stream().anyMatch(token -> token.is("{"))
        ? Tokens.of(Parser.replaceProcessing(text.text(), true, true))
        : text;
  }

  /** Beside {@code $1}, a question mark is an operator. As in JDBC, two of them are one too. */
  public static Tokens numbered(Tokens text) {
    if (text.parameters() > 0) {
      return text;
    }
    List<Token> numbered = new ArrayList<>();
    for (int i = 0, count = 0; i < text.size(); i++) {
      Token token = text.at(i);
      if (token.is("?") && text.at(i + 1).is("?") && text.at(i + 1).before().isEmpty()) {
        i++;
      } else if (token.is("?")) {
        token = Token.of("$" + ++count + " ");
      }
      numbered.add(token);
    }
    return new Tokens(numbered);
  }
}
