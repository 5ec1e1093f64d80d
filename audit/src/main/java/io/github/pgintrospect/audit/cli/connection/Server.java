package io.github.pgintrospect.audit.cli.connection;

import io.github.pgintrospect.audit.internal.text.Printable;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Properties;
import java.util.Set;
import java.util.StringJoiner;
import java.util.function.Consumer;
import java.util.logging.Level;
import java.util.logging.Logger;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Where to connect and as whom. It goes through the hosts and their addresses as libpq does. */
public final class Server {
  /** pgjdbc logs a URL that it cannot parse. The field keeps the setting from being collected. */
  private static final Logger DRIVER_LOG = Logger.getLogger("org.postgresql");

  private final Settings settings;
  private final Properties properties;
  private final List<SessionKind> kinds;

  /** In one order for all databases, so that they come from one host. */
  private final List<Route> routes;

  private Optional<String> password;
  private Optional<String> typed = Optional.empty();
  private String passphrase;
  private boolean askedForPassword;
  private boolean askedForPassphrase;

  private Server(Settings settings) {
    this.settings = settings;
    properties = DriverProperties.of(settings);
    kinds = SessionKind.wanted(settings);
    routes = balanced(Route.of(settings));
    password = Optional.of(settings.get(Keyword.PASSWORD)).filter(given -> !given.isEmpty());
    passphrase = settings.get(Keyword.SSLPASSWORD);
  }

  /** Tells a URL or {@code keyword=value} pairs from a database's name, as psql does. */
  public static boolean isConnectionString(String text) {
    return text.contains("=") || text.contains("://") || text.startsWith("jdbc:");
  }

  /**
   * Resolves a URL or connection string, then the options, the service and the {@code PG*}
   * variables, without connecting.
   *
   * @param options values by libpq's keywords
   * @param warnings hears, now or while connecting, of each setting that has no effect
   * @throws IllegalArgumentException if they are malformed or cannot be honoured; the message has
   *     no password
   */
  public static Server resolve(
      @Nullable String target,
      Map<String, String> options,
      Map<String, String> environment,
      Consumer<String> warnings)
      throws IOException {
    DRIVER_LOG.setLevel(Level.OFF);
    return new Server(new Settings(target, options, environment, warnings));
  }

  /** Returns the database that the settings name. */
  public String database() {
    return settings.get(Keyword.DBNAME);
  }

  /** Asks for the password now. What is typed comes before a password from anywhere else. */
  public void askFirst(PasswordPrompt prompt) throws IOException {
    askForPassword(prompt, true);
    password = typed.isPresent() ? typed : password;
  }

  private void askForPassword(PasswordPrompt prompt, boolean forced) throws IOException {
    askedForPassword = true;
    String question = Printable.text("Password for user " + settings.get(Keyword.USER) + ": ");
    typed = prompt.ask(question, forced).filter(answer -> !answer.isEmpty());
  }

  /**
   * Connects to a database of this server, or fails with one line that names each address and its
   * cause. The first time that a password or a key's passphrase is wanted and not known, it asks.
   */
  public Connection connect(String database, PasswordPrompt prompt)
      throws IOException, SQLException {
    Search search = new Search(database);
    Connection connection = search.run();
    if (connection != null) {
      return connection;
    }
    if (search.wantsPassphrase && !askedForPassphrase) {
      askedForPassphrase = true;
      passphrase = prompt.ask("Passphrase for the client key: ", false).orElse("");
      if (!passphrase.isEmpty()) {
        return connect(database, prompt);
      }
    }
    if (search.wantsPassword && !askedForPassword) {
      askForPassword(prompt, false);
      if (typed.isPresent()) {
        return connect(database, prompt);
      }
    }
    throw search.failure();
  }

  /** One pass through the hosts, and what went wrong at each. */
  private final class Search {
    private final String database;
    private final Map<Route, Set<String>> causes = new LinkedHashMap<>();
    private @Nullable SQLException first;
    private boolean refused;
    private boolean wantsPassword;
    private boolean wantsPassphrase;

    Search(String database) {
      this.database = database;
    }

