package io.github.pgintrospect.access.internal.expression;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Recognizes a policy's expression, as the server prints it, that is the same for every row. */
public final class PolicyText {
  private static final Pattern COMPARISON =
      Pattern.compile("\\((\\d+|true|'[^']*'::text) (=|<>) (\\d+|true|'[^']*'::text)\\)");

  private PolicyText() {}

  public static boolean isTrue(@Nullable String expression) {
    return "true".equals(expression)
        || "(NOT false)".equals(expression)
        || compares(expression, true);
  }

  public static boolean isFalse(@Nullable String expression) {
    return Stream.of("false", "NULL::boolean", "(NOT true)")
            .anyMatch(text -> text.equals(expression))
        || compares(expression, false);
  }

  private static boolean compares(@Nullable String expression, boolean result) {
    Matcher numbers = COMPARISON.matcher(String.valueOf(expression));
    return numbers.matches()
        && (numbers.group(1).equals(numbers.group(3)) == numbers.group(2).equals("=")) == result;
  }
}
