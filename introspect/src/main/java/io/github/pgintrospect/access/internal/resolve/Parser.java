package io.github.pgintrospect.access.internal.resolve;

import io.github.pgintrospect.access.LoginSettings;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.ParseOnly;
import io.github.pgintrospect.internal.query.Parses;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.sql.Names;
import io.github.pgintrospect.internal.sql.Tokens;
import io.github.pgintrospect.name.Identifiers;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Has the server parse statements, under another role's search path. */
final class Parser {
  private static final int MOST_PARAMETERS = 65_535;

  /** Denied, or no such relation, function or operator, or type. */
  private static final Set<String> ABOUT_NAMES = Set.of("42501", "42P01", "42883", "42704");

  record Session(
      String login,
      String role,
      String path,
      boolean mayQuietLog,
      LoginSettings settings,
      boolean standby) {}

  /**
   * What the server made of a statement.
   *
   * @param sent the statement with parameters for its variables
   * @param path the schemas in which its names were looked up
   */
  record Answer(Tokens sent, ParseOnly.Result result, List<String> path) {
    boolean missesName() {
      return ABOUT_NAMES.contains(result.refusal());
    }
  }

  private static final Query<Session> SESSION =
      Query.live(
          """
          SELECT SESSION_USER AS login, CURRENT_USER AS who, current_setting('search_path') AS path,
                 #if(PARAMETER_PRIVILEGES) has_parameter_privilege('log_min_messages', 'SET')
                 #else current_setting('is_superuser')::bool #end AS quiet,
                 current_setting('transaction_read_only')::bool AS read_only,
                 current_setting('row_security')::bool AS row_security, pg_is_in_recovery() AS standby
          """,
          rows ->
              new Session(
                  rows.one().text("login"),
                  rows.text("who"),
                  rows.text("path"),
                  rows.bool("quiet"),
                  new LoginSettings(null, rows.bool("read_only"), rows.bool("row_security")),
                  rows.bool("standby")));

  private final Catalog catalog;
  final Parses parses;
  private Duration lockTimeout;
  private final Map<List<Object>, ParseOnly.Result> parsed = new HashMap<>();
  private @Nullable Session session;

  Parser(Catalog catalog, Duration lockTimeout) {
    this.catalog = catalog;
    parses = new Parses(catalog);
    this.lockTimeout = lockTimeout;
  }

  Session session() throws SQLException {
    if (session == null) {
      session = catalog.ask(SESSION);
    }
    return session;
  }

  Answer parse(Lookup lookup, Tokens text, Variables variables) throws SQLException {
    Answer answer = parse(lookup, lookup.usablePath(), text, variables);
    // Perhaps the role cannot find a name only because it may not use a schema of its path.
    return answer.missesName() && !answer.path.equals(lookup.path())
        ? parse(lookup, lookup.path(), text, variables)
        : answer;
  }

  private Answer parse(Lookup lookup, List<String> path, Tokens text, Variables variables)
      throws SQLException {
    String role = role(lookup, path, text);
    Map<String, String> settings = new LinkedHashMap<>();
    if (session().mayQuietLog) {
      settings.put("log_min_messages", "fatal");
    }
    if (!role.equals(session().role)) {
      settings.put("role", role);
    }
    settings.put(
        "search_path", path.stream().map(Identifiers::quote).collect(Collectors.joining(",")));
    settings.put("row_security", "on");
    settings.put("lock_timeout", lockTimeout.toMillis() + "ms");
    return variables.parse(
        text,
        (sent, types) -> {
          if (sent.parameters() > MOST_PARAMETERS) {
            throw Resolver.cannotTell("a statement has at most " + MOST_PARAMETERS + " parameters");
          }
          List<Object> key = List.of(role, path, sent.text(), Arrays.toString(types));
          ParseOnly.Result result = parsed.get(key);
          if (result == null) {
            result = new ParameterTypes(parses, settings, sent, types).parse();
            parsed.put(key, result);
            // A routine may name a locked table in each of its statements, and one wait is enough.
            lockTimeout = result.refusal().equals("55P03") ? Duration.ofMillis(1) : lockTimeout;
          }
          return new Answer(sent, result, path);
        });
  }

  /** A schema in which the statement may look, but the role that parses may not. */
  Optional<String> unseen(Lookup lookup, List<String> path, Tokens text) throws SQLException {
    return unseen(lookup, role(lookup, path, text), path, text).findFirst();
  }

  private static Stream<String> unseen(Lookup lookup, String role, List<String> path, Tokens text) {
    return Stream.concat(Names.qualifiers(text).stream().filter(lookup::isSchema), path.stream())
        .filter(schema -> !lookup.mayUse(role, schema));
  }

  /** Of the roles that this session can be, the first that sees the most. */
  private String role(Lookup lookup, List<String> path, Tokens text) throws SQLException {
    Session asker = session();
    return Stream.concat(
            Stream.of(asker.role, asker.login),
            lookup.model().settableRoles(asker.login).keySet().stream())
        .min(Comparator.comparingLong(role -> unseen(lookup, role, path, text).count()))
        .orElseThrow();
  }
}
