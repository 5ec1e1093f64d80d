package io.github.pgintrospect.access.internal.resolve;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.Use;
import io.github.pgintrospect.access.internal.read.Focus;
import io.github.pgintrospect.access.internal.trace.Bodies;
import io.github.pgintrospect.access.internal.trace.Bodies.Body;
import io.github.pgintrospect.access.internal.trace.Operation;
import io.github.pgintrospect.access.internal.trace.Operation.Unfollowed.Cause;
import io.github.pgintrospect.access.internal.trace.Statement;
import io.github.pgintrospect.access.internal.tree.Node;
import io.github.pgintrospect.access.internal.tree.StatementReader;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.sql.Command;
import io.github.pgintrospect.internal.sql.Plpgsql;
import io.github.pgintrospect.internal.sql.Tokens;
import io.github.pgintrospect.privilege.ObjectKind;
import java.sql.SQLException;
import java.sql.SQLSyntaxErrorException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.postgresql.core.Oid;

/**
 * Resolves the bodies of routines, triggers and rules. A trace asks for those that it comes upon,
 * and they are read together before it is made again.
 */
public final class BodyReader {
  /** A body as one caller gets it, with the flags of a {@link Scope}. */
  record Key(Bodies.Call call, boolean withUsage, boolean watched) {}

  private static final Query<Optional<String>> CONTEXT =
      Query.live(
          "SELECT context FROM pg_settings WHERE lower(name) = ?::text",
          rows -> rows.first(row -> row.text("context")));

  private final Resolver resolver;
  private final Set<Key> wanted = new LinkedHashSet<>();

  BodyReader(Resolver resolver) {
    this.resolver = resolver;
  }

  /** The bodies that have been read, with the flags of a {@link Scope}. */
  public Bodies bodies(boolean withUsage, boolean watched) {
    return call -> {
      Key key = new Key(call, withUsage, watched);
      Body body = resolver.reading.bodies.get(key);
      if (body == null) {
        wanted.add(key);
      }
      return body;
    };
  }

  /** The routines of a name, in any schema. */
  public List<RoutineFacts> named(String name) throws SQLException {
    read(List.of(name));
    return resolver.reading.routines.getOrDefault(name, List.of());
  }

  void read(List<String> names) throws SQLException {
    Map<String, List<RoutineFacts>> known = resolver.reading.routines;
    List<String> missing =
        names.stream().filter(name -> !known.containsKey(name)).distinct().toList();
    if (!missing.isEmpty()) {
      known.putAll(
          RoutineFacts.named(resolver.catalog(), missing).stream()
              .collect(Collectors.groupingBy(each -> each.id().name())));
    }
  }

  /** What runs when a role logs in. */
  public List<Operation> logIn() throws SQLException {
    List<Operation> fired = Firings.onLogin(resolver.catalog());
    Set<String> names =
        fired.stream()
            .flatMap(
                each ->
                    each instanceof Operation.Fire fire
                        ? Stream.of(fire.routine().name())
                        : Stream.of())
            .collect(Collectors.toSet());
    resolver.reading.want(Focus.of(names, Focus.Depth.READ));
    return fired;
  }

  /** Returns whether any was wanted. */
  boolean readWanted() throws SQLException {
    List<Key> keys = List.copyOf(wanted);
    wanted.clear();
    if (keys.isEmpty()) {
      return false;
    }
    // Only a body that is left to the server needs no parsing.
    List<Later<Body>> bodies =
        keys.stream().allMatch(Key::watched) ? parse(keys) : resolver.together(() -> parse(keys));
    for (int i = 0; i < keys.size(); i++) {
      resolver.reading.bodies.put(keys.get(i), bodies.get(i).get());
    }
    return true;
  }

  private List<Later<Body>> parse(List<Key> keys) throws SQLException {
    List<String> names =
        keys.stream()
            .map(each -> each.call.object())
            .filter(id -> id.kind() == ObjectKind.ROUTINE)
            .map(ObjectId::name)
            .toList();
    List<Later<Body>> bodies = new ArrayList<>();
    for (Key key : keys) {
      try {
        read(names);
        bodies.add(parse(key));
      } catch (SQLException e) {
        Body unread =
            Body.of(
                new Operation.Unfollowed(
                    Cause.UNREAD,
                    0,
                    "What "
                        + key.call.object().describe()
                        + " needs could not be read: "
                        + Resolver.reason(e, false, Tokens.NONE)
                        + "."));
        bodies.add(() -> unread);
      }
    }
    return bodies;
  }

