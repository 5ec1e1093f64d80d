package io.github.pgintrospect.audit.cli.connection;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads libpq's {@code keyword=value} form. No message repeats any of it, since a password that
 * lacks its quotes runs on into the next keyword.
 */
final class ConnectionString {
  private static final Pattern SETTING =
      Pattern.compile(
          "\\G\\s*+([\\w.]++)\\s*+=\\s*+"
              + "(?:'((?:[^'\\\\]++|\\\\.)*+)'|(?!')((?:[^\\s\\\\]++|\\\\.)*+))\\s*+",
          Pattern.DOTALL);

  private ConnectionString() {}

  static Map<String, String> parse(String text) {
    Map<String, String> settings = new LinkedHashMap<>();
    Matcher setting = SETTING.matcher(text);
    int end = 0;
    while (setting.find()) {
      String value = setting.group(setting.group(2) != null ? 2 : 3);
      // In `user= password=secret` the password is the user's name, which messages show.
      if (value.contains("password=") && !setting.group(1).endsWith("password")) {
        throw malformed();
      }
      settings.remove(setting.group(1));
      settings.put(setting.group(1), value.replaceAll("(?s)\\\\(.)", "$1"));
      end = setting.end();
    }
    if (end < text.length()) {
      throw malformed();
    }
    return settings;
  }

  private static IllegalArgumentException malformed() {
    return new IllegalArgumentException(
        "malformed connection string: expected keyword=value pairs such as host=db dbname=shop,"
            + " with single quotes around a value that is empty or has a space");
  }
}
