package io.github.pgintrospect.audit.internal.text;

import java.io.IOException;
import java.io.Writer;
import java.util.List;
import java.util.StringJoiner;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Lays text out as GitHub-flavoured Markdown that fits in one comment on a pull request. */
public final class MarkdownPage implements Page {
  /** GitHub refuses a comment of more than 65,536 characters. */
  private static final int LIMIT = 60_000;

  private static final Pattern MARKUP =
      Pattern.compile("[\\\\`*\\[\\]<>|~&$#!]|(?<![^\\W_])_|_(?![^\\W_])");

  /** Mentions, references, addresses and emoji come alive even when escaped, but not in code. */
  private static final Pattern LIVE = Pattern.compile("@|#\\d|://|(?i:www\\.)|(?<!\\w):[\\w+-]+:");

  private final Writer out;
  private int written;
  private boolean inList;

  /** Starts a document. */
  public MarkdownPage(Writer out) {
    this.out = out;
  }

  @Override
  public void gap() {
    // Blocks are set apart anyway.
  }

  @Override
  public void heading(String text) throws IOException {
    block("### " + escape(text));
  }

  @Override
  public void text(int indent, Tone tone, String text) throws IOException {
    block(emphasize(tone, escape(text)));
  }

  @Override
  public void item(int indent, Tone tone, String label, String text) throws IOException {
    String start =
        label.isBlank() || label.equals("-") ? "" : emphasize(tone, escape(label.strip())) + " ";
    write((inList ? "" : "\n") + "- " + start + escape(text) + "\n");
    inList = true;
  }

  @Override
  public void code(int indent, List<String> lines) throws IOException {
    if (!lines.isEmpty()) {
      String code = lines.stream().map(Printable::text).collect(Collectors.joining("\n"));
      String fence = fence("```", code);
      block(fence + "sql\n" + code + "\n" + fence);
    }
  }

  @Override
  public void table(int indent, String alignment, List<List<String>> rows) throws IOException {
    block(row(rows.get(0)) + "\n|" + alignment.replace("l", "---|").replace("r", "--:|") + "---|");
    for (List<String> row : rows.subList(1, rows.size())) {
      write(row(row) + "\n");
    }
  }

  private static String row(List<String> cells) {
    return cells.stream().map(MarkdownPage::escape).collect(Collectors.joining(" | ", "| ", " |"));
  }

  private void block(String text) throws IOException {
    write((written == 0 ? "" : "\n") + text + "\n");
    inList = false;
  }

  private void write(String text) throws IOException {
    if (written <= LIMIT) {
      written += text.length();
      out.write(
          written <= LIMIT
              ? text
              : "\n**Cut here to fit a comment. The JSON format has everything.**\n");
    }
  }

  private static String emphasize(Tone tone, String text) {
    return tone == Tone.PLAIN ? text : "**" + text + "**";
  }

  private static String escape(String text) {
    StringJoiner words = new StringJoiner(" ");
    for (String word : Printable.text(text).strip().split(" ", -1)) {
      if (LIVE.matcher(word).find()) {
        // A bar ends a table's cell even inside code.
        String fence = fence("`", word);
        words.add(fence + " " + word.replace("|", "<U+007C>") + " " + fence);
      } else {
        words.add(MARKUP.matcher(word).replaceAll("\\\\$0"));
      }
    }
    return words.toString().replaceFirst("^(\\d*)([-+=.)])", "$1\\\\$2");
  }

  private static String fence(String shortest, String code) {
    String fence = shortest;
    while (code.contains(fence)) {
      fence += "`";
    }
    return fence;
  }
}
