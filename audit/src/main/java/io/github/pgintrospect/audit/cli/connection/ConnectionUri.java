package io.github.pgintrospect.audit.cli.connection;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLDecoder;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads a {@code postgresql://} URI into libpq's keywords. {@link java.net.URI} takes neither a
 * list of hosts nor a name with an underscore. No message repeats any of the URI, since a stray
 * character puts part of the password where a host or a parameter should be.
 */
final class ConnectionUri {
  private static final Pattern PARTS =
      Pattern.compile(
          "postgres(?:ql)?://(?:([^:/?]*)(?::([^/?]*))?@)?([^/?@]*)(?:/([^?@]*))?(?:\\?(.*))?");
  private static final Pattern HOST = Pattern.compile("(?:\\[([^]]+)]|([^:\\[\\]]*))(?::(\\d*))?");

  private ConnectionUri() {}

  static Map<String, String> parse(String uri) {
    Matcher parts = PARTS.matcher(uri);
    if (!parts.matches()) {
      throw malformed();
    }
    List<String> hosts = new ArrayList<>();
    List<String> ports = new ArrayList<>();
    for (String address : parts.group(3).split(",", -1)) {
      Matcher host = HOST.matcher(address);
      if (!host.matches()) {
        throw malformed();
      }
      hosts.add(host.group(1) != null ? host.group(1) : host.group(2));
      ports.add(host.group(3) != null ? host.group(3) : "");
    }
    Map<String, String> settings = new LinkedHashMap<>();
    settings.put("user", parts.group(1));
    settings.put("password", parts.group(2));
    settings.put("host", String.join(",", hosts));
    settings.put("port", String.join(",", ports));
    settings.put("dbname", parts.group(4));
    settings.values().removeIf(value -> value == null || value.isEmpty());
    settings.replaceAll((keyword, value) -> decode(value));
    if (parts.group(5) != null && !parts.group(5).isEmpty()) {
      for (String parameter : parts.group(5).replaceFirst("&$", "").split("&", -1)) {
        String[] pair = parameter.split("=", 2);
        if (pair.length < 2) {
          throw malformed();
        }
        // libpq's nod to JDBC, in which the same words mean verify-full.
        boolean ssl = parameter.equals("ssl=true");
        String name = ssl ? "sslmode" : decode(pair[0]);
        settings.remove(name);
        settings.put(name, ssl ? "require" : decode(pair[1]));
      }
    }
    return settings;
  }

  private static String decode(String text) {
    try {
      // Unlike a form, a URI has no special meaning for a plus sign.
      return URLDecoder.decode(text.replace("+", "%2B"), UTF_8);
    } catch (IllegalArgumentException quotesTheText) {
      throw malformed();
    }
  }

  private static IllegalArgumentException malformed() {
    return new IllegalArgumentException(
        "malformed --url: expected postgresql://user:password@host:port/database?name=value,"
            + " with any / ? @ or % in a value percent-encoded");
  }
}
