package io.github.pgintrospect.name.internal;

import java.util.List;

/**
 * A name with wildcards. Matching never backtracks, so no pattern can make it slow.
 *
 * @param pieces the literal text around and between the wildcards
 */
public record Wildcard(List<String> pieces) {
  /** Copies the list. */
  public Wildcard {
    pieces = List.copyOf(pieces);
  }

  /** Reads text in which every {@code *} stands for any text. */
  public static Wildcard of(String text) {
    return new Wildcard(List.of(text.split("\\*", -1)));
  }

  /** Whether there is no wildcard in it. */
  public boolean isExact() {
    return pieces.size() == 1;
  }

  /** Whether the whole name fits. */
  public boolean matches(String name) {
    String first = pieces.get(0);
    if (isExact() || !name.startsWith(first)) {
      return name.equals(first);
    }
    int at = first.length();
    for (String piece : pieces.subList(1, pieces.size() - 1)) {
      at = name.indexOf(piece, at);
      if (at < 0) {
        return false;
      }
      at += piece.length();
    }
    String last = pieces.get(pieces.size() - 1);
    return name.length() - last.length() >= at && name.endsWith(last);
  }
}
