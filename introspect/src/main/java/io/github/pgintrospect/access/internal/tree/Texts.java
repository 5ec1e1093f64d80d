package io.github.pgintrospect.access.internal.tree;

import io.github.pgintrospect.name.Identifiers;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The built-in functions with which a routine puts a statement together, for constant values. */
final class Texts {
  private static final Pattern SPECIFIER = Pattern.compile("(?s)%(?:([1-9])\\$)?(.)");

  private Texts() {}

  /** Takes a function's OID. Returns null for any other, and where the result is not sure. */
  static @Nullable String call(long function, List<Object> values) {
    if (values.isEmpty()
        || !values.stream().allMatch(each -> each instanceof String || each instanceof Long)) {
      return null;
    }
    List<String> texts = values.stream().map(Object::toString).toList();
    String first = texts.get(0);
    boolean ascii = first.chars().allMatch(c -> c < 128);
    return switch ((int) function) {
      case 1258, 2003, 2004, 3058 -> String.join("", texts); // || and concat
      case 870 -> ascii ? first.toLowerCase(Locale.ROOT) : null;
      case 871 -> ascii ? first.toUpperCase(Locale.ROOT) : null;
      case 2087 -> texts.get(1).isEmpty() ? first : first.replace(texts.get(1), texts.get(2));
      case 3060 -> // left
          ascii && values.get(1) instanceof Long length && length >= 0
              ? first.substring(0, (int) Math.min(length, first.length()))
              : null;
      case 1282 -> Identifiers.quote(first);
      case 1283 -> Identifiers.quoteLiteral(first);
      case 3539, 3540 -> format(texts);
      default -> null;
    };
  }

  private static @Nullable String format(List<String> texts) {
    StringBuilder result = new StringBuilder();
    Matcher specifier = SPECIFIER.matcher(texts.get(0));
    for (int used = 0; specifier.find(); ) {
      int kind = "%sIL".indexOf(specifier.group(2));
      used =
          kind == 0
              ? used
              : specifier.group(1) == null ? used + 1 : Integer.parseInt(specifier.group(1));
      if (kind < 0 || used >= texts.size()) {
        return null;
      }
      String value = texts.get(used);
      specifier.appendReplacement(
          result,
          Matcher.quoteReplacement(
              List.of("%", value, Identifiers.quote(value), Identifiers.quoteLiteral(value))
                  .get(kind)));
    }
    return specifier.appendTail(result).toString();
  }
}
