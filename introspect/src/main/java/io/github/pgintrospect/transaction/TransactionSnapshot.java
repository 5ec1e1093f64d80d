package io.github.pgintrospect.transaction;

import static java.util.stream.Collectors.joining;

import java.util.Arrays;
import java.util.Collections;
import java.util.List;

/**
 * Which transactions had ended at one moment: the server's {@code pg_snapshot}. All ids are full.
 *
 * @param xmin the lowest id that was still running
 * @param xmax one more than the highest id that had ended
 * @param inProgress the ids between them that were running, in ascending order
 */
public record TransactionSnapshot(long xmin, long xmax, List<Long> inProgress) {
  /** Sorts and copies the list, and rejects ids outside the bounds. */
  public TransactionSnapshot {
    inProgress = inProgress.stream().distinct().sorted().toList();
    if (xmin <= 0 || xmax < xmin || inProgress.stream().anyMatch(id -> id < xmin || id >= xmax)) {
      throw new IllegalArgumentException(
          "A snapshot needs 0 < xmin <= running ids < xmax, but got "
              + text(xmin, xmax, inProgress));
    }
  }

  /**
   * Reads the server's text form, such as {@code 10:20:10,14,15}.
   *
   * @throws IllegalArgumentException if the text is malformed
   */
  public static TransactionSnapshot parse(String text) {
    String[] parts = text.split(":", -1);
    if (parts.length != 3) {
      throw new IllegalArgumentException("A snapshot is xmin:xmax:running, but got " + text);
    }
    return new TransactionSnapshot(
        Long.parseLong(parts[0]),
        Long.parseLong(parts[1]),
        parts[2].isEmpty()
            ? List.of()
            : Arrays.stream(parts[2].split(",", -1)).map(Long::valueOf).toList());
  }

  /**
   * Returns whether a top-level transaction had ended, like {@code pg_visible_in_snapshot}. {@link
   * Transactions#status} says whether it committed.
   */
  public boolean isVisible(long fullId) {
    return fullId < xmax && Collections.binarySearch(inProgress, fullId) < 0;
  }

  /** Returns the server's text form. */
  @Override
  public String toString() {
    return text(xmin, xmax, inProgress);
  }

  private static String text(long xmin, long xmax, List<Long> inProgress) {
    return xmin + ":" + xmax + ":" + inProgress.stream().map(String::valueOf).collect(joining(","));
  }
}
