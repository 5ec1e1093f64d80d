package io.github.pgintrospect.audit.cli.connection;

import static io.github.pgintrospect.audit.cli.connection.Keyword.REQUIRE_AUTH;
import static io.github.pgintrospect.audit.cli.connection.Keyword.SSLMODE;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.postgresql.PGProperty;

/** Translates the settings for pgjdbc, and puts our hooks where it would mean something else. */
final class DriverProperties {
  private static final List<Keyword> PASSED_ON =
      List.of(
          Keyword.USER,
          Keyword.OPTIONS,
          Keyword.APPLICATION_NAME,
          Keyword.CHANNEL_BINDING,
          REQUIRE_AUTH,
          SSLMODE,
          Keyword.SSLNEGOTIATION,
          Keyword.SSLROOTCERT,
          Keyword.SSLCERT,
          Keyword.SSLKEY,
          Keyword.SSLPASSWORD,
          Keyword.GSSENCMODE,
          Keyword.KRBSRVNAME,
          Keyword.GSSLIB);

  private final Settings settings;
  private final Properties properties = new Properties();

  private DriverProperties(Settings settings) {
    this.settings = settings;
  }

  /** Returns what holds for every host, or refuses what pgjdbc would pass over. */
  static Properties of(Settings settings) {
    DriverProperties translation = new DriverProperties(settings);
    translation.properties.putAll(settings.pgjdbc());
    translation.properties.values().removeIf(""::equals);
    PASSED_ON.stream().filter(settings::has).forEach(translation::passOn);
    translation.transport();
    translation.tls();
    translation.session();
    return translation.properties;
  }

  private void passOn(Keyword keyword) {
    String value = keyword == REQUIRE_AUTH ? methodsWithoutOauth() : settings.get(keyword);
    if (PGProperty.forName(keyword.property) == null && !value.matches("disable|prefer|postgres")) {
      throw keyword.refusal("needs a newer pgjdbc: use the one in pgintrospect-cli.jar");
    }
    if (!value.isEmpty()) {
      properties.setProperty(keyword.property, value);
    }
  }

  /** pgjdbc does not know the word, and never uses the method. */
  private String methodsWithoutOauth() {
    String methods = settings.get(REQUIRE_AUTH);
    if (methods.equals("oauth")) {
      throw REQUIRE_AUTH.refusal("cannot be met: " + Keyword.INSTEAD_OF_OAUTH);
    }
    String method = "(password|md5|gss|sspi|scram-sha-256|oauth|none)";
    if (!methods.matches("M(, *M)*|!M(, *!M)*".replace("M", method))) {
      throw REQUIRE_AUTH.refusal("must list methods of " + method + ", all or none with a !");
    }
    return Arrays.stream(methods.split(",", -1))
        .filter(each -> !each.endsWith("oauth"))
        .collect(Collectors.joining(","));
  }

  private void transport() {
    // pgjdbc sees one address at a time. The choice among them and the time limit are ours.
    properties.remove("targetServerType");
    properties.setProperty("loginTimeout", "0");
    properties.putIfAbsent("connectTimeout", "" + (settings.timeoutMillis() + 999L) / 1000);
    properties.putIfAbsent("sslResponseTimeout", "0");
    properties.putIfAbsent("tcpKeepAlive", "" + settings.keepsAlive());
    if (properties.putIfAbsent("socketFactory", Sockets.class.getName()) == null) {
      properties.remove("localSocketAddress");
    } else {
      refuseBeside("socketFactory", Keyword.HOSTADDR, Keyword.REQUIREPEER);
    }
    if (Stream.of(Keyword.MIN_PROTOCOL_VERSION, Keyword.MAX_PROTOCOL_VERSION)
        .anyMatch(bound -> !settings.get(bound, "3.0").equals("3.0"))) {
      properties.setProperty("protocolVersion", "3.2");
    }
    if (settings.is(Keyword.GSSENCMODE, "require")) {
      // With direct TLS pgjdbc would not try GSSAPI at all.
      properties.remove("sslNegotiation");
    }
  }

  private void tls() {
    properties.remove("sslfactory", "org.postgresql.ssl.LibPQFactory");
    List<String> hooks =
        Stream.of("sslfactory", "sslhostnameverifier", "sslpasswordcallback")
            .filter(properties::containsKey)
            .toList();
    boolean verifies = settings.get(SSLMODE).startsWith("verify");
    if (hooks.isEmpty()) {
      properties.setProperty("sslfactory", TlsSockets.class.getName());
      if (verifies) {
        // Our hook matches the name, by libpq's rules.
        properties.setProperty("sslmode", "require");
      }
      return;
    }
    // Who names one of pgjdbc's hooks gets pgjdbc's TLS, which knows none of these.
    refuseBeside(
        hooks.get(0),
        Keyword.SSLCRL,
        Keyword.SSLCRLDIR,
        Keyword.SSLCERTMODE,
        Keyword.SSLSNI,
        Keyword.SSL_MIN_PROTOCOL_VERSION,
        Keyword.SSL_MAX_PROTOCOL_VERSION);
    if (!verifies || hooks.contains("sslfactory") || settings.trustsSystem()) {
      refuseBeside(hooks.get(0), Keyword.SSLROOTCERT);
    }
  }

  private void refuseBeside(String hook, Keyword... keywords) {
    for (Keyword keyword : keywords) {
      if (settings.has(keyword)) {
        throw keyword.refusal("has no effect beside pgjdbc's " + hook + ": leave one of them out");
      }
    }
  }

  /** pgjdbc then asks for ISO dates, which leaves the order of day and month as it is set here. */
  private void session() {
    Map.of("PGDATESTYLE", "datestyle", "PGGEQO", "geqo")
        .forEach(
            (variable, name) -> {
              String value = settings.variable(variable);
              if (!value.matches("(?i)|default")) {
                String option = "-c " + name + "=" + value.replaceAll("[\\s\\\\]", "\\\\$0");
                properties.merge("options", option, (given, added) -> given + " " + added);
              }
            });
  }
}
