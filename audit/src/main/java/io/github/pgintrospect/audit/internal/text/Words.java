package io.github.pgintrospect.audit.internal.text;

import java.util.Collection;
import java.util.Locale;
import java.util.stream.Collectors;

/** Counts and lists, as a sentence has them. */
public final class Words {
  private Words() {}

  /** Returns {@code 1 table} or {@code 1,200 tables}. */
  public static String count(long count, String noun) {
    return String.format(Locale.ROOT, "%,d %s%s", count, noun, count == 1 ? "" : "s");
  }

  /** Returns {@code a, b, c and 7 more}. */
  public static String some(Collection<String> items, int limit) {
    String first = items.stream().limit(limit).collect(Collectors.joining(", "));
    return items.size() <= limit
        ? first
        : String.format(Locale.ROOT, "%s and %,d more", first, items.size() - limit);
  }

  /** Returns {@code foreign server} for {@code FOREIGN_SERVER}. */
  public static String of(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT).replace('_', ' ');
  }
}
