package io.github.pgintrospect.internal.query;

import org.jspecify.annotations.Nullable;

/** Splits SQL into tokens where the server would, in one pass and with no allocation. */
public final class Lexer {
  private enum Kind {
    WORD,
    QUOTED_NAME,
    STRING,
    ESCAPE_STRING,
    DOLLAR_STRING,
    SYMBOL,
    END
  }

  private final String sql;
  private final boolean backslashEscapes;
  private Kind kind = Kind.END;
  private int start;
  private int end;
  private boolean sawBackslash;
  private boolean sawUnicodeName;

  /** With backslash escapes, plain strings read as under standard_conforming_strings = off. */
  public Lexer(String sql, boolean backslashEscapes) {
    this.sql = sql;
    this.backslashEscapes = backslashEscapes;
  }

  /** Moves to the first token of the next statement, if there is any text left. */
  public boolean nextStatement() {
    while (!atEnd()) {
      read();
    }
    if (end >= sql.length()) {
      return false;
    }
    read();
    return true;
  }

  /** Moves to the next token, but never past the end of the statement. */
  public void next() {
    if (!atEnd()) {
      read();
    }
  }

  public boolean atEnd() {
    return kind == Kind.END;
  }

  /** Whether a plain string held a backslash, so that the other reading may differ. */
  public boolean sawBackslash() {
    return sawBackslash;
  }

  /** Whether a name was written {@code U&"..."}, which can spell anything. */
  public boolean sawUnicodeName() {
    return sawUnicodeName;
  }

  public boolean is(char symbol) {
    return kind == Kind.SYMBOL && sql.charAt(start) == symbol;
  }

  /** Whether the token is this keyword, given in lower case. */
  public boolean is(String keyword) {
    return kind == Kind.WORD && end - start == keyword.length() && hasAt(start, keyword);
  }

  public boolean accept(char symbol) {
    return skipIf(is(symbol));
  }

  public boolean accept(String keyword) {
    return skipIf(is(keyword));
  }

  private boolean skipIf(boolean found) {
    if (found) {
      next();
    }
    return found;
  }

  public boolean isWord() {
    return kind == Kind.WORD;
  }

  public boolean isName() {
    return kind == Kind.WORD || kind == Kind.QUOTED_NAME;
  }

  public boolean isString() {
    return kind == Kind.STRING || kind == Kind.ESCAPE_STRING || kind == Kind.DOLLAR_STRING;
  }

  /** Whether the token is a name, quoted or not, that starts with this lower-case text. */
  public boolean nameStartsWith(String prefix) {
    return isName() && hasAt(kind == Kind.WORD ? start : start + 1, prefix);
  }

  /** Where the token starts in the text. */
  public int start() {
    return start;
  }

  /** The token as it was written. */
  public String source() {
    return sql.substring(start, end);
  }

  /** The value of a name or a plain string; null where it depends on a setting or a locale. */
  public @Nullable String value() {
    if (kind == Kind.WORD) {
      char[] folded = new char[end - start];
      for (int i = 0; i < folded.length; i++) {
        folded[i] = lower(sql.charAt(start + i));
        if (folded[i] >= 0x80) {
          return null;
        }
      }
      return new String(folded);
    } else if ((kind != Kind.QUOTED_NAME && kind != Kind.STRING) || end - start < 2) {
      return null;
    }
    String quote = sql.substring(start, start + 1);
    String body = sql.substring(start + 1, end - 1);
    return body.indexOf('\\') >= 0 ? null : body.replace(quote + quote, quote);
  }

