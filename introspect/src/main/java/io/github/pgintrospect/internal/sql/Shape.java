package io.github.pgintrospect.internal.sql;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * A statement without its bulk, and what it has in common with those that differ only in constants.
 *
 * @param tokens none, if it is abridged and was still too long; nothing after it was read then
 * @param form a hash that leaves out the values of constants
 * @param names a hash of the constants that may name an object: the arguments of calls, those cast
 *     to a type such as regclass, and the body of a DO
 * @param abridged whether a long string became NULL, or a long list lost entries that are like
 *     earlier ones
 */
public record Shape(Tokens tokens, long form, long names, boolean abridged) {
  public static final Shape TOO_LONG = new Shape(Tokens.NONE, 0, 0, true);

  private static final int LONG_STRING = 8_192;
  private static final int LONG_STATEMENT = 32_768;
  private static final int MOST_TOKENS = 200_000;
  private static final long PRIME = 0x9E3779B97F4A7C15L;

  private static final Set<String> NO_CALL =
      Set.of("and as exists from in join like not on or select values where".split(" "));

  /** Splits as {@link Tokens#split} does, in memory that does not grow with the constants. */
  public static List<Shape> split(String sql, boolean backslashEscapes) {
    List<Shape> shapes = new ArrayList<>();
    Lexer lexer = new Lexer(sql, backslashEscapes);
    Draft draft = new Draft();
    int kept = 0;
    for (boolean more = true; more; ) {
      more = lexer.nextToken();
      if (kept + draft.tokens.size() > MOST_TOKENS) {
        shapes.add(TOO_LONG);
        break;
      } else if (more && (!lexer.atEnd() || Tokens.goesOn(draft.tokens))) {
        draft.add(lexer.token());
      } else if (!draft.tokens.isEmpty()) {
        shapes.add(of(new Tokens(draft.tokens), draft.abridged));
        kept += draft.tokens.size();
        draft = new Draft();
      }
    }
    return shapes;
  }

  public static Shape of(Tokens tokens, boolean abridged) {
    long form = 0;
    long names = 0;
    int depth = 0;
    int callDepth = tokens.at(0).is("do") ? 0 : Integer.MAX_VALUE;
    for (int i = 0; i < tokens.size(); i++) {
      Token token = tokens.at(i);
      form = mix(form, withoutValue(token));
      depth += token.nesting();
      String before = token.is("(") ? tokens.at(i - 1).name() : null;
      if (depth < callDepth) {
        callDepth = before == null || NO_CALL.contains(before) ? Integer.MAX_VALUE : depth;
      }
      if (isConstant(token) && (depth >= callDepth || isCastToName(tokens, i))) {
        names = mix(names, token.source());
      }
    }
    return new Shape(tokens, form, names, abridged);
  }

  /** The type stands before the constant, or after at most {@code )::pg_catalog.}. */
  private static boolean isCastToName(Tokens tokens, int constant) {
    for (int i = constant - 1; i <= constant + 6; i++) {
      String name = tokens.at(i).name();
      if (name != null && name.startsWith("reg")) {
        return true;
      }
    }
    return false;
  }

  private static boolean isConstant(Token token) {
    return token.isString()
        || (token.name() == null && Character.isDigit(token.source().charAt(0)));
  }

  /** The type of a number can choose among routines of one name. */
  private static String withoutValue(Token token) {
    String source = token.source();
    if (!isConstant(token)) {
      return source;
    } else if (token.isString()) {
      return "'";
    }
    for (int i = 0; i < source.length(); i++) {
      if (!Character.isDigit(source.charAt(i))) {
        return "0.0";
      }
    }
    return source.length() < 10 ? "0" : source.length() < 19 ? "00" : "0.0";
  }

  private static long mix(long hash, String text) {
    long mixed = (Long.rotateLeft(hash, 23) ^ text.length()) * PRIME;
    for (int i = 0; i < text.length(); i++) {
      mixed = (Long.rotateLeft(mixed, 23) ^ text.charAt(i)) * PRIME;
    }
    return mixed;
  }

  /** The tokens of a statement so far. */
  private static final class Draft {
    private static final int NO_LIST = Integer.MIN_VALUE;

    final List<Token> tokens = new ArrayList<>();
    boolean abridged;
    private final Set<Long> rows = new HashSet<>();
    private int depth;
    private int listDepth = NO_LIST;
    private int rowStart;

    /** Whether this is the list of an IN or an ARRAY, and has had only constants. */
    private boolean inConstants;

    void add(Token token) {
      int at = tokens.size();
      boolean bulky =
          token.isString() && token.source().length() > LONG_STRING && at > 0 && !is(0, "do");
      tokens.add(bulky ? new Token(" ", "NULL", "null", token.line(), token.offset()) : token);
      abridged |= bulky;
      depth += token.nesting();
      boolean isLong = token.offset() - tokens.get(0).offset() > LONG_STATEMENT;
      if (token.is("values")) {
        listDepth = depth;
        rows.clear();
      } else if (depth == listDepth + 1 && token.is("(")) {
        rowStart = at;
      } else if (depth == listDepth && token.is(")")) {
        if (isLong && !rows.add(row()) && is(rowStart - 1, ",")) {
          dropFrom(rowStart - 1);
        }
      } else if (depth <= listDepth && !token.is(",")) {
        listDepth = NO_LIST;
      } else if (isLong && inConstants && is(at - 1, ",") && isConstant(token)) {
        dropFrom(at - 1);
      }
      inConstants =
          (token.is("[") && is(at - 1, "array"))
              || (token.is("(") && is(at - 1, "in"))
              || (inConstants && (token.is(",") || isConstant(token)));
    }

    private boolean is(int index, String text) {
      return index >= 0 && tokens.get(index).is(text);
    }

    private long row() {
      Shape row = of(new Tokens(tokens.subList(rowStart, tokens.size())), false);
      return row.form + row.names;
    }

    private void dropFrom(int index) {
      tokens.subList(index, tokens.size()).clear();
      abridged = true;
    }
  }
}
