package io.github.pgintrospect.access.internal.resolve;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Explanation;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.read.Focus;
import io.github.pgintrospect.access.internal.read.SearchPaths;
import io.github.pgintrospect.access.internal.trace.Relations;
import io.github.pgintrospect.access.internal.trace.Statement;
import io.github.pgintrospect.access.internal.trace.TracingModel;
import io.github.pgintrospect.access.internal.trace.Verdict;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.sql.Command;
import io.github.pgintrospect.internal.sql.Tokens;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** Says whether statements would work. The questions share one reading of the catalog. */
public record Why(Resolver resolver) {
  private static final List<String> ANSWERED =
      List.of(
          "SELECT",
          "INSERT",
          "UPDATE",
          "DELETE",
          "MERGE",
          "CALL",
          "TRUNCATE",
          "COPY",
          "LOCK",
          "REFRESH",
          "DO",
          "SET",
          "SHOW");

  public Why(Catalog catalog, Duration lockTimeout) {
    this(new Resolver(catalog, new Reading(false), lockTimeout));
  }

  /** For a new session of a role, with its stored settings and search path. */
  public Explanation forLogin(String login, String sql) throws SQLException {
    Tokens text = one(sql);
    return forLogin(login, scope -> resolver.resolve(text, null, scope));
  }

  /** For the statement that stands for a privilege. */
  public Explanation forLogin(String login, String privilege, ObjectId object) throws SQLException {
    resolver.reading.want(
        Focus.of(object.kind())
            .and(
                Focus.of(
                    Set.of(object.name()),
                    privilege.equalsIgnoreCase("TRUNCATE")
                        ? Focus.Depth.TRUNCATE
                        : Focus.Depth.WRITE)));
    return forLogin(
        login,
        scope ->
            new TracingModel(resolver.read().model().snapshot())
                .typical(privilege, object)
                .on(scope.path()));
  }

  private interface Source {
    Statement in(Scope scope) throws SQLException;
  }

  private Explanation forLogin(String login, Source source) throws SQLException {
    AccessModel outline = resolver.outline();
    if (!login.equals(Snapshot.PUBLIC) && outline.findRole(login).isEmpty()) {
      throw new SQLException("There is no role " + SqlText.name(login), "42704");
    }
    List<String> path =
        outline.findRole(login).map(RoleEntry::searchPath).orElse(outline.snapshot().searchPath());

    Scope scope =
        new Scope(Verdict.startsAs(outline, login), path, Variables.sent(new Temporaries()));
    Statement alone = source.in(scope);
    Statement statement =
        outline.findRole(login).filter(RoleEntry::login).isPresent()
            ? alone.after(resolver.routines().logIn())
            : alone;
    boolean standby = resolver.parser.session().standby();
    return resolver.trace(
        (model, routines) ->
            Verdict.forLogin(
                resolver.reading.relations(model),
                login,
                statement,
                new Verdict.Setting(null, standby, routines.bodies(false, false))));
  }

  /** For the session that asks. */
  public Explanation forSession(String sql) throws SQLException {
    return forSession(List.of(parse(sql).get())).get(0);
  }

  /** Says what is wrong with each statement that this session could not run, by its number. */
  public Map<Integer, String> failures(List<String> texts) throws SQLException {
    Map<Integer, String> failures = new TreeMap<>();
    Map<Integer, Later<Statement>> parsed = new TreeMap<>();
    Map<Integer, Statement> statements = new TreeMap<>();
    resolver.together(
        () -> {
          for (int i = 0; i < texts.size(); i++) {
            String sql = texts.get(i);
            attempt(i + 1, () -> parse(sql), parsed, failures);
          }
          return parsed;
        });
    for (Map.Entry<Integer, Later<Statement>> each : parsed.entrySet()) {
      attempt(each.getKey(), each.getValue(), statements, failures);
    }
    Iterator<Integer> numbers = statements.keySet().iterator();
    for (Explanation why : forSession(List.copyOf(statements.values()))) {
      int number = numbers.next();
      if (!why.allowed()) {
        failures.put(number, why.toString());
      }
    }
    return failures;
  }

  private static <T> void attempt(
      int number, Later<T> work, Map<Integer, T> results, Map<Integer, String> failures)
      throws SQLException {
    try {
      results.put(number, work.get());
    } catch (SQLException e) {
      if (!Resolver.isAboutTheText(e)) {
        throw e;
      }
      failures.put(number, String.valueOf(e.getMessage()).lines().findFirst().orElse(""));
    }
  }

  private List<Explanation> forSession(List<Statement> statements) throws SQLException {
    Parser.Session session = resolver.parser.session();
    return resolver.trace(
        (model, routines) -> {
          Relations relations = resolver.reading.relations(model);
          Verdict.Setting setting =
              new Verdict.Setting(
                  session.settings(), session.standby(), routines.bodies(false, false));
          return statements.stream()
              .map(each -> Verdict.forSession(relations, session.role(), each, setting))
              .toList();
        });
  }

  private Later<Statement> parse(String sql) throws SQLException {
    Tokens text = one(sql);
    Parser.Session session = resolver.parser.session();
    return resolver
        .parse(
            text,
            null,
            new Scope(
                session.role(),
                SearchPaths.parse(session.path()),
                Variables.sent(new Temporaries())))
        .statement();
  }

  private static Tokens one(String sql) throws SQLException {
    List<Tokens> all = Tokens.split(sql);
    if (all.size() != 1) {
      throw Resolver.cannotTell(
          all.isEmpty()
              ? "the text has no statement"
              : "the text has " + all.size() + " statements; ask about one at a time");
    }
    Command command = Command.of(all.get(0));
    String keyword = all.get(0).keyword();
    if (command instanceof Command.Define define && define.words().equals("SELECT INTO")) {
      throw Resolver.cannotTell("SELECT INTO makes a table");
    } else if (!(command instanceof Command.Query
            || command instanceof Command.CallEscape
            || command instanceof Command.Malformed)
        && !ANSWERED.contains(keyword)) {
      throw Resolver.cannotTell(
          (keyword.matches("[A-Z]{1,12}") ? keyword + " is" : "the text starts with")
              + " none of "
              + String.join(", ", ANSWERED));
    }
    return all.get(0);
  }
}
