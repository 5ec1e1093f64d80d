package io.github.pgintrospect.internal.sql;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The names in a statement that the server looks up, but that its tree does not keep. */
public final class Names {
  private static final Pattern TAKES_NAME =
      Pattern.compile(
          "(next|curr|set)val|to_reg\\w+|pg_get_serial_sequence|pg_(total_relation|relation|table|indexes)_size|pg_sequence_\\w+"
              + "|has_(table|column|any_column|sequence|function|type)_privilege|row_security_active|pg_get_viewdef");
  private static final Pattern TAKES_CONFIGURATION = Pattern.compile("\\w*to_ts(query|vector)");

  private Names() {}

  /** The names that stand before a dot: schemas, and tables before their columns. */
  public static Set<String> qualifiers(Tokens tokens) {
    Set<String> names = new LinkedHashSet<>();
    for (int i = 0; i < tokens.size(); i++) {
      String name = tokens.at(i).name();
      if (name != null && tokens.at(i + 1).is(".") && !tokens.at(i - 1).is(".")) {
        names.add(name);
      }
    }
    inStrings(tokens).values().stream()
        .filter(name -> name.size() > 1)
        .forEach(name -> names.add(name.get(name.size() - 2)));
    return names;
  }

  /** Leaves out a table's alias, unless it also stands where only a schema can. */
  public static Set<String> qualifiers(Tokens tokens, Set<String> aliases) {
    Set<String> names = qualifiers(tokens);
    names.removeAll(aliases);
    for (int i = 0; i < tokens.size(); i++) {
      boolean type =
          (tokens.at(i - 1).is(":") && tokens.at(i - 2).is(":"))
              || tokens.at(i - 1).is("as")
              || tokens.at(i + 3).isString();
      String name = tokens.at(i).name();
      if (name != null
          && tokens.at(i + 1).is(".")
          && !tokens.at(i - 1).is(".")
          && (type || tokens.at(i - 2).is("operator"))) {
        names.add(name);
      }
    }
    return names;
  }

  /** The strings that the server looks up, as in {@code nextval('s.q')}, by their positions. */
  public static Map<Integer, List<String>> inStrings(Tokens tokens) {
    Map<Integer, List<String>> names = new TreeMap<>();
    for (int i = 0; i < tokens.size(); i++) {
      if (!tokens.at(i).isString()) {
        continue;
      }
      Token next = tokens.at(i + 1);
      int open =
          tokens.at(i - 1).is(",") && String.valueOf(tokens.at(i - 4).name()).startsWith("has_")
              ? i - 3
              : i - 1;
      String function = tokens.at(open).is("(") ? String.valueOf(tokens.at(open - 1).name()) : "";
      if (TAKES_NAME.matcher(function).matches()
          || (TAKES_CONFIGURATION.matcher(function).matches() && next.is(","))
          || (next.is(":")
              && String.valueOf(tokens.at(i + 3).name())
                  .matches("reg(class|type|proc|procedure|config|dictionary)"))) {
        List<String> parts =
            Tokens.of(tokens.at(i).value()).list().stream()
                .takeWhile(token -> token.name() != null || token.is("."))
                .flatMap(token -> Stream.ofNullable(token.name()))
                .toList();
        if (!parts.isEmpty()) {
          names.put(i, parts);
        }
      }
    }
    return names;
  }
}
