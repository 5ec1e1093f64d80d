package io.github.pgintrospect.audit.cli.connection;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/**
 * One entry of libpq's lists of hosts, addresses and ports.
 *
 * @param host a name, an address or a socket's directory, or empty
 * @param address where to connect in place of the host, or empty
 */
record Route(String host, String address, String port) {
  private static final String PACKAGED_SOCKETS = "/var/run/postgresql";
  private static final String BUILT_IN_SOCKETS = "/tmp";
  private static final String OCTET = "(25[0-5]|2[0-4]\\d|1?\\d?\\d)";

  static List<Route> of(Settings settings) {
    String[] hosts = settings.get(Keyword.HOST).split(",", -1);
    String[] addresses = settings.get(Keyword.HOSTADDR).split(",", -1);
    String[] ports = settings.get(Keyword.PORT).split(",", -1);
    int count = settings.has(Keyword.HOSTADDR) ? addresses.length : hosts.length;
    if (settings.has(Keyword.HOST) && hosts.length != count) {
      throw Keyword.HOSTADDR.refusal("must list as many addresses as there are hosts");
    }
    if (ports.length != 1 && ports.length != count) {
      throw new IllegalArgumentException("give one port, or as many ports as hosts");
    }
    List<Route> routes = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      routes.add(new Route(host(at(hosts, i)), address(at(addresses, i)), port(at(ports, i))));
    }
    return routes;
  }

  private static String at(String[] list, int index) {
    return list[Math.min(index, list.length - 1)].strip().replaceFirst("^\\[(.*)]$", "$1");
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
    return host;
  }

  private static String address(String address) {
    if (!address.isEmpty() && !isNumeric(address)) {
      throw Keyword.HOSTADDR.refusal("must be a numeric address: a name goes in host");
    }
    return address;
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

  static boolean isNumeric(String host) {
    return host.matches(OCTET + "(\\." + OCTET + "){3}|\\p{XDigit}*:[\\p{XDigit}:.]+(%[\\w.-]+)?");
  }

  boolean isSocket() {
    return address.isEmpty() && isDirectory(host);
  }

  /**
   * Returns this route, or for one with no host the places to look. psql takes the socket in the
   * directory that it was built with, which we can only guess, so localhost comes next.
   */
  List<Route> candidates(boolean socketsOnly) {
    if (!name().isEmpty()) {
      return List.of(this);
    }
    String first =
        Files.isDirectory(Path.of(PACKAGED_SOCKETS)) ? PACKAGED_SOCKETS : BUILT_IN_SOCKETS;
    List<Route> found =
        Stream.of(first, "localhost", BUILT_IN_SOCKETS)
            .distinct()
            .map(place -> new Route(place, "", port))
            .filter(way -> way.isSocket() ? Files.exists(Path.of(way.socketFile())) : !socketsOnly)
            .toList();
    return found.isEmpty() ? List.of(new Route(first, "", port)) : found;
  }

  /** Looks the host up, unless it is a socket or a proxy will. */
  List<InetSocketAddress> addresses(boolean lookUp) throws UnknownHostException {
    int number = Integer.parseInt(port);
    if (isSocket() || (!lookUp && address.isEmpty())) {
      return List.of(InetSocketAddress.createUnresolved(host, number));
    }
    return Arrays.stream(InetAddress.getAllByName(bracketed(address.isEmpty() ? host : address)))
        .map(found -> new InetSocketAddress(found, number))
        .toList();
  }

  String socketFile() {
    return host + "/.s.PGSQL." + port;
  }

  /** Says whether a line of the password file with this host is meant for this route. */
  boolean isListedAs(String listed) {
    return listed.equals(name())
        || (listed.equals("localhost")
            && List.of(PACKAGED_SOCKETS, BUILT_IN_SOCKETS).contains(host));
  }

  /** The host and port for pgjdbc, which makes the Kerberos principal from them. */
  String authority() {
    String named = isDirectory(host) ? address : name();
    return (named.isEmpty() ? "localhost" : bracketed(named)) + ":" + port;
  }

  private String name() {
    return host.isEmpty() ? address : host;
  }

  private static String bracketed(String host) {
    return host.contains(":") ? "[" + host + "]" : host;
  }

  @Override
  public String toString() {
    return isSocket() ? host + ":" + port : authority();
  }
}
