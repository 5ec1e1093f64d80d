package io.github.pgintrospect.internal.sql;

import org.jspecify.annotations.Nullable;

/** Splits SQL into tokens where the server would, in one pass and with no allocation. */
final class Lexer {
  private enum Kind {
    WORD,
    QUOTED_NAME,
    STRING,
    ESCAPE_STRING,
    /** With dollar quotes, or with U&, B or X before it. */
    OTHER_STRING,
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
  private @Nullable String unclosed;
  private int openComment = -1;
  private int previousEnd;
  private int line = 1;
  private int counted;

  /** With backslash escapes, plain strings read as under standard_conforming_strings = off. */
  Lexer(String sql, boolean backslashEscapes) {
    this.sql = sql;
    this.backslashEscapes = backslashEscapes;
  }

  /** Moves to the first token of the next statement, if there is any text left. */
  boolean nextStatement() {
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
  void next() {
    if (!atEnd()) {
      read();
    }
  }

  /** Moves to the next token, which may be a semicolon, if there is one. */
  boolean nextToken() {
    previousEnd = end;
    read();
    return start < sql.length();
  }

  /** The token that {@link #nextToken} moved to. */
  Token token() {
    int lineBefore = line;
    for (; counted < (start == sql.length() && openComment >= 0 ? openComment : start); counted++) {
      line += sql.charAt(counted) == '\n' ? 1 : 0;
    }
    String before = start == previousEnd && start > 0 ? "" : line > lineBefore ? "\n" : " ";
    String name =
        kind == Kind.WORD
            ? folded()
            : isName() && unclosed == null ? Token.unquote(source()) : null;
    return new Token(before, source(), name, line, start);
  }

  /** What the text ended in the middle of, or null. */
  @Nullable String unclosed() {
    return openComment >= 0 ? "a comment" : unclosed;
  }

  boolean atEnd() {
    return kind == Kind.END;
  }

  /** Whether a plain string held a backslash, so that the other reading may differ. */
  boolean sawBackslash() {
    return sawBackslash;
  }

  /** Whether a name was written {@code U&"..."}, which can spell anything. */
  boolean sawUnicodeName() {
    return sawUnicodeName;
  }

  boolean is(char symbol) {
    return kind == Kind.SYMBOL && sql.charAt(start) == symbol;
  }

  /** Whether the token is this keyword, given in lower case. */
  boolean is(String keyword) {
    return kind == Kind.WORD && end - start == keyword.length() && hasAt(start, keyword);
  }

  boolean accept(char symbol) {
    return skipIf(is(symbol));
  }

  boolean accept(String keyword) {
    return skipIf(is(keyword));
  }

  private boolean skipIf(boolean found) {
    if (found) {
      next();
    }
    return found;
  }

  boolean isWord() {
    return kind == Kind.WORD;
  }

  boolean isName() {
    return kind == Kind.WORD || kind == Kind.QUOTED_NAME;
  }

  boolean isString() {
    return kind == Kind.STRING || kind == Kind.ESCAPE_STRING || kind == Kind.OTHER_STRING;
  }

  /** Whether the token is a name, quoted or not, that starts with this lower-case text. */
  boolean nameStartsWith(String prefix) {
    return isName() && hasAt(kind == Kind.WORD ? start : start + 1, prefix);
  }

  /** Where the token starts in the text. */
  int start() {
    return start;
  }

  /** The token as it was written. */
  String source() {
    return sql.substring(start, end);
  }

  /** The value of a name or a plain string; null where it depends on a setting or a locale. */
  @Nullable String value() {
    if (kind == Kind.WORD) {
      for (int i = start; i < end; i++) {
        if (sql.charAt(i) >= 0x80) {
          return null;
        }
      }
      return folded();
    }
    boolean plain = (kind == Kind.QUOTED_NAME || kind == Kind.STRING) && unclosed == null;
    return plain && source().chars().noneMatch(c -> c == '\\' || c == '\n')
        ? Token.unquote(source())
        : null;
  }

  private String folded() {
    char[] folded = new char[end - start];
    for (int i = 0; i < folded.length; i++) {
      folded[i] = lower(sql.charAt(start + i));
    }
    return new String(folded);
  }

  private void read() {
    start = skipBlanks(end);
    end = Math.min(start + 1, sql.length());
    char c = at(start);
    if (start == sql.length() || c == ';') {
      kind = Kind.END;
    } else if (isLetter(c)) {
      char next = at(end);
      if ((next != '\'' && next != '&') || !readPrefixed(lower(c))) {
        kind = Kind.WORD;
        while (isLetterOrDigit(at(end)) || at(end) == '$') {
          end++;
        }
      }
    } else if (c == '\'') {
      readQuoted(Kind.STRING, backslashEscapes);
    } else if (c == '"') {
      readQuoted(Kind.QUOTED_NAME, false);
    } else if (isDigit(c) || (c == '$' && isDigit(at(end)))) {
      readNumber(c != '$');
    } else {
      kind = c == '$' && readDollarString() ? Kind.OTHER_STRING : Kind.SYMBOL;
    }
  }

  /** With its point, so that the point does not seem to start a column's name. */
  private void readNumber(boolean fraction) {
    kind = Kind.SYMBOL;
    while (isDigit(at(end))
        // Two points are PL/pgSQL's range.
        || (fraction && at(end) == '.' && at(end + 1) != '.')
        || ((at(end) == '_' || lower(at(end)) == 'e') && isDigit(at(end + 1)))) {
      end++;
    }
  }

  private boolean readPrefixed(char prefix) {
    if (prefix == 'u' && at(end) == '&' && (at(end + 1) == '\'' || at(end + 1) == '"')) {
      end += 2;
      readQuoted(at(end - 1) == '"' ? Kind.QUOTED_NAME : Kind.OTHER_STRING, false);
      sawUnicodeName |= kind == Kind.QUOTED_NAME;
      int word = skipBlanks(end);
      int mark = hasAt(word, "uescape") ? skipBlanks(word + "uescape".length()) : sql.length();
      end = at(mark) == '\'' && at(mark + 2) == '\'' ? mark + 3 : end;
      return true;
    } else if (at(end) != '\'' || "enbx".indexOf(prefix) < 0) {
      return false;
    }
    end++;
    readQuoted(
        prefix == 'e' ? Kind.ESCAPE_STRING : prefix == 'n' ? Kind.STRING : Kind.OTHER_STRING,
        prefix == 'e' || (prefix == 'n' && backslashEscapes));
    return true;
  }

  private void readQuoted(Kind quoted, boolean escapes) {
    kind = quoted;
    char quote = at(end - 1);
    for (int i = end; i < sql.length(); ) {
      char c = sql.charAt(i++);
      if (c == '\\') {
        sawBackslash |= quoted == Kind.STRING;
        i += escapes ? 1 : 0;
      } else if (c == quote) {
        end = i;
        i = at(i) == quote ? i + 1 : continuation(sql, i);
        if (i < 0) {
          return;
        }
      }
    }
    end = sql.length();
    unclosed = quote == '"' ? "a quoted name" : "a string";
  }

  /**
   * Two strings are one if a line break stands between them.
   *
   * @param from the place after a closing quote
   * @return the place after the quote with which the string goes on, or -1
   */
  static int continuation(String sql, int from) {
    boolean broken = false;
    boolean comment = false;
    for (int i = from; i < sql.length() && sql.charAt(from - 1) == '\''; i++) {
      char c = sql.charAt(i);
      if (c == '\n' || c == '\r') {
        broken = true;
        comment = false;
      } else if (c == '-' && sql.startsWith("--", i)) {
        comment = true;
      } else if (!comment && !isBlank(c)) {
        return broken && c == '\'' ? i + 1 : -1;
      }
    }
    return -1;
  }

  private static boolean isBlank(char c) {
    return c == ' ' || (c >= '\t' && c <= '\r');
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
    unclosed = close < 0 ? "a string" : null;
    end = close < 0 ? sql.length() : close + length;
    return true;
  }

  private int skipBlanks(int from) {
    int i = from;
    while (i < sql.length()) {
      char c = sql.charAt(i);
      if (isBlank(c)) {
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
    for (int depth = 1; depth > 0; ) {
      if (i >= sql.length()) {
        openComment = from - 2;
        break;
      }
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

  /** Has the next token start at this index. */
  void skipTo(int index) {
    unclosed = null;
    openComment = -1;
    end = index;
  }
}
