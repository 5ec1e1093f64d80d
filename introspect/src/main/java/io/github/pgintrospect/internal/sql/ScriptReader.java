package io.github.pgintrospect.internal.sql;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Splits a file into the parts of a {@link Script}, as psql does. */
final class ScriptReader {
  private static final Pattern END_OF_ROWS = Pattern.compile("(?md)^\\\\\\.$");

  /** The arguments end at the next backslash outside quotes, but for a few commands. */
  private static final Pattern COMMAND =
      Pattern.compile(
          "(?d)\\\\(?:((?i:copy)\\b|!)(.*)|([^\\s\\\\]*)((?:[^\\\\\\n'\"`]++|'(?:[^'\\\\\\n]++|\\\\.)*+'?|\"[^\"\\n]*+\"?|`[^`\\n]*+`?)*+)(?:\\\\\\\\)?)");

  private static final Set<String> SENDING =
      Set.of("g", "gx", "gset", "gexec", "gdesc", "watch", "crosstabview", "parse", "r", "reset");

  private final String text;
  private final Lexer lexer;
  private final List<Script> parts = new ArrayList<>();
  private final List<Token> pending = new ArrayList<>();

  /** The text with blanks for commands and rows, which may stand in the middle of a statement. */
  private final StringBuilder sql;

  // Rows start on the next line, and the rest of this one is still SQL.
  private int rowsStart = Integer.MAX_VALUE;
  private int rowsEnd;

  ScriptReader(String saved) {
    text = saved.replaceFirst("^\uFEFF", "").replace("\r\n", "\n").replace('\r', '\n');
    lexer = new Lexer(text, false);
    sql = new StringBuilder(text);
  }

  List<Script> read() {
    while (true) {
      boolean more = lexer.nextToken();
      if (lexer.start() >= rowsStart) {
        skip(rowsStart, rowsEnd);
        rowsStart = Integer.MAX_VALUE;
        continue;
      }
      Token token = lexer.token();
      String open = lexer.unclosed();
      if (open != null || (!more && Tokens.goesOn(pending))) {
        int line = pending.isEmpty() ? token.line() : pending.get(0).line();
        parts.add(new Script.Unclosed(line, open != null ? open : "the body of a routine or rule"));
        return parts;
      } else if (!more) {
        send(text.length());
        return parts;
      } else if (token.is("\\")) {
        command(token);
      } else if (token.is(";") && !Tokens.goesOn(pending)) {
        send(token.offset());
      } else {
        pending.add(token);
      }
    }
  }

  private void skip(int from, int to) {
    for (int i = from; i < to; i++) {
      sql.setCharAt(i, text.charAt(i) == '\n' ? '\n' : ' ');
    }
    lexer.skipTo(to);
  }

  private void send(int end) {
    if (!pending.isEmpty()) {
      Tokens tokens = new Tokens(pending);
      Token last = tokens.at(tokens.size() - 1);
      String written = sql.substring(tokens.at(0).offset(), last.offset() + last.source().length());
      parts.add(new Script.Statement(tokens.at(0).line(), written, tokens));
      pending.clear();
      if (tokens.at(0).is("copy")
          && Command.of(withoutColons(tokens)) instanceof Command.Copy copy
          && copy.in()
          && copy.place() == Command.Copy.Place.CLIENT) {
        rows(end);
      }
    }
  }

  /** A variable may stand for a name. */
  private static Tokens withoutColons(Tokens tokens) {
    return new Tokens(tokens.list().stream().filter(token -> !token.is(":")).toList());
  }

  private void command(Token backslash) {
    int start = backslash.offset();
    Matcher command = COMMAND.matcher(text).region(start, text.length());
    if (text.startsWith(";", start + 1)
        || text.startsWith(":", start + 1)
        || !command.lookingAt()) {
      skip(start, start + 1);
      return;
    }
    int group = command.group(1) != null ? 1 : 3;
    String name = command.group(group);
    String arguments = command.group(group + 1).strip();
    if (SENDING.contains(name)) {
      send(start);
    }
    skip(start, command.end());
    if (!name.equalsIgnoreCase("copy")) {
      parts.add(new Script.Psql(backslash.line(), name, arguments, null));
      return;
    }
    // A file's name without quotes ends at a blank.
    Cursor in = new Cursor(Tokens.of(arguments));
    String what = in.until("from", "to").text();
    boolean inline = in.sees("from", "stdin");
    String place = in.sees("to") ? " TO STDOUT " : " FROM STDIN ";
    in.next();
    in.accept("program");
    do {
      in.next();
    } while (!in.atEnd() && in.peek(0).before().isEmpty() && !in.peek(-1).isString());
    String options = in.until(";").text();
    parts.add(
        new Script.Psql(
            backslash.line(), "copy", arguments, Tokens.of("COPY " + what + place + options)));
    if (inline) {
      rows(start);
    }
  }

  /** Without a line that ends the rows, the file is a list of statements, and has none. */
  private void rows(int from) {
    int start = text.indexOf('\n', rowsStart == Integer.MAX_VALUE ? from : rowsEnd) + 1;
    Matcher end = END_OF_ROWS.matcher(text);
    if (start > 0 && end.find(start)) {
      int line = lexer.token().line() + (int) text.substring(from, start).lines().count();
      parts.add(new Script.Rows(line, text.substring(start, end.start())));
      rowsStart = Math.min(rowsStart, start);
      rowsEnd = end.end();
    }
  }
}
