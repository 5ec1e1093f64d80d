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

  /** Returns a statement with its semicolon, or a line of advice as it is. */
  public static String sql(String statement) {
    return text(statement) + (statement.startsWith("--") ? "" : ";");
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
