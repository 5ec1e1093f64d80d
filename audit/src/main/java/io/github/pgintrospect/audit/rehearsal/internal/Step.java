package io.github.pgintrospect.audit.rehearsal.internal;

import io.github.pgintrospect.internal.sql.Command;
import io.github.pgintrospect.internal.sql.Token;
import io.github.pgintrospect.internal.sql.Tokens;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One statement of a migration. Two that read alike are still two steps. */
final class Step {
  private static final int LONGEST_EXCERPT = 90;
  private static final int DEEPEST_STRING = 4;

  final String file;
  final int line;
  final String text;
  final Tokens tokens;
  final Command command;

  /** Whether it stands between a BEGIN of the file and its end. */
  final boolean inBlock;

  /** The rows of a COPY FROM STDIN. */
  @Nullable String rows;

  Step(String file, int line, String text, boolean inBlock) {
    this.file = file;
    this.line = line;
    this.text = text;
    this.inBlock = inBlock;
    tokens = Tokens.of(text);
    command = Command.of(tokens);
  }

  String place() {
    return file + ":" + line;
  }

  /** The name of the savepoint that it makes, releases or returns to. */
  String savepoint() {
    return tokens.at(tokens.size() - 1).value();
  }

  /** Whether a COMMIT or ROLLBACK begins the next transaction. */
  boolean chains() {
    return inBlock && names().contains("chain") && !names().contains("no");
  }

  /** Its tokens, with those in the body of a DO block. */
  Tokens code() {
    return command instanceof Command.Do ? unfolded(tokens) : tokens;
  }

  Set<String> names() {
    return code().names();
  }

  /** The tokens with each string read as code, as a body or the text for EXECUTE is. */
  static Tokens unfolded(Tokens tokens) {
    List<Token> all = new ArrayList<>();
    unfold(tokens, DEEPEST_STRING, all);
    return new Tokens(all);
  }

  private static void unfold(Tokens tokens, int depth, List<Token> all) {
    for (Token token : tokens.list()) {
      all.add(token);
      if (token.isString() && depth > 0) {
        unfold(Tokens.of(token.value()), depth - 1, all);
      }
    }
  }

  /** Its start on one line, without strings, which may be passwords, values or bodies. */
  String excerpt() {
    StringBuilder shown = new StringBuilder();
    for (int i = 0; i < tokens.size(); i++) {
      Token token = tokens.at(i);
      if (shown.length() > LONGEST_EXCERPT) {
        return shown + " ...";
      }
      boolean hidden = token.isString() || isPassword(tokens, i);
      shown.append(i == 0 || token.before().isEmpty() ? "" : " ");
      shown.append(hidden ? "'...'" : token.source());
    }
    return shown.toString();
  }

  /** The server quotes a statement's text in some of its messages. */
  String withoutSecrets(String message) {
    if (!text.toLowerCase(Locale.ROOT).matches("(?s).*(password|secret|://).*")) {
      return message;
    }
    Tokens all = unfolded(tokens);
    String safe = message;
    for (int i = 0; i < all.size(); i++) {
      Token token = all.at(i);
      if (token.isString() || isPassword(all, i)) {
        safe = safe.replace(token.source(), "'...'").replace('"' + token.value() + '"', "\"...\"");
      }
    }
    return safe;
  }

  /** One that lacks its quotes. In a table, the word is the name of a column. */
  private static boolean isPassword(Tokens tokens, int at) {
    return tokens.at(at - 1).is("password")
        && tokens.list().subList(0, at).stream()
            .anyMatch(word -> word.is("role") || word.is("user"));
  }
}
