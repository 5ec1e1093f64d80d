package io.github.pgintrospect.audit.cli.connection;

import io.github.pgintrospect.audit.internal.file.SavedText;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Reads a connection service. pgjdbc has a reader of its own, but it gives up on libpq's keywords
 * such as {@code connect_timeout} and logs the line that it dislikes, which may be the password's.
 */
final class ServiceFile {
  private static final String USERS_FILE = ".pg_service.conf";

  private ServiceFile() {}

  static Map<String, String> find(String service, Settings settings) throws IOException {
    String named = settings.variable("PGSERVICEFILE");
    if (!named.isEmpty() && !Files.exists(Path.of(named))) {
      throw new IOException("PGSERVICEFILE names " + named + ", which does not exist");
    }
    // psql has the directory built in. This is Debian's.
    String system = settings.variable("PGSYSCONFDIR");
    List<Path> files =
        List.of(
            named.isEmpty() ? settings.inHome(USERS_FILE, USERS_FILE) : Path.of(named),
            Path.of(system.isEmpty() ? "/etc/postgresql-common" : system, "pg_service.conf"));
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
        String place = file + ":" + (i + 1) + ": ";
        if (line.startsWith("ldap")) {
          throw new IOException(place + "LDAP is not supported: write the parameters here");
        }
        if (pair.length < 2) {
          throw new IOException(place + "expected keyword=value");
        }
        if (pair[0].strip().equals("service")) {
          throw new IOException(place + "a service cannot name another service");
        }
        settings.putIfAbsent(pair[0].strip(), pair[1]);
      }
    }
    return settings;
  }
}
