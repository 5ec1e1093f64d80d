package io.github.pgintrospect.audit.cli.connection;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.StringJoiner;
import java.util.stream.Stream;

/** What pgjdbc can try in one call: any number of hosts, or one socket's directory. */
record Route(List<String> hosts, List<String> ports) {
  /** Reads libpq's lists of hosts and ports. */
  static List<Route> of(Map<String, String> settings) {
    String[] named =
        settings.getOrDefault("hostaddr", settings.getOrDefault("host", "")).split(",", -1);
    String[] numbers = settings.getOrDefault("port", "").split(",", -1);
    if (numbers.length != 1 && numbers.length != named.length) {
      throw new IllegalArgumentException("give one port, or as many ports as hosts");
    }
    List<String> hosts = new ArrayList<>();
    List<String> ports = new ArrayList<>();
    List<Route> each = new ArrayList<>();
    for (int i = 0; i < named.length; i++) {
      hosts.add(host(named[i].strip()));
      ports.add(port(numbers[numbers.length == 1 ? 0 : i].strip()));
      each.add(new Route(List.of(hosts.get(i)), List.of(ports.get(i))));
    }
    return each.stream().anyMatch(Route::isSocket) ? each : List.of(new Route(hosts, ports));
  }

  private static String host(String host) {
    if (host.startsWith("@")) {
      throw new IllegalArgumentException(
          "Java cannot reach an abstract socket: give a socket's directory or a host name");
    }
    if (isDirectory(host)) {
      return host;
    }
    if (!host.matches("[^@;=/?&#\\s]*")) {
      throw new IllegalArgumentException(
          "the host must be a name, an address or an absolute directory; a URL goes after -d");
    }
    if (host.matches("[^:]*:[^:]*")) {
      throw new IllegalArgumentException("the host has a colon; give the port with -p");
    }
    if (host.contains(":") && !host.startsWith("[")) {
      return "[" + host + "]";
    }
    return host.isEmpty() ? "localhost" : host;
  }

  private static String port(String port) {
    if (port.isEmpty()) {
      return "5432";
    }
    if (!port.matches("\\d{1,5}") || Integer.parseInt(port) < 1 || Integer.parseInt(port) > 65535) {
      throw new IllegalArgumentException("the port must be a number from 1 to 65535");
    }
    return port;
  }

  private static boolean isDirectory(String host) {
    return host.startsWith("/") || host.matches("[A-Za-z]:[/\\\\].*");
  }

  boolean isSocket() {
    return isDirectory(hosts.get(0));
  }

  /** Looks for this port's socket where the usual builds of psql do. */
  Optional<Route> usualSocket() {
    return Stream.of("/var/run/postgresql", "/tmp")
        .map(directory -> new Route(List.of(directory), ports))
        .filter(route -> Files.exists(Path.of(route.socketFile())))
        .findFirst();
  }

  private String socketFile() {
    return hosts.get(0) + "/.s.PGSQL." + ports.get(0);
  }

  /** The hosts under which the password file may list this route. */
  List<String> passwordHosts() {
    return isSocket() ? List.of(hosts.get(0), "localhost") : hosts;
  }

  String url(String database) {
    String addresses = isSocket() ? "localhost:" + ports.get(0) : toString();
    return "jdbc:postgresql://" + addresses + "/" + URLEncoder.encode(database, UTF_8);
  }

  void configure(Properties properties) {
    if (isSocket()) {
      properties.setProperty("socketFactory", UnixSockets.class.getName());
      properties.setProperty("socketFactoryArg", socketFile());
      // The server encrypts no socket, and so libpq ignores these settings there.
      properties.setProperty("sslmode", "disable");
      properties.setProperty("gssEncMode", "disable");
      properties.remove("sslNegotiation");
    }
  }

  @Override
  public String toString() {
    StringJoiner addresses = new StringJoiner(",");
    for (int i = 0; i < hosts.size(); i++) {
      addresses.add(hosts.get(i) + ":" + ports.get(Math.min(i, ports.size() - 1)));
    }
    return addresses.toString();
  }
}
