package io.github.pgintrospect.name.internal;

import io.github.pgintrospect.name.Identifiers;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * An object's name as a user typed it: SQL text that may have {@code U&"..."} escapes, and for a
 * routine its argument types under any of their usual spellings.
 *
 * @param name the text before the arguments, with its escapes decoded
 * @param arguments the argument types in the form that {@link #types} gives, or null
 */
public record TypedName(String name, @Nullable String arguments) {
  private static final Pattern PARTS =
      Pattern.compile("((?:[^\"(]++|\"[^\"]*+\")++)(?:\\((.*)\\)\\s*)?", Pattern.DOTALL);
  private static final Pattern ESCAPED =
      Pattern.compile("(?<!\\w)[Uu]&(\"(?:[^\"]|\"\")*+\")|\"[^\"]*+\"");
  private static final Pattern ESCAPE =
      Pattern.compile("\\\\(?:\\\\|(\\p{XDigit}{4})|\\+((?:0\\p{XDigit}|10)\\p{XDigit}{4}))");
  private static final Pattern TYPE_WORD = Pattern.compile("\"[^\"]*+\"|\\w+|\\S");
  private static final Map<String, String> TYPE_ALIASES =
      Map.ofEntries(
          Map.entry("int", "integer"),
          Map.entry("int2", "smallint"),
          Map.entry("int4", "integer"),
          Map.entry("int8", "bigint"),
          Map.entry("bool", "boolean"),
          Map.entry("float4", "real"),
          Map.entry("float8", "doubleprecision"),
          Map.entry("float", "doubleprecision"),
          Map.entry("char", "character"),
          Map.entry("varbit", "bitvarying"),
          Map.entry("decimal", "numeric"),
          Map.entry("varchar", "charactervarying"),
          Map.entry("timestamptz", "timestampwithtimezone"),
          Map.entry("timetz", "timewithtimezone"));

  /** Reads a name that may end in argument types. */
  public static TypedName parse(String text) {
    String plain = unescape(text);
    Matcher split = PARTS.matcher(plain);
    return split.matches() && split.group(2) != null
        ? new TypedName(split.group(1), types(split.group(2)))
        : new TypedName(plain, null);
  }

  /** Reads a name in which parentheses have no meaning. */
  public static TypedName withoutArguments(String text) {
    return new TypedName(unescape(text), null);
  }

  /** Returns the exact parts of the name. Digits alone are a large object's OID. */
  public List<String> parts() throws SQLException {
    return name.matches("\\d+") ? List.of(name) : Identifiers.parse(name);
  }

  /**
   * Returns the parts as patterns. Outside double quotes {@code *} stands for any text, letters
   * fold to lower case, and other characters stand for themselves.
   *
   * @param dotted whether a dot starts a new part, which it does not in a parameter's name
   * @throws IllegalArgumentException if a quote is not closed
   */
  public List<Wildcard> patterns(boolean dotted) {
    List<Wildcard> parts = new ArrayList<>();
    List<String> pieces = new ArrayList<>();
    StringBuilder piece = new StringBuilder();
    boolean quoted = false;
    for (int i = 0; i < name.length(); i++) {
      char c = name.charAt(i);
      if (quoted && name.startsWith("\"\"", i)) {
        piece.append(name.charAt(i++));
      } else if (c == '"') {
        quoted = !quoted;
      } else if (!quoted && (c == '*' || (c == '.' && dotted))) {
        pieces.add(piece.toString());
        piece.setLength(0);
        if (c == '.') {
          parts.add(new Wildcard(pieces));
          pieces.clear();
        }
      } else {
        piece.append(!quoted && c >= 'A' && c <= 'Z' ? (char) (c + ('a' - 'A')) : c);
      }
    }
    if (quoted) {
      throw new IllegalArgumentException(name + " has an unclosed double quote");
    }
    pieces.add(piece.toString());
    parts.add(new Wildcard(pieces));
    return List.copyOf(parts);
  }

  /** Drops the spacing, letter case and aliases that do not tell two lists of types apart. */
  public static String types(String sql) {
    return TYPE_WORD
        .matcher(sql)
        .results()
        .map(word -> word.group())
        .map(word -> word.startsWith("\"") ? word : word.toLowerCase(Locale.ROOT))
        .map(word -> TYPE_ALIASES.getOrDefault(word, word))
        .collect(Collectors.joining())
        .replace("withouttimezone", "");
  }

  private static String unescape(String sql) {
    return ESCAPED
        .matcher(sql)
        .replaceAll(
            name ->
                Matcher.quoteReplacement(
                    name.group(1) == null ? name.group() : decode(name.group(1))));
  }

  private static String decode(String quoted) {
    return ESCAPE
        .matcher(quoted)
        .replaceAll(
            escape -> {
              String hex = escape.group(1) != null ? escape.group(1) : escape.group(2);
              String text = hex == null ? "\\" : Character.toString(Integer.parseInt(hex, 16));
              return Matcher.quoteReplacement(text.replace("\"", "\"\""));
            });
  }
}
