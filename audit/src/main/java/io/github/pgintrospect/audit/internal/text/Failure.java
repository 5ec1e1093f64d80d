package io.github.pgintrospect.audit.internal.text;

import java.util.List;
import java.util.function.Function;

/** What a failed assertion says: a list that can be read in the log of a test. */
public final class Failure {
  private static final int MOST_ITEMS = 50;
  private static final int MOST_STATEMENTS = 5;

  private Failure() {}

  /** Lists each item in words, with the SQL that ends it. */
  public static <T> AssertionError of(
      String heading, List<T> items, Function<T, String> words, Function<T, List<String>> sql) {
    StringBuilder message = new StringBuilder(Printable.text(heading) + ":");
    for (T item : items.subList(0, Math.min(items.size(), MOST_ITEMS))) {
      message.append("\n  - ").append(Printable.text(words.apply(item)));
      List<String> statements = sql.apply(item);
      statements.stream()
          .limit(MOST_STATEMENTS)
          .forEach(line -> message.append("\n      ").append(Printable.sql(line)));
      if (statements.size() > MOST_STATEMENTS) {
        message.append(
            "\n      -- and " + Words.count(statements.size() - MOST_STATEMENTS, "more line"));
      }
    }
    if (items.size() > MOST_ITEMS) {
      message.append("\n  and " + Words.number(items.size() - MOST_ITEMS) + " more");
    }
    return new AssertionError(message.toString());
  }
}