  private void read() {
    start = skipBlanks(end);
    end = Math.min(start + 1, sql.length());
    char c = at(start);
    if (start == sql.length() || c == ';') {
      kind = Kind.END;
    } else if (c == '\'') {
      // A string that follows an escape string continues it.
      readString(kind == Kind.ESCAPE_STRING ? kind : Kind.STRING);
    } else if (lower(c) == 'e' && at(end) == '\'') {
      end++;
      readString(Kind.ESCAPE_STRING);
    } else if (c == '"') {
      sawUnicodeName |= start >= 2 && hasAt(start - 2, "u&");
      kind = Kind.QUOTED_NAME;
      readQuoted('"', false);
    } else if (isLetter(c)) {
      kind = Kind.WORD;
      while (isLetterOrDigit(at(end)) || at(end) == '$') {
        end++;
      }
    } else if (isDigit(c)) {
      // With its point, so that the point does not seem to start a column's name.
      kind = Kind.SYMBOL;
      while (isDigit(at(end)) || at(end) == '.' || (at(end) == '_' && isDigit(at(end + 1)))) {
        end++;
      }
    } else {
      kind = c == '$' && readDollarString() ? Kind.DOLLAR_STRING : Kind.SYMBOL;
    }
  }

  private void readString(Kind string) {
    kind = string;
    readQuoted('\'', string == Kind.ESCAPE_STRING || backslashEscapes);
  }

  private void readQuoted(char quote, boolean escapes) {
    int i = end;
    while (i < sql.length()) {
      char c = sql.charAt(i++);
      if (c == '\\') {
        sawBackslash |= kind == Kind.STRING;
        i += escapes ? 1 : 0;
      } else if (c == quote) {
        if (at(i) != quote) {
          break;
        }
        i++;
      }
    }
    end = Math.min(i, sql.length());
  }

  private boolean readDollarString() {
    int tagEnd = end;
    if (isLetter(at(tagEnd))) {
      while (isLetterOrDigit(at(tagEnd))) {
        tagEnd++;
      }
    }
    if (at(tagEnd) != '$') {
      return false;
    }
    // A tag holds no dollar sign, so each comparison stops at the next one: the search is linear.
    int length = tagEnd + 1 - start;
    int close = sql.indexOf('$', tagEnd + 1);
    while (close >= 0 && !sql.regionMatches(close, sql, start, length)) {
      close = sql.indexOf('$', close + 1);
    }
    end = close < 0 ? sql.length() : close + length;
    return true;
  }

  private int skipBlanks(int from) {
    int i = from;
    while (i < sql.length()) {
      char c = sql.charAt(i);
      if (c == ' ' || (c >= '\t' && c <= '\r')) {
        i++;
      } else if (c == '-' && at(i + 1) == '-') {
        while (i < sql.length() && sql.charAt(i) != '\n' && sql.charAt(i) != '\r') {
          i++;
        }
      } else if (c == '/' && at(i + 1) == '*') {
        i = skipComment(i + 2);
      } else {
        break;
      }
    }
    return i;
  }

  private int skipComment(int from) {
    int i = from;
    for (int depth = 1; depth > 0 && i < sql.length(); ) {
      int step = hasAt(i, "/*") ? 1 : hasAt(i, "*/") ? -1 : 0;
      depth += step;
      i += step == 0 ? 1 : 2;
    }
    return i;
  }

  private boolean hasAt(int from, String lowerCase) {
    for (int i = 0; i < lowerCase.length(); i++) {
      if (lower(at(from + i)) != lowerCase.charAt(i)) {
        return false;
      }
    }
    return true;
  }

  private char at(int index) {
    return index < sql.length() ? sql.charAt(index) : '\0';
  }

  private static char lower(char c) {
    return c >= 'A' && c <= 'Z' ? (char) (c + ('a' - 'A')) : c;
  }

  private static boolean isLetter(char c) {
    return (lower(c) >= 'a' && lower(c) <= 'z') || c == '_' || c >= 0x80;
  }

  private static boolean isLetterOrDigit(char c) {
    return isLetter(c) || isDigit(c);
  }

  private static boolean isDigit(char c) {
    return c >= '0' && c <= '9';
  }

  /** Ends the statement, and has the next one start at this index. */
  public void skipTo(int index) {
    kind = Kind.END;
    end = index;
  }
}
