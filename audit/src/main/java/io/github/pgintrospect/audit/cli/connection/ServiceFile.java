package io.github.pgintrospect.audit.cli.connection;

import io.github.pgintrospect.audit.internal.file.SavedText;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Reads a connection service. pgjdbc has a reader of its own, but it gives up on libpq's keywords
 * such as {@code connect_timeout} and logs the line that it dislikes, which may be the password's.
 */
final class ServiceFile {
  private ServiceFile() {}

  static Map<String, String> find(String service, Map<String, String> environment)
      throws IOException {
    List<Path> files = new ArrayList<>();
    String named = environment.get("PGSERVICEFILE");
    String appData = environment.get("APPDATA");
    String home = environment.getOrDefault("HOME", System.getProperty("user.home"));
    files.add(
        named != null
            ? Path.of(named)
            : Path.of(appData != null ? appData + "/postgresql" : home, ".pg_service.conf"));
    String system = environment.get("PGSYSCONFDIR");
    if (system != null) {
      files.add(Path.of(system, "pg_service.conf"));
    }
    for (Path file : files) {
      if (Files.exists(file)) {
        List<String> lines = SavedText.readAll(file, 1).lines().map(String::strip).toList();
        int header = lines.indexOf("[" + service + "]");
        if (header >= 0) {
          return section(file, lines, header + 1);
        }
      }
    }
    throw new IllegalArgumentException("service \"" + service + "\" is not defined in " + files);
  }

  private static Map<String, String> section(Path file, List<String> lines, int first)
      throws IOException {
    Map<String, String> settings = new HashMap<>();
    for (int i = first; i < lines.size() && !lines.get(i).startsWith("["); i++) {
      String line = lines.get(i);
      if (!line.isEmpty() && !line.startsWith("#")) {
        String[] pair = line.split("=", 2);
        if (pair.length < 2) {
          throw new IOException(file + ":" + (i + 1) + ": expected keyword=value");
        }
        settings.putIfAbsent(pair[0].strip(), pair[1]);
      }
    }
    return settings;
  }
}
