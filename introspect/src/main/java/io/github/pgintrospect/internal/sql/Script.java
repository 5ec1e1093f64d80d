package io.github.pgintrospect.internal.sql;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A part of a file of SQL as people save them for psql. All but blanks and comments is in one. */
public sealed interface Script {
  /** Takes a byte order mark and any line ends. */
  static List<Script> read(String saved) {
    return new ScriptReader(saved).read();
  }

  /** Where it starts, from 1. */
  int line();

  /**
   * One statement for the server.
   *
   * @param text as written, from its first token to its last
   */
  record Statement(int line, String text, Tokens tokens) implements Script {
    /**
     * The text with other text for each {@code :name}, {@code :'name'} and {@code :"name"}.
     *
     * @param values takes the token after the colon, and gives null to leave it
     */
    public String withVariables(Function<Token, @Nullable String> values) {
      return replace(values, true);
    }

    /** The token after the colon of each variable, but not of what may be an array's slice. */
    public List<Token> variables() {
      List<Token> names = new ArrayList<>();
      replace(
          name -> {
            names.add(name);
            return null;
          },
          false);
      return names;
    }

    /** The statement with {@code ?} for each variable or named parameter. */
    public Tokens withMarks() {
      return Tokens.of(replace(name -> " ? ", false));
    }

    private String replace(Function<Token, @Nullable String> values, boolean inSlices) {
      StringBuilder replaced = new StringBuilder();
      int base = tokens.at(0).offset();
      int copied = 0;
      for (int i = 0, brackets = 0; i < tokens.size(); i++) {
        Token token = tokens.at(i);
        Token next = tokens.at(i + 1);
        brackets += token.is("[") ? 1 : token.is("]") ? -1 : 0;
        boolean slice = brackets > 0 && !tokens.at(i - 1).is(",") && !tokens.at(i - 2).is("array");
        if (token.is(":") && next.before().isEmpty()) {
          boolean named = (next.name() != null || next.isString()) && (inSlices || !slice);
          String value = named ? values.apply(next) : null;
          if (value != null) {
            replaced.append(text, copied, token.offset() - base).append(value);
            copied = next.offset() + next.source().length() - base;
          }
          // The second colon of a cast starts no variable.
          i += next.is(":") ? 1 : 0;
        }
      }
      return replaced.append(text, copied, text.length()).toString();
    }
  }

  /**
   * A command to psql. One that sends a statement, as {@code \gset} does, comes after it.
   *
   * @param name without the backslash
   * @param copy for {@code \copy}, the statement that psql sends; else null
   */
  record Psql(int line, String name, String arguments, @Nullable Tokens copy) implements Script {}

  /** The rows for the COPY before it, without the line that ends them. */
  record Rows(int line, String text) implements Script {}

  /** The rest of a file in which something, such as "a comment", is never closed. */
  record Unclosed(int line, String what) implements Script {}
}
