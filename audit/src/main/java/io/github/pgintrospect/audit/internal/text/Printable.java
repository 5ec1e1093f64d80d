package io.github.pgintrospect.audit.internal.text;

import java.util.Locale;

/** Keeps a name from moving the cursor, starting a line or reordering the text around it. */
public final class Printable {
  private Printable() {}

  /** Returns the text on one line, with each invisible character spelled as its code. */
  public static String text(String text) {
    if (text.codePoints().noneMatch(Printable::isInvisible)) {
      return text;
    }
    StringBuilder shown = new StringBuilder();
    text.codePoints()
        .forEach(
            c ->
                shown.append(
                    isInvisible(c)
                        ? String.format(Locale.ROOT, "<U+%04X>", c)
                        : Character.toString(c)));
    return shown.toString();
  }

  /**
   * Returns SQL that means the same, with the invisible characters of its quoted names and strings
   * written as escapes. It can be pasted from a terminal, and each of its lines can be indented or
   * commented out.
   */
  public static String sql(String sql) {
    StringBuilder shown = new StringBuilder();
    int at = 0;
    while (at < sql.length()) {
      char c = sql.charAt(at);
      int end = at + Character.charCount(sql.codePointAt(at));
      if (c == '"' || c == '\'') {
        end = endOfQuoted(sql, at);
        appendQuoted(shown, sql.substring(at, end));
      } else if (sql.startsWith("--", at)) {
        end = sql.indexOf('\n', at) < 0 ? sql.length() : sql.indexOf('\n', at);
        shown.append(text(sql.substring(at, end)));
      } else {
        shown.append(c == '\n' ? "\n" : text(sql.substring(at, end)));
      }
      at = end;
    }
    return shown.toString();
  }

  private static int endOfQuoted(String sql, int open) {
    char quote = sql.charAt(open);
    int close = sql.indexOf(quote, open + 1);
    while (close >= 0 && close + 1 < sql.length() && sql.charAt(close + 1) == quote) {
      close = sql.indexOf(quote, close + 2);
    }
    return close < 0 ? sql.length() : close + 1;
  }

  private static void appendQuoted(StringBuilder shown, String quoted) {
    if (quoted.codePoints().noneMatch(Printable::isInvisible)) {
      shown.append(quoted);
      return;
    }
    boolean name = quoted.charAt(0) == '"';
    boolean escaped = !name && !shown.isEmpty() && shown.charAt(shown.length() - 1) == 'E';
    shown.append(name ? "U&" : escaped ? "" : "E");
    for (int c : (escaped ? quoted : quoted.replace("\\", "\\\\")).codePoints().toArray()) {
      String escape = !name ? "\\U%08X" : c > 0xFFFF ? "\\+%06X" : "\\%04X";
      shown.append(isInvisible(c) ? String.format(Locale.ROOT, escape, c) : Character.toString(c));
    }
  }

  /** Whether a character has no glyph of its own, or acts on the text around it. */
  public static boolean isInvisible(int codePoint) {
    return switch (Character.getType(codePoint)) {
      case Character.CONTROL,
          Character.FORMAT,
          Character.SURROGATE,
          Character.LINE_SEPARATOR,
          Character.PARAGRAPH_SEPARATOR ->
          true;
      default -> false;
    };
  }
}