    @Nullable Connection run() {
      for (SessionKind kind : kinds) {
        for (Route route : routes) {
          // These are guesses at one server, so a refusal by one does not rule out the next.
          for (Route candidate : route.candidates(settings.has(Keyword.REQUIREPEER))) {
            Connection connection = atHost(candidate, kind);
            if (connection != null) {
              return connection;
            }
          }
          if (refused) {
            return null;
          }
        }
      }
      return null;
    }

    private @Nullable Connection atHost(Route route, SessionKind kind) {
      boolean lookUp =
          System.getProperty("socksProxyHost", "").isBlank()
              && !settings.pgjdbc().containsKey("socketFactory");
      try {
        for (InetSocketAddress address : balanced(route.addresses(lookUp))) {
          refused = false;
          Connection connection = atAddress(route, address, kind, propertiesFor(route, database));
          if (connection != null || refused) {
            return connection;
          }
        }
      } catch (UnknownHostException e) {
        note(route, new SQLException("unknown host", "08001", e));
      }
      return null;
    }

    private @Nullable Connection atAddress(
        Route route, InetSocketAddress address, SessionKind kind, Properties given) {
      Attempt attempt = new Attempt(settings, route, address, given, passphrase);
      try {
        return attempt.run(database, kind);
      } catch (SQLException e) {
        note(route, e);
        wantsPassword |= attempt.wantedPassword;
        wantsPassphrase |= attempt.wantedPassphrase;
        refused = !attempt.leavesOtherHosts(e);
        String mode = attempt.secondMode(e);
        if (mode == null) {
          return null;
        }
        given.setProperty("sslmode", mode);
        Connection second = atAddress(route, address, kind, given);
        if (second != null && mode.equals("disable")) {
          settings.warn(route + " is reached without TLS, as sslmode=prefer allows: " + cause(e));
        }
        return second;
      }
    }

    private void note(Route route, SQLException failure) {
      first = first == null ? failure : first;
      causes.computeIfAbsent(route, key -> new LinkedHashSet<>()).add(cause(failure));
    }

    SQLException failure() {
      StringJoiner message = new StringJoiner("; nor to ", "cannot connect to ", "");
      causes.forEach(
          (route, said) ->
              message.add(describe(route, database) + ": " + String.join("; then ", said)));
      return new SQLException(
          message.toString(), Objects.requireNonNull(first).getSQLState(), first);
    }
  }

  private <T> List<T> balanced(List<T> choices) {
    List<T> order = new ArrayList<>(choices);
    if (settings.is(Keyword.LOAD_BALANCE_HOSTS, "random")
        || Boolean.parseBoolean(settings.pgjdbc().get("loadBalanceHosts"))) {
      Collections.shuffle(order);
    }
    return order;
  }

  private Properties propertiesFor(Route route, String database) {
    Properties given = new Properties();
    given.putAll(properties);
    if (route.isSocket()) {
      given.setProperty("socketFactory", Sockets.class.getName());
      // The server encrypts no socket, and so libpq ignores these settings there.
      given.setProperty("sslmode", "disable");
      given.setProperty("gssEncMode", "disable");
      given.remove("sslNegotiation");
    }
    Optional<String> known =
        password.or(() -> PasswordFile.find(settings, route, database)).or(() -> typed);
    // Even an empty one keeps pgjdbc out of the password file.
    given.setProperty("password", known.orElse(""));
    if (known.isEmpty()) {
      given.putIfAbsent("authenticationPluginClassName", MissingPassword.class.getName());
    }
    return given;
  }

  private static String cause(SQLException failure) {
    Throwable cause = failure.getCause();
    String message =
        cause instanceof IOException && !(cause instanceof UnknownHostException)
            ? Objects.requireNonNullElse(cause.getMessage(), "the server closed the connection")
            : String.valueOf(failure.getMessage());
    return message.lines().findFirst().orElse("");
  }

  /** Returns {@code user@host:port/database}. */
  public String describe(String database) {
    return describe(
        routes.stream().map(Route::toString).collect(Collectors.joining(",")), database);
  }

  private String describe(Object addresses, String database) {
    return settings.get(Keyword.USER) + "@" + addresses + "/" + database;
  }

  @Override
  public String toString() {
    return describe(database());
  }
}
