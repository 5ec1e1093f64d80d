package io.github.pgintrospect.transaction;

import io.github.pgintrospect.internal.query.Feature;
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

  /**
   * Returns the text that a server of this major version prints. From 19 the second half has
   * leading zeros, as in {@code 0/0152A8C0}.
   */
  public String format(int major) {
    return Feature.PADDED_LSN.isIn(major)
        ? String.format(Locale.ROOT, "%X/%08X", value >>> 32, value & 0xFFFFFFFFL)
        : toString();
  }

  /** Returns the text form without leading zeros, which every server reads. */
  @Override
  public String toString() {
    return String.format(Locale.ROOT, "%X/%X", value >>> 32, value & 0xFFFFFFFFL);
  }
}
