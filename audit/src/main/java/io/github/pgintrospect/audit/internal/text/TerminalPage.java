package io.github.pgintrospect.audit.internal.text;

import java.io.IOException;
import java.io.Writer;
import java.util.List;

/**
 * Lays text out for a terminal. Everything passes through {@link Printable}, so the only escape
 * sequences on the page are its own.
 */
public final class TerminalPage implements Page {
  /** The width of a page that is not on a terminal of known size. */
  public static final int DEFAULT_WIDTH = 80;

  private final Writer out;
  private final int width;
  private final boolean color;

  /** Makes a page of a given number of columns. */
  public TerminalPage(Writer out, int width, boolean color) {
    this.out = out;
    this.width = width;
    this.color = color;
  }

  /** Makes a page for a file. */
  public static Page plain(Writer out) {
    return new TerminalPage(out, DEFAULT_WIDTH, false);
  }

  @Override
  public void gap() throws IOException {
    out.write('\n');
  }

  @Override
  public void heading(String text) throws IOException {
    gap();
    text(0, Tone.STRONG, text);
  }

  @Override
  public void text(int indent, Tone tone, String text) throws IOException {
    out.write(" ".repeat(indent));
    wrap(indent, tone, text);
  }

  @Override
  public void item(int indent, Tone tone, String label, String text) throws IOException {
    out.write(" ".repeat(indent) + paint(tone, Printable.text(label)) + " ");
    wrap(indent + columns(label) + 1, Tone.PLAIN, text);
  }

  @Override
  public void code(int indent, List<String> lines) throws IOException {
    for (String line : lines) {
      out.write(" ".repeat(indent) + paint(Tone.CODE, Printable.text(line)) + "\n");
    }
  }

  /** A cell is never cut: one that is too long takes a line of its own, and the last wraps. */
  @Override
  public void table(int indent, String alignment, List<List<String>> rows) throws IOException {
    int[] widths = new int[alignment.length()];
    for (List<String> row : rows) {
      for (int i = 0; i < widths.length; i++) {
        int cell = columns(Printable.text(row.get(i)));
        widths[i] = Math.max(widths[i], cell > width * 2 / 5 ? 0 : cell);
      }
    }
    Tone tone = Tone.STRONG;
    for (List<String> row : rows) {
      StringBuilder line = new StringBuilder(" ".repeat(indent));
      int at = indent;
      for (int i = 0; i < widths.length; i++) {
        String cell = Printable.text(row.get(i));
        int spare = widths[i] - columns(cell);
        at += widths[i] + 2;
        if (spare < 0) {
          line.append(cell).append('\n').append(" ".repeat(at));
        } else {
          String padding = " ".repeat(spare);
          line.append(alignment.charAt(i) == 'r' ? padding + cell : cell + padding).append("  ");
        }
      }
      String last = row.get(widths.length);
      out.write(paint(tone, last.isEmpty() ? line.toString().stripTrailing() : line.toString()));
      wrap(at, tone, last);
      tone = Tone.PLAIN;
    }
  }

  private void wrap(int indent, Tone tone, String text) throws IOException {
    int room = Math.max(width - indent, 20);
    StringBuilder line = new StringBuilder();
    int used = 0;
    for (String word : Printable.text(text).split(" ", -1)) {
      if (used > 0 && used + 1 + columns(word) > room) {
        out.write(paint(tone, line.toString()) + "\n" + " ".repeat(indent));
        line.setLength(0);
        used = 0;
      }
      line.append(used > 0 ? " " : "").append(word);
      used += (used > 0 ? 1 : 0) + columns(word);
    }
    out.write(paint(tone, line.toString()) + "\n");
  }

  private String paint(Tone tone, String text) {
    String code =
        switch (tone) {
          case PLAIN -> "";
          case STRONG -> "1";
          case BAD -> "1;31";
          case WARNING -> "1;33";
          case GOOD -> "1;32";
          case CODE -> "36";
        };
    return color && !code.isEmpty() ? "\033[" + code + "m" + text + "\033[0m" : text;
  }

  private static int columns(String text) {
    return text.codePoints().map(TerminalPage::columns).sum();
  }

  private static int columns(int c) {
    if (Character.getType(c) == Character.NON_SPACING_MARK) {
      return 0;
    }
    boolean eastAsian = (c >= 0x2E80 && c <= 0xD7A3) || (c >= 0xFF01 && c <= 0xFF60);
    return eastAsian || c >= 0x1F300 ? 2 : 1;
  }
}
