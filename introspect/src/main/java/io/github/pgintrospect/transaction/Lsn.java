package io.github.pgintrospect.transaction;

import java.util.Locale;

/**
 * A position in the write-ahead log: the server's {@code pg_lsn}.
 *
 * @param value the byte offset, unsigned
 */
public record Lsn(long value) implements Comparable<Lsn> {
  /**
   * Reads the server's text form, such as {@code 16/B374D848}.
   *
   * @throws IllegalArgumentException if the text is malformed
   */
  public static Lsn parse(String text) {
    if (!text.matches("\\p{XDigit}{1,8}/\\p{XDigit}{1,8}")) {
      throw new IllegalArgumentException("An LSN looks like 16/B374D848, but got " + text);
    }
    String[] halves = text.split("/", 2);
    return new Lsn((Long.parseLong(halves[0], 16) << 32) | Long.parseLong(halves[1], 16));
  }

  @Override
  public int compareTo(Lsn other) {
    return Long.compareUnsigned(value, other.value);
  }

  /** Returns the server's text form. */
  @Override
  public String toString() {
    return String.format(Locale.ROOT, "%X/%X", value >>> 32, value & 0xFFFFFFFFL);
  }
}
