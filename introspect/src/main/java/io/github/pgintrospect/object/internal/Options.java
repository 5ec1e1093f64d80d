package io.github.pgintrospect.object.internal;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Reads the catalog's arrays of {@code name=value}, as {@code pg_options_to_table} does. */
public final class Options {
  private Options() {}

  public static Map<String, String> parse(List<String> entries) {
    Map<String, String> options = new LinkedHashMap<>();
    for (String entry : entries) {
      String[] pair = entry.split("=", 2);
      options.put(pair[0], pair.length > 1 ? pair[1] : "");
    }
    return Collections.unmodifiableMap(options);
  }
}
