package io.github.pgintrospect.access.internal.needs;

import io.github.pgintrospect.internal.query.Lexer;
import io.github.pgintrospect.internal.query.Tokens;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * One statement of a script as people save them: with psql's commands and variables, named
 * parameters, and the data of COPY.
 *
 * @param line where it starts, from 1
 */
public record Script(int line, Tokens tokens) {
  private static final Pattern END_OF_DATA = Pattern.compile("(?m)^\\\\\\.$");
  private static final Pattern FROM_STDIN = Pattern.compile("(?is)copy\\b.*\\bfrom\\s+stdin\\b.*");

  static List<Script> read(String saved) {
    String text = saved.replace("\r\n", "\n").replace('\r', '\n');
    List<Script> all = new ArrayList<>();
    Lexer lexer = new Lexer(text, false);
    int line = 1;
    int counted = 0;
    while (lexer.nextStatement()) {
      int start = lexer.start();
      while (!lexer.atEnd() && !lexer.is('\\')) {
        lexer.next();
      }
      for (; counted < start; counted++) {
        line += text.charAt(counted) == '\n' ? 1 : 0;
      }
      int end = lexer.start();
      String statement = text.substring(start, end);
      add(all, line, statement);
      if (lexer.is('\\')) {
        int lineEnd = text.indexOf('\n', end) < 0 ? text.length() : text.indexOf('\n', end);
        String command = text.substring(end, lineEnd);
        if (command.matches("(?i)\\\\copy\\b.*")) {
          add(all, line, serverCopy(Tokens.split(command.substring(1)).get(0)));
          lineEnd =
              FROM_STDIN.matcher(command.substring(1)).matches()
                  ? endOfData(text, lineEnd)
                  : lineEnd;
        } else if (command.matches("\\\\(i|ir|include\\w*|gexec|c|connect)\\b.*")) {
          all.add(new Script(line, Tokens.split(command.replaceFirst("(\\w+).*", "$1")).get(0)));
        }
        lexer.skipTo(lineEnd);
      } else if (FROM_STDIN.matcher(statement).matches()) {
        Matcher data = END_OF_DATA.matcher(text);
        if (data.find(end)) {
          lexer.skipTo(data.end());
        }
      }
    }
    return all;
  }

  private static int endOfData(String text, int from) {
    Matcher data = END_OF_DATA.matcher(text);
    return data.find(from) ? data.end() : from;
  }

  /** What psql sends for its own copy command. The file's name may hold any word. */
  private static String serverCopy(Tokens copy) {
    for (int i = 0, depth = 0; i < copy.size(); i++) {
      Tokens.Token token = copy.at(i);
      depth += token.is("(") ? 1 : token.is(")") ? -1 : 0;
      if (depth == 0 && (token.is("from") || token.is("to"))) {
        return copy.slice(0, i + 1).text() + (token.is("to") ? " STDOUT" : " STDIN");
      }
    }
    return copy.text();
  }

  /** Splits text as the server does. */
  public static List<Tokens> split(String text) {
    List<Script> all = new ArrayList<>();
    Tokens.split(text).forEach(tokens -> add(all, new Script(1, tokens)));
    return all.stream().map(Script::tokens).toList();
  }

  private static void add(List<Script> all, int line, String text) {
    Tokens.split(text).forEach(tokens -> add(all, new Script(line, withParameters(tokens))));
  }

  /** The statements between BEGIN ATOMIC and END are part of their routine. */
  private static void add(List<Script> all, Script next) {
    Script last = all.isEmpty() ? null : all.get(all.size() - 1);
    if (last == null || !last.isOpen()) {
      all.add(next);
    } else {
      List<Tokens.Token> both = new ArrayList<>(last.tokens.list());
      both.addAll(next.tokens.list());
      all.set(all.size() - 1, new Script(last.line, new Tokens(both)));
    }
  }

  private boolean isOpen() {
    int depth = 0;
    for (int i = 0; tokens.at(0).is("create") && i < tokens.size(); i++) {
      boolean opens =
          tokens.at(i).is("case") || (tokens.at(i).is("begin") && tokens.at(i + 1).is("atomic"));
      depth += opens ? 1 : tokens.at(i).is("end") ? -1 : 0;
    }
    return depth > 0;
  }

  /** Puts {@code ?} for {@code :name} and {@code :'name'}, but not in a cast or a slice. */
  private static Tokens withParameters(Tokens text) {
    List<Tokens.Token> plain = new ArrayList<>();
    for (int i = 0, brackets = 0; i < text.size(); i++) {
      Tokens.Token token = text.at(i);
      Tokens.Token next = text.at(i + 1);
      brackets += token.is("[") ? 1 : token.is("]") ? -1 : 0;
      if (token.is(":")
          && (brackets == 0
              || text.at(i - 1).is(",")
              || (text.at(i - 1).is("[") && text.at(i - 2).is("array")))
          && !text.at(i - 1).is(":")
          && next.before().isEmpty()
          && (next.name() != null || next.isString())) {
        token = new Tokens.Token(" ", "?", null);
        i++;
      }
      plain.add(token);
    }
    return new Tokens(plain);
  }
}
