package io.github.pgintrospect.audit.internal.text;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** Keeps what is written to it, to be laid out later under a part that is not yet known. */
public final class DraftPage implements Page {
  private interface Part {
    void writeTo(Page page) throws IOException;
  }

  private final List<Part> parts = new ArrayList<>();

  public void copyTo(Page page) throws IOException {
    for (Part part : parts) {
      part.writeTo(page);
    }
  }

  @Override
  public void gap() {
    parts.add(Page::gap);
  }

  @Override
  public void heading(String text) {
    parts.add(page -> page.heading(text));
  }

  @Override
  public void text(int indent, Tone tone, String text) {
    parts.add(page -> page.text(indent, tone, text));
  }

  @Override
  public void item(int indent, Tone tone, String label, String text) {
    parts.add(page -> page.item(indent, tone, label, text));
  }

  @Override
  public void code(int indent, List<String> lines) {
    parts.add(page -> page.code(indent, lines));
  }

  @Override
  public void table(int indent, String alignment, List<List<String>> rows) {
    parts.add(page -> page.table(indent, alignment, rows));
  }
}
