package io.github.pgintrospect.access.internal.read;

import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;

/** Splits the value of {@code search_path} as the server does. */
public final class SearchPaths {
  private static final Pattern ELEMENT = Pattern.compile("\"((?:[^\"]|\"\")*+)\"|[^,\\s]+");
  private static final Pattern CAPITAL = Pattern.compile("[A-Z]");

  private SearchPaths() {}

  /** Selects the search path, and nothing else, from settings that may hold secrets. */
  static String sqlFrom(String settings) {
    return "(SELECT substr(s, 13) FROM unnest(%s) s WHERE starts_with(lower(s), 'search_path='))"
        .formatted(settings);
  }

  public static List<String> parse(String value) {
    return ELEMENT
        .matcher(value)
        .results()
        .map(
            name ->
                name.group(1) != null ? name.group(1).replace("\"\"", "\"") : fold(name.group()))
        .filter(name -> !name.isEmpty())
        .toList();
  }

  private static String fold(String name) {
    return CAPITAL.matcher(name).replaceAll(letter -> letter.group().toLowerCase(Locale.ROOT));
  }
}