  Later<List<Operation>> block(Command.Do block, Scope scope) throws SQLException {
    Steps steps = new Steps(resolver, "the DO block");
    if (!block.language().equals("plpgsql")) {
      return () ->
          List.of(
              steps.gap(
                  null,
                  Cause.LANGUAGE,
                  0,
                  "The DO block is written in "
                      + SqlText.name(block.language())
                      + ", and was not checked."));
    }
    Plpgsql.Program program = Plpgsql.read(block.body());
    Variables variables = new Variables(kind(program, Map.of()), scope.variables().tables);
    variables.declare("", "found", new Variable(Oid.BOOL));
    return new Flow(steps, scope.with(variables), null).read(program.block());
  }

  private static Variables.Kind kind(Plpgsql.Program program, Map<String, String> settings) {
    return program.columnsFirst() || "use_column".equals(settings.get("plpgsql.variable_conflict"))
        ? Variables.Kind.COLUMNS_FIRST
        : Variables.Kind.VARIABLES_FIRST;
  }

  private Later<Body> parse(Key key) throws SQLException {
    Bodies.Call call = key.call;
    ObjectId id = call.object();
    Scope scope =
        new Scope(
            call.role(),
            call.path(),
            key.withUsage,
            key.watched,
            new Variables(Variables.Kind.VARIABLES_FIRST, new Temporaries()));
    if (id.kind() == ObjectKind.PARAMETER) {
      Body body = setting(id);
      return () -> body;
    } else if (id.kind() == ObjectKind.TABLE && call.firing() != null) {
      Firings.Rule rule = Firings.rule(resolver.catalog(), call.firing());
      Later<List<Operation>> actions =
          trees(new Steps(resolver, "its action"), rule.tree(), null, scope);
      return () -> new Body(actions.get(), rule.traits());
    }
    RoutineFacts routine =
        named(id.name()).stream()
            .filter(each -> each.id().equals(id))
            .findFirst()
            .orElseThrow(() -> new SQLException("it is gone", "42883"));
    Firings.Trigger trigger =
        call.firing() == null ? null : Firings.trigger(resolver.catalog(), call.firing());
    Later<List<Operation>> operations =
        routine(routine, trigger, new Steps(resolver, id.describe()), scope);
    return () -> new Body(operations.get(), trigger == null ? Set.of() : trigger.traits());
  }

  /** A setting that the server does not list is the application's own, or hidden from the asker. */
  private Body setting(ObjectId id) throws SQLException {
    String context =
        id.name().equals("session_authorization")
            ? "internal"
            : resolver
                .catalog()
                .ask(CONTEXT, id.name())
                .orElse(id.name().matches(".*(_libraries|_path)") ? "superuser" : "user");
    if (context.equals("superuser")) {
      resolver.reading.want(Focus.of(ObjectKind.PARAMETER));
      return Body.of(new Operation.Restricted(id));
    } else if (id.name().equals("session_authorization")) {
      return Body.of(
          new Operation.Define("SET session_authorization", null),
          new Operation.Unchecked("SET SESSION AUTHORIZATION takes a superuser's login."));
    }
    return context.equals("user")
        ? Body.of()
        : Body.of(
            new Operation.Define("SET " + id.name(), null),
            new Operation.Refused("No session can change the setting " + id.name() + "."));
  }

  Later<List<Operation>> routine(
      RoutineFacts routine, Firings.@Nullable Trigger trigger, Steps steps, Scope caller)
      throws SQLException {
    ObjectId id = routine.id();
    String role =
        routine.settings().getOrDefault("role", routine.definer() ? routine.owner() : null);
    boolean shown = caller.watched() && !routine.isSilent() && !routine.mayBeInlined();
    Scope scope =
        new Scope(
            role == null ? caller.role() : role,
            routine.path(caller.path()),
            caller.withUsage(),
            shown,
            caller.variables());
    List<Later<Operation>> body = new ArrayList<>();
    // The server applies a SET clause as the routine's owner only if that is a definer.
    routine.settings().keySet().stream()
        .filter(name -> !name.matches("search_path|role|.*\\..*"))
        .sorted()
        .forEach(
            name ->
                body.add(
                    () ->
                        steps.as(
                            routine.definer() ? routine.owner() : null,
                            0,
                            new Operation.Evaluate(
                                List.of(
                                    Use.of(
                                        Use.Action.CHANGE,
                                        ObjectId.of(ObjectKind.PARAMETER, name)))))));
    routine
        .settings()
        .forEach(
            (name, value) ->
                Operation.Switch.of(name, value).forEach(turn -> body.add(() -> turn)));
    if (role != null && !routine.definer()) {
      body.add(() -> steps.as(null, 0, new Operation.Become(role)));
    }
    Later<List<Operation>> rest =
        switch (routine.language()) {
          case "plpgsql" -> plpgsql(routine, trigger, steps, role, scope);
          case "sql" -> shown ? List::of : sql(routine, steps, role, scope);
          case "internal" -> aggregate(routine, scope);
          default -> {
            String language =
                routine.language().equals("c") ? "C" : SqlText.name(routine.language());
            boolean harmless =
                routine.language().equals("c")
                    && trigger != null
                    && id.name().matches("moddatetime|insert_username");
            yield () ->
                harmless
                    ? List.of()
                    : List.of(
                        steps.gap(
                            role,
                            Cause.LANGUAGE,
                            0,
                            "What "
                                + id.describe()
                                + " needs was not checked, since it is written in "
                                + language
                                + "."));
          }
        };
    return () -> Stream.concat(Later.all(body).stream(), rest.get().stream()).toList();
  }

