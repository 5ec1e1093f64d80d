package io.github.pgintrospect.audit.internal.text;

import java.io.IOException;
import java.util.List;

/** A document for people to read. Whatever is written to it stays text. */
public interface Page {
  /** An emphasis. It never carries meaning that the words do not. */
  enum Tone {
    PLAIN,
    STRONG,
    BAD,
    WARNING,
    GOOD,
    CODE
  }

  /** Sets what follows apart. */
  void gap() throws IOException;

  /** Starts a section. */
  void heading(String text) throws IOException;

  /** Writes a paragraph. */
  default void text(int indent, String text) throws IOException {
    text(indent, Tone.PLAIN, text);
  }

  /** Writes a paragraph with an emphasis. */
  void text(int indent, Tone tone, String text) throws IOException;

  /** Writes a label, and a paragraph that hangs beside it. */
  void item(int indent, Tone tone, String label, String text) throws IOException;

  /** Writes statements with their semicolons. They are not wrapped, so that they can be pasted. */
  default void sql(int indent, List<String> statements) throws IOException {
    code(indent, statements.stream().map(Printable::sql).toList());
  }

  /** Writes lines of SQL as they are, with their spaces. */
  void code(int indent, List<String> lines) throws IOException;

  /**
   * Writes a table whose first row is its header.
   *
   * @param alignment {@code l} or {@code r} for each column but the last
   */
  void table(int indent, String alignment, List<List<String>> rows) throws IOException;
}
