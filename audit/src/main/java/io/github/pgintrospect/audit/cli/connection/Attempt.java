package io.github.pgintrospect.audit.cli.connection;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.pgintrospect.audit.cli.connection.tls.Unusable;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.net.URLEncoder;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.Objects;
import java.util.Properties;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;
import org.postgresql.Driver;
import org.postgresql.core.BaseConnection;

/**
 * One try at one address. It runs on a thread of its own, so that {@code connect_timeout} covers
 * all of it. pgjdbc makes its hooks by name and gives them only text, so they find the attempt
 * through that thread.
 */
final class Attempt {
  private static final ThreadLocal<Attempt> CURRENT = new ThreadLocal<>();
  private static final String CANNOT_CONNECT = "08001";

  final Settings settings;
  final Route route;
  final InetSocketAddress address;
  final String passphrase;

  // What the hooks saw.
  volatile boolean triedTls;
  volatile boolean sentCertificate;
  volatile boolean wantedPassword;
  volatile boolean wantedPassphrase;

  private final Properties properties;
  private volatile @Nullable Socket socket;
  private volatile boolean passedOver;

  Attempt(
      Settings settings,
      Route route,
      InetSocketAddress address,
      Properties properties,
      String passphrase) {
    this.settings = settings;
    this.route = route;
    this.address = address;
    this.properties = properties;
    this.passphrase = passphrase;
  }

  static Attempt current() {
    return Objects.requireNonNull(CURRENT.get());
  }

  Connection run(String database, SessionKind kind) throws SQLException {
    CompletableFuture<Connection> result = new CompletableFuture<>();
    Thread thread =
        new Thread(
            () -> {
              CURRENT.set(this);
              try {
                Connection connection = open(database, kind);
                if (!result.complete(connection)) {
                  connection.close();
                }
              } catch (SQLException | RuntimeException | Error e) {
                result.completeExceptionally(e);
              } finally {
                CURRENT.remove();
              }
            },
            "pgintrospect-connect");
    thread.setDaemon(true);
    thread.start();
    int limit = settings.timeoutMillis();
    try {
      return (limit > 0 ? result.orTimeout(limit, TimeUnit.MILLISECONDS) : result).join();
    } catch (CompletionException e) {
      SQLException failure = failure(e);
      // After a timeout this wakes the thread, which still waits for the server.
      Socket abandoned = socket;
      try {
        if (abandoned != null) {
          abandoned.close();
        }
      } catch (IOException whileClosing) {
        failure.addSuppressed(whileClosing);
      }
      throw failure;
    }
  }

  private SQLException failure(CompletionException wrapped) {
    Throwable cause = wrapped.getCause();
    if (cause instanceof TimeoutException) {
      passedOver = true;
      return new SQLException("timed out, by " + Keyword.CONNECT_TIMEOUT, CANNOT_CONNECT);
    }
    if (cause instanceof Error error) {
      throw error;
    }
    if (cause instanceof SQLException failure) {
      return failure;
    }
    throw wrapped;
  }

  private Connection open(String database, SessionKind kind) throws SQLException {
    if (route.isSocket() && settings.is(Keyword.GSSENCMODE, "require")) {
      passedOver = true;
      throw new SQLException(
          Keyword.GSSENCMODE + " is require, which no local socket offers", CANNOT_CONNECT);
    }
    String url =
        "jdbc:postgresql://" + route.authority() + "/" + URLEncoder.encode(database, UTF_8);
    Connection connection = Objects.requireNonNull(new Driver().connect(url, properties));
    try {
      check(connection, kind);
      setTimeZone(connection);
      return connection;
    } catch (SQLException e) {
      connection.close();
      throw e;
    }
  }

  private void check(Connection connection, SessionKind kind) throws SQLException {
    if (settings.is(Keyword.SSLCERTMODE, "require") && !sentCertificate) {
      throw new SQLException(
          Keyword.SSLCERTMODE + " is require, but the server let us in without a certificate",
          CANNOT_CONNECT);
    }
    if (!settings.get(Keyword.MIN_PROTOCOL_VERSION, "3.0").equals("3.0")
        && connection
                .unwrap(BaseConnection.class)
                .getQueryExecutor()
                .getProtocolVersion()
                .getMinor()
            < 2) {
      throw new SQLException(
          "the server has only protocol 3.0: lower " + Keyword.MIN_PROTOCOL_VERSION,
          CANNOT_CONNECT);
    }
    if (!kind.fits(connection)) {
      passedOver = true;
      throw new SQLException(
          Keyword.TARGET_SESSION_ATTRS + " asks for " + kind + ", which this is not",
          CANNOT_CONNECT);
    }
  }

  /** pgjdbc sends the JVM's zone, which comes before any in the options. */
  private void setTimeZone(Connection connection) throws SQLException {
    String zone = settings.variable("PGTZ");
    if (!zone.matches("(?i)|default")) {
      try (PreparedStatement statement =
          connection.prepareStatement("SELECT pg_catalog.set_config('TimeZone', ?, false)")) {
        statement.setString(1, zone);
        statement.execute();
      }
    }
  }

  int connectMillis() {
    return (int) (1000.0 * Integer.parseInt(properties.getProperty("connectTimeout", "0")));
  }

  /** Notes a new socket. pgjdbc opens a second one when it turns to or from TLS. */
  void reached(Socket connected) {
    socket = connected;
    sentCertificate = false;
  }

  /** libpq tries the next host only if this one is away, is starting or is of the wrong kind. */
  boolean leavesOtherHosts(SQLException failure) {
    return passedOver
        || socket == null
        || failure.getCause() instanceof SocketTimeoutException
        || "57P03".equals(failure.getSQLState());
  }

  /**
   * Returns the {@code sslmode} of libpq's second try, in the cases where pgjdbc makes none: after
   * a failed handshake, and after a wrong password.
   */
  @Nullable String secondMode(SQLException failure) {
    boolean wrongPassword = "28P01".equals(failure.getSQLState());
    boolean handshake =
        "08006".equals(failure.getSQLState()) && !(failure.getCause() instanceof Unusable);
    return switch (properties.getProperty("sslmode", "")) {
      case "prefer" ->
          triedTls && (wrongPassword || handshake) && !leavesOtherHosts(failure) ? "disable" : null;
      case "allow" -> wrongPassword ? "require" : null;
      default -> null;
    };
  }
}