  /** The functions of an aggregate run as its caller, but it is its owner who needs EXECUTE. */
  private Later<List<Operation>> aggregate(RoutineFacts routine, Scope scope) throws SQLException {
    List<Later<Statement>> calls = new ArrayList<>();
    for (long support : routine.supports()) {
      calls.add(
          new Queries(resolver, scope)
              .read(StatementReader.call(support, 100), Tokens.NONE)
              .statement());
    }
    Steps steps = new Steps(resolver, routine.id().describe());
    return () ->
        Later.all(calls).stream()
            .flatMap(call -> call.operations().stream())
            .flatMap(
                each ->
                    each instanceof Operation.Evaluate evaluate
                        ? evaluate.uses().stream()
                        : Stream.of())
            .<Operation>map(
                use ->
                    use.action() == Use.Action.CALL
                        ? steps.as(routine.owner(), 0, new Operation.Evaluate(List.of(use)))
                        : new Operation.Evaluate(List.of(use)))
            .toList();
  }

  private static Variables parameters(
      RoutineFacts routine, Variables.Kind kind, List<RoutineFacts.Parameter> numbered) {
    Variables variables =
        new Variables(
            kind,
            new Temporaries(),
            numbered.stream().mapToInt(RoutineFacts.Parameter::type).toArray());
    for (int i = 0; i < numbered.size(); i++) {
      Variable variable = new Variable(numbered.get(i).type());
      variables.declare(routine.id().name(), "$" + (i + 1), variable);
      variables.declare(routine.id().name(), numbered.get(i).name(), variable);
    }
    return variables;
  }

  private Later<List<Operation>> sql(
      RoutineFacts routine, Steps steps, @Nullable String role, Scope outer) throws SQLException {
    Scope scope =
        outer.with(
            parameters(
                routine,
                Variables.Kind.COLUMNS_FIRST,
                routine.parameters().stream().filter(RoutineFacts.Parameter::input).toList()));
    if (routine.tree() != null) {
      return trees(steps, routine.tree(), role, scope);
    }
    List<Plpgsql> statements =
        Tokens.split(routine.source()).stream()
            .<Plpgsql>map(text -> new Plpgsql.Run(text.at(0).line(), text, List.of()))
            .toList();
    return new Flow(steps, scope, role)
        .read(new Plpgsql.Block("", List.of(), statements, List.of()));
  }

  private static Later<List<Operation>> trees(
      Steps steps, String stored, @Nullable String role, Scope scope) throws SQLException {
    List<Later<Operation>> body = new ArrayList<>();
    for (Node tree : StatementReader.queries(Queries.tree(stored))) {
      body.add(steps.parse(0, Tokens.NONE, tree, role, scope).operation());
    }
    return () -> Later.all(body);
  }

  private Later<List<Operation>> plpgsql(
      RoutineFacts routine,
      Firings.@Nullable Trigger trigger,
      Steps steps,
      @Nullable String role,
      Scope scope)
      throws SQLException {
    Plpgsql.Program program;
    try {
      program = Plpgsql.read(routine.source());
    } catch (SQLSyntaxErrorException e) {
      return () ->
          List.of(
              steps.gap(
                  role,
                  Cause.UNREAD,
                  0,
                  "The body of " + routine.id().describe() + " has " + e.getMessage() + "."));
    }
    Variables variables =
        parameters(routine, kind(program, routine.settings()), routine.parameters());
    Firings.declare(routine, trigger, variables);
    Flow flow = new Flow(steps, scope.with(variables), role);
    Later<List<Operation>> body = flow.read(program.block());
    List<Operation> more = new ArrayList<>();
    if (flow.changesRole() && !routine.settings().containsKey("role")) {
      more.add(
          new Operation.Unchecked(
              "What runs after "
                  + routine.id().describe()
                  + " has the role that it sets, and was checked for its caller."));
    }
    if (flow.alwaysFails() && trigger != null) {
      more.add(
          new Operation.Refused(
              "Its trigger runs "
                  + routine.id().describe()
                  + ", which always raises an error for this command."));
    } else if (flow.alwaysFails()) {
      more.add(Operation.Ending.RAISES);
    } else if (flow.returnsNull() && trigger != null) {
      more.add(Operation.Ending.RETURNS_NULL);
    }
    return () -> Stream.concat(body.get().stream(), more.stream()).toList();
  }
}
