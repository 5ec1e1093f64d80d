package io.github.pgintrospect.audit.cli.connection;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/**
 * Every connection parameter of libpq 18, with its variable, its name in pgjdbc where that has one
 * of the same meaning, and the values that we can honour.
 */
enum Keyword {
  HOST("PGHOST", "PGHOST"),
  HOSTADDR("PGHOSTADDR", ""),
  PORT("PGPORT", "PGPORT"),
  DBNAME("PGDATABASE", "PGDBNAME"),
  SERVICE("PGSERVICE", ""),
  TARGET_SESSION_ATTRS(
      "PGTARGETSESSIONATTRS",
      "",
      Values.oneOf("any", "read-write", "read-only", "primary", "standby", "prefer-standby")),
  LOAD_BALANCE_HOSTS("PGLOADBALANCEHOSTS", "", Values.oneOf("disable", "random")),

  CONNECT_TIMEOUT(
      "PGCONNECT_TIMEOUT",
      "loginTimeout",
      new Values("[-+]?\\d{1,9}(\\.\\d+)?", "must be a number of seconds")),
  KEEPALIVES("", "", Values.NUMBER),
  KEEPALIVES_IDLE("", "", Values.NUMBER),
  KEEPALIVES_INTERVAL("", "", Values.NUMBER),
  KEEPALIVES_COUNT("", "", Values.NUMBER),
  TCP_USER_TIMEOUT(
      "", "", Values.only("0", "set it to 0, and use keepalives_idle or socketTimeout=SECONDS")),
  MIN_PROTOCOL_VERSION("PGMINPROTOCOLVERSION", "", Values.oneOf("3.0", "3.2", "latest")),
  MAX_PROTOCOL_VERSION("PGMAXPROTOCOLVERSION", "", Values.oneOf("3.0", "3.2", "latest")),

  USER("PGUSER", "user"),
  PASSWORD("PGPASSWORD", ""),
  PASSFILE("PGPASSFILE", ""),
  REQUIREPEER("PGREQUIREPEER", ""),
  REQUIRE_AUTH("PGREQUIREAUTH", "requireAuth"),
  CHANNEL_BINDING(
      "PGCHANNELBINDING", "channelBinding", Values.oneOf("disable", "prefer", "require")),
  SCRAM_CLIENT_KEY("", "", Values.NO_SCRAM_KEY),
  SCRAM_SERVER_KEY("", "", Values.NO_SCRAM_KEY),
  OAUTH_ISSUER("", "", Values.NO_OAUTH),
  OAUTH_CLIENT_ID("", "", Values.NO_OAUTH),
  OAUTH_CLIENT_SECRET("", "", Values.NO_OAUTH),
  OAUTH_SCOPE("", "", Values.NO_OAUTH),

  SSLMODE(
      "PGSSLMODE",
      "sslmode",
      Values.oneOf("disable", "allow", "prefer", "require", "verify-ca", "verify-full")),
  SSLNEGOTIATION("PGSSLNEGOTIATION", "sslNegotiation", Values.oneOf("postgres", "direct")),
  SSLROOTCERT("PGSSLROOTCERT", "sslrootcert"),
  SSLCRL("PGSSLCRL", ""),
  SSLCRLDIR("PGSSLCRLDIR", ""),
  SSLCERT("PGSSLCERT", "sslcert"),
  SSLKEY("PGSSLKEY", "sslkey"),
  SSLPASSWORD("", "sslpassword"),
  SSLCERTMODE("PGSSLCERTMODE", "", Values.oneOf("disable", "allow", "require")),
  SSLSNI("PGSSLSNI", "", Values.oneOf("0", "1")),
  SSL_MIN_PROTOCOL_VERSION("PGSSLMINPROTOCOLVERSION", "", Values.TLS_VERSION),
  SSL_MAX_PROTOCOL_VERSION("PGSSLMAXPROTOCOLVERSION", "", Values.TLS_VERSION),
  /** It only permits compression, which neither Java nor a server since 14 offers. */
  SSLCOMPRESSION("PGSSLCOMPRESSION", ""),
  SSLKEYLOGFILE("", "", Values.only("", "use JAVA_OPTS=-Djavax.net.debug=ssl to debug TLS")),

  /** The value {@code allow} is pgjdbc's. */
  GSSENCMODE("PGGSSENCMODE", "gssEncMode", Values.oneOf("disable", "allow", "prefer", "require")),
  KRBSRVNAME("PGKRBSRVNAME", "kerberosServerName"),
  GSSLIB("PGGSSLIB", "gsslib"),
  GSSDELEGATION(
      "PGGSSDELEGATION",
      "",
      Values.only("0", "set it to 0, since no command needs the server to hold your ticket")),

  OPTIONS("PGOPTIONS", "options"),
  APPLICATION_NAME("PGAPPNAME", "ApplicationName"),
  FALLBACK_APPLICATION_NAME("", ""),
  CLIENT_ENCODING("PGCLIENTENCODING", ""),
  REPLICATION(
      "", "", Values.only("0|off|false|no", "leave it out, since the commands need plain SQL"));

  /** The values to accept, and what to say of any other. */
  private record Values(String pattern, String complaint) {
    static final Values NUMBER = new Values("[-+]?\\d{1,9}", "must be a whole number");
    static final Values TLS_VERSION =
        new Values("|tlsv1(\\.[123])?", "must be TLSv1, TLSv1.1, TLSv1.2 or TLSv1.3");
    static final Values NO_SCRAM_KEY = only("", "give the password, in PGPASSWORD or ~/.pgpass");
    static final Values NO_OAUTH = only("", Keyword.INSTEAD_OF_OAUTH);

    static Values oneOf(String... words) {
      return new Values(
          String.join("|", words).replace(".", "\\."), "must be one of " + List.of(words));
    }

    static Values only(String harmless, String instead) {
      return new Values("|" + harmless, "is not supported: " + instead);
    }
  }

  static final String INSTEAD_OF_OAUTH =
      "pgjdbc has no OAuth, so log in with a password, a certificate or Kerberos";

  final String variable;
  final String property;
  private final String pattern;
  private final String complaint;

  Keyword(String variable, String property) {
    this(variable, property, new Values("(?s).*", ""));
  }

  Keyword(String variable, String property, Values values) {
    this.variable = variable;
    this.property = property;
    this.pattern = values.pattern();
    this.complaint = values.complaint();
  }

  /** Finds a parameter by its name in libpq or in pgjdbc. */
  static Optional<Keyword> find(String name) {
    return Arrays.stream(values())
        .filter(
            keyword ->
                keyword.name().equalsIgnoreCase(name)
                    || (!name.isEmpty() && keyword.property.equals(name)))
        .findFirst();
  }

  /** Returns free text as it is, and any other value in lower case. */
  String check(String value) {
    String plain = complaint.isEmpty() ? value : value.strip().toLowerCase(Locale.ROOT);
    if (!plain.matches(pattern)) {
      throw refusal(complaint);
    }
    return plain;
  }

  /** The message leaves the value out, since a stray character may have put a password there. */
  IllegalArgumentException refusal(String why) {
    return new IllegalArgumentException(this + " " + why);
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT) + (variable.isEmpty() ? "" : " (" + variable + ")");
  }
}
