package io.github.pgintrospect.audit.cli.connection;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.pgintrospect.audit.cli.connection.tls.Authorities;
import io.github.pgintrospect.audit.cli.connection.tls.ClientKey;
import io.github.pgintrospect.audit.cli.connection.tls.ServerCheck;
import io.github.pgintrospect.audit.cli.connection.tls.Unusable;
import java.io.IOException;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SNIServerName;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.StandardConstants;
import javax.net.ssl.TrustManager;
import org.jspecify.annotations.Nullable;
import org.postgresql.ssl.WrappedFactory;

/**
 * Sets up the JDK's TLS from libpq's parameters. pgjdbc makes this class by its name once a server
 * has agreed to TLS, so no file is read for a server that has none.
 */
public final class TlsSockets extends WrappedFactory {
  static final String OLDEST_BY_DEFAULT = "tlsv1.2";

  private final Attempt attempt = Attempt.current();
  private final Settings settings = attempt.settings;
  private final String name = attempt.route.host();

  @Override
  public Socket createSocket(Socket plain, String host, int port, boolean autoClose)
      throws IOException {
    attempt.triedTls = true;
    try {
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(clientKey(), new TrustManager[] {serverCheck()}, null);
      factory = context.getSocketFactory();
    } catch (GeneralSecurityException e) {
      throw new Unusable(String.valueOf(e.getMessage()), e);
    }
    SSLSocket socket = (SSLSocket) super.createSocket(plain, host, port, autoClose);
    SSLParameters parameters = socket.getSSLParameters();
    parameters.setProtocols(versions(parameters.getProtocols()));
    parameters.setServerNames(serverNames());
    socket.setSSLParameters(parameters);
    return socket;
  }

  private ServerCheck serverCheck() throws IOException, GeneralSecurityException {
    boolean matchName = settings.is(Keyword.SSLMODE, "verify-full");
    if (matchName && name.isEmpty()) {
      throw new IOException("sslmode=verify-full needs the server's name in host, beside hostaddr");
    }
    return new ServerCheck(authorities(), matchName ? name : null, Route.isNumeric(name));
  }

  /** Where there is a root certificate, libpq checks the server's in every mode. */
  private @Nullable Authorities authorities() throws IOException, GeneralSecurityException {
    Path roots = file(Keyword.SSLROOTCERT, "root.crt");
    Authorities authorities;
    if (settings.trustsSystem()) {
      authorities =
          Authorities.ofSystem(
              settings.variable("SSL_CERT_FILE"), settings.variable("SSL_CERT_DIR"));
    } else if (Files.exists(roots)) {
      authorities = Authorities.of(roots);
    } else if (settings.get(Keyword.SSLMODE).startsWith("verify")) {
      throw new IOException(
          "the root certificate " + roots + " does not exist: name one in " + Keyword.SSLROOTCERT);
    } else {
      for (Keyword check : List.of(Keyword.SSLROOTCERT, Keyword.SSLCRL, Keyword.SSLCRLDIR)) {
        warnIfSet(check, roots);
      }
      return null;
    }
    Path list = file(Keyword.SSLCRL, "root.crl");
    boolean byDefault = !settings.has(Keyword.SSLCRLDIR) && !settings.trustsSystem();
    if (Files.exists(list) && (settings.has(Keyword.SSLCRL) || byDefault)) {
      authorities.revokeByFile(list);
    } else {
      warnIfSet(Keyword.SSLCRL, list);
    }
    if (settings.has(Keyword.SSLCRLDIR)) {
      authorities.revokeByDirectory(Path.of(settings.get(Keyword.SSLCRLDIR)));
    }
    return authorities;
  }

  private KeyManager[] clientKey() throws IOException {
    if (settings.is(Keyword.SSLCERTMODE, "disable")) {
      return new KeyManager[0];
    }
    Path certificate = file(Keyword.SSLCERT, "postgresql.crt");
    Path key = file(Keyword.SSLKEY, "postgresql.key");
    if (!Files.exists(key) && Files.exists(file(Keyword.SSLKEY, "postgresql.pk8"))) {
      key = file(Keyword.SSLKEY, "postgresql.pk8"); // pgjdbc's default
    }
    if (!Files.exists(certificate) && !ClientKey.holdsCertificate(key)) {
      warnIfSet(Keyword.SSLCERT, certificate);
      return new KeyManager[0];
    }
    if (settings.get(Keyword.SSLKEY).matches("\\w{2,}:.*") && !Files.exists(key)) {
      throw new Unusable(Keyword.SSLKEY + " names an OpenSSL engine: give a key's file", null);
    }
    try {
      return new KeyManager[] {
        ClientKey.read(certificate, key, attempt.passphrase, () -> attempt.sentCertificate = true)
      };
    } catch (ClientKey.Locked e) {
      attempt.wantedPassphrase = true;
      throw e;
    }
  }

  /** libpq goes on without a word when a file that it was given does not exist. */
  private void warnIfSet(Keyword keyword, Path missing) {
    if (settings.has(keyword)) {
      settings.warn(keyword + " has no effect, as in psql, since " + missing + " does not exist");
    }
  }

  private Path file(Keyword keyword, String usual) {
    return settings.has(keyword)
        ? Path.of(settings.get(keyword))
        : settings.inHome(".postgresql/" + usual, usual);
  }

  private String[] versions(String[] enabled) throws Unusable {
    String min = settings.get(Keyword.SSL_MIN_PROTOCOL_VERSION, OLDEST_BY_DEFAULT);
    String max = settings.get(Keyword.SSL_MAX_PROTOCOL_VERSION);
    String[] allowed =
        Arrays.stream(enabled)
            .filter(
                version -> {
                  String plain = version.toLowerCase(Locale.ROOT);
                  return plain.compareTo(min) >= 0 && (max.isEmpty() || plain.compareTo(max) <= 0);
                })
            .toArray(String[]::new);
    if (allowed.length == 0) {
      throw new Unusable(
          "Java offers only %s: change %s or %s"
              .formatted(
                  List.of(enabled),
                  Keyword.SSL_MIN_PROTOCOL_VERSION,
                  Keyword.SSL_MAX_PROTOCOL_VERSION),
          null);
    }
    return allowed;
  }

  /** By itself the JDK leaves out a name that has no dot, or has an underscore. */
  private List<SNIServerName> serverNames() {
    return settings.is(Keyword.SSLSNI, "0") || name.isEmpty() || Route.isNumeric(name)
        ? List.of()
        : List.of(new SNIServerName(StandardConstants.SNI_HOST_NAME, name.getBytes(UTF_8)) {});
  }
}
