package io.github.pgintrospect.access.internal.resolve;

import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.trace.Operation;
import io.github.pgintrospect.access.internal.trace.Operation.Unfollowed.Cause;
import io.github.pgintrospect.access.internal.tree.Output;
import io.github.pgintrospect.internal.sql.Command;
import io.github.pgintrospect.internal.sql.Cursor;
import io.github.pgintrospect.internal.sql.Plpgsql;
import io.github.pgintrospect.internal.sql.Plpgsql.Block;
import io.github.pgintrospect.internal.sql.Plpgsql.Declaration;
import io.github.pgintrospect.internal.sql.Plpgsql.Handler;
import io.github.pgintrospect.internal.sql.Plpgsql.If;
import io.github.pgintrospect.internal.sql.Plpgsql.Jump;
import io.github.pgintrospect.internal.sql.Plpgsql.Loop;
import io.github.pgintrospect.internal.sql.Tokens;
import io.github.pgintrospect.name.Identifiers;
import java.sql.SQLException;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.postgresql.core.Oid;

/**
 * Goes through a body in PL/pgSQL as it would run, with what can be known of its variables, and
 * says which statements run for certain and which lie in a branch.
 *
 * <p>What counts is a run that ends without an error. So the statements after {@code IF ... THEN
 * RAISE} are certain, and those after {@code IF ... THEN RETURN} are not.
 */
final class Flow {
  private static final Set<String> DENIALS = Set.of("insufficient_privilege", "42501");
  private static final Set<String> WIDER =
      Set.of("others", "syntax_error_or_access_rule_violation", "42000");

  /** A cursor's query, and the variables that it sees. */
  private record Bound(int line, Tokens query, Variables variables) {}

  private final Steps steps;
  private final Scope first;
  private final @Nullable String runner;
  private final Map<Variable, Bound> cursors = new HashMap<>();
  private final DeclaredTypes types;
  private Standing standing;

  /** How many blocks around this place would catch an error and go on. */
  private int catching;

  /** How often what follows an IF may still be read once for each of its ways. */
  private int forks = 15;

  private Set<String> beforeRaising = Set.of();
  private boolean alwaysFails;
  private boolean returnsValue;
  private boolean leavesRole;

  /** Takes who runs the body, or null for its caller. */
  Flow(Steps steps, Scope scope, @Nullable String runner) {
    this.steps = steps;
    this.runner = runner;
    first = scope;
    types = new DeclaredTypes(steps, scope, runner);
    standing = start();
  }

  private Standing start() {
    return new Standing(first.role(), first.role(), first.role(), first.path());
  }

  private @Nullable String role() {
    return standing.role().equals(first.role()) ? runner : standing.role();
  }

  /** Of a body whose statements the server shows, only the declarations are left to be read. */
  Later<List<Operation>> read(Block body) throws SQLException {
    List<Later<Operation>> compiled = types.lookUps(body);
    if (!first.watched()) {
      beforeRaising = Conditions.beforeRaising(body);
      Part all = block(body, first.variables());
      compiled.addAll(all.steps);
      alwaysFails = all.fails();
    }
    return () -> Later.all(compiled);
  }

  boolean alwaysFails() {
    return alwaysFails;
  }

  boolean returnsNull() {
    return !first.watched() && !returnsValue;
  }

  /** Whether the body may have left another role set. */
  boolean changesRole() {
    return leavesRole || hasOtherRole();
  }

  private boolean hasOtherRole() {
    return !standing.role().equals(first.role());
  }

  private Steps.Step parse(int line, Tokens text, Variables variables) throws SQLException {
    return steps.parse(
        line, text, null, role(), first.as(standing.role(), standing.path()).with(variables));
  }

  private void declare(String label, Declaration declaration, Variables variables, Part into)
      throws SQLException {
    Tokens type = declaration.type();
    Tokens value = declaration.value();
    Variable variable = variables.named(new Cursor(type).until("%"));
    if (declaration.kind() == Declaration.Kind.CURSOR && value != null) {
      Variables inner = variables.nested();
      for (Declaration argument : declaration.arguments()) {
        declare(declaration.name(), argument, inner, into);
      }
      variable = new Variable(Oid.REF_CURSOR);
      cursors.put(variable, new Bound(declaration.line(), value, inner));
    } else if (declaration.kind() == Declaration.Kind.VARIABLE) {
      boolean ofVariable = variable != null && type.at(type.size() - 1).is("type");
      variable =
          new Variable(variable != null && ofVariable ? variable.type : types.of(declaration));
      if (value != null) {
        assign(declaration.line(), variable, value, variables, into);
      }
    }
    variables.declare(label, declaration.name(), variable == null ? new Variable(0) : variable);
  }

  private void assign(int line, Variable variable, Tokens value, Variables variables, Part into)
      throws SQLException {
    List<Output> columns = run(line, value, variables, into);
    Variable other = variables.named(value.without(0, 1));
    variable.constant = columns.size() == 1 ? columns.get(0).constant() : null;
    if (variable.open && columns.size() == 1) {
      variable.type = variable.type == Oid.REF_CURSOR ? variable.type : columns.get(0).type();
      variable.fields = other == null ? List.of() : other.fields;
    }
  }

  private List<Output> run(int line, Tokens text, Variables variables, Part into)
      throws SQLException {
    if (text.size() == 0 || (text.size() == 1 && text.at(0).is("select"))) {
      return List.of();
    }
    Steps.Step step = parse(line, text, variables);
    into.steps.add(step.operation());
    if (Command.of(text) instanceof Command.Call call) {
      variables.forget(call.arguments());
    }
    for (Command.Setting setting : Standing.settings(text)) {
      Operation.Switch.of(setting.name(), String.join("", setting.values()))
          .forEach(turn -> into.steps.add(() -> turn));
    }
    if (text.at(text.size() - 1).is("immediate") && text.at(1).is("constraints")) {
      Operation settle = new Operation.Settle(role());
      into.steps.add(() -> settle);
    }
    Standing before = standing;
    standing = standing.after(text, start());
    if (Standing.isComputed(text)) {
      gap(
          Cause.COMPUTED,
          line,
          "The role or search path that is set "
              + steps.place(line)
              + " is computed, so what follows may need more.",
          into);
    } else if (!standing.role().equals(before.role())
        && hasOtherRole()
        && (first.withUsage() || !text.at(0).is("set"))) {
      Operation become = steps.as(runner, line, new Operation.Become(standing.role()));
      into.steps.add(() -> become);
    }
    return step.columns();
  }

  private void gap(Cause cause, int line, String what, Part into) {
    Operation gap = steps.gap(role(), cause, line, what);
    into.steps.add(() -> gap);
  }

  private Part statements(List<Plpgsql> all, Variables variables) throws SQLException {
    Part part = new Part();
    for (int i = 0; i < all.size() && part.goesOn; i++) {
      List<Plpgsql> rest = all.subList(i + 1, all.size());
      if (all.get(i) instanceof If test
          && !rest.isEmpty()
          && (leaves(test.then()) || (forks > 0 && Conditions.shapes(test, rest)))) {
        // What follows is then part of each way that gets there, and all may need the same.
        forks -= leaves(test.then()) ? 0 : 1;
        List<Plpgsql> then =
            leaves(test.then())
                ? test.then()
                : Stream.concat(test.then().stream(), rest.stream()).toList();
        List<Plpgsql> otherwise = Stream.concat(test.otherwise().stream(), rest.stream()).toList();
        part.add(branch(new If(test.line(), test.condition(), then, otherwise), variables));
        break;
      } else if (all.get(i) instanceof Jump jump && jump.kind() == Jump.Kind.RETURN) {
        leavesRole |= hasOtherRole();
        returnsValue |=
            !(i > 0
                && all.get(i - 1) instanceof Plpgsql.Run value
                && value.sql().size() == 2
                && value.sql().at(1).is("null"));
      }
      Part one = statement(all.get(i), variables);
      part.add(one);
      if (one.goesOn
          && one.jumps.stream().anyMatch(jump -> catching > 0 || !jump.equals(Jump.RAISE))) {
        Part after = statements(rest, variables);
        part.perhaps(after);
        part.goesOn = after.goesOn;
        break;
      }
    }
    return part;
  }

  private static boolean leaves(List<Plpgsql> statements) {
    return !statements.isEmpty()
        && statements.get(statements.size() - 1) instanceof Jump jump
        && !jump.equals(Jump.RAISE);
  }

  private Part statement(Plpgsql statement, Variables variables) throws SQLException {
    Part part = new Part();
    if (statement instanceof Block block) {
      return block(block, variables);
    } else if (statement instanceof If test) {
      return branch(test, variables);
    } else if (statement instanceof Loop loop) {
      return loop(loop, variables);
    } else if (statement instanceof Jump jump) {
      part.jumps.add(jump);
      part.goesOn = false;
    } else if (statement instanceof Plpgsql.Run run) {
      boolean idle = run.into().isEmpty() && run.sql().size() == 2 && run.sql().at(0).is("select");
      variables.store(idle ? List.of() : run(run.line(), run.sql(), variables, part), run.into());
    } else if (statement instanceof Plpgsql.Assign assign) {
      Variable target = variables.named(assign.target());
      assign(
          assign.line(),
          target == null ? new Variable(0) : target,
          assign.value(),
          variables,
          part);
      variables.forget(target == null ? assign.into() : List.of());
    } else if (statement instanceof Plpgsql.Execute execute) {
      variables.store(execute(execute, variables, part), execute.into());
    } else if (statement instanceof Plpgsql.Open open) {
      Variable cursor = variables.named(Tokens.of(Identifiers.quote(open.cursor())));
      Bound bound = cursors.get(cursor);
      if (cursor != null && bound != null) {
        cursor.fields = run(bound.line, bound.query, bound.variables, part);
      }
    } else if (statement instanceof Plpgsql.Fetch fetch) {
      Variable cursor = variables.named(Tokens.of(Identifiers.quote(fetch.cursor())));
      variables.store(cursor == null ? List.of() : cursor.fields, fetch.into());
    }
    return part;
  }

  private List<Output> execute(Plpgsql.Execute execute, Variables variables, Part into)
      throws SQLException {
    List<Output> values = run(execute.line(), execute.values(), variables, into);
    if (values.isEmpty() || !(values.get(0).constant() instanceof String sql)) {
      gap(
          Cause.COMPUTED,
          execute.line(),
          "The SQL that EXECUTE runs "
              + steps.place(execute.line())
              + " is computed, and was not checked.",
          into);
      return List.of();
    }
    Variables using =
        new Variables(
            Variables.Kind.VARIABLES_FIRST,
            variables.tables,
            values.stream().skip(1).mapToInt(Output::type).toArray());
    List<Output> columns = List.of();
    for (Tokens text : Tokens.split(sql)) {
      columns = run(execute.line(), text, using, into);
    }
    return columns;
  }

  private Part branch(If test, Variables variables) throws SQLException {
    Part part = new Part();
    boolean asksRole = !steps.forAnyCaller && Conditions.asksRole(test.condition());
    Tokens condition =
        asksRole ? Conditions.withRole(test.condition(), standing.role()) : test.condition();
    List<Output> value = run(test.line(), condition, variables, part);
    String check = "A check " + steps.place(test.line());
    boolean mayRefuse = asksRole && catching == 0;
    if (value.size() == 1 && value.get(0).constant() instanceof Boolean holds) {
      Part way = statements(holds ? test.then() : test.otherwise(), variables);
      if (mayRefuse && way.fails()) {
        Operation refused =
            new Operation.Refused(
                check + " raises an error for " + SqlText.role(standing.role()) + ".");
        part.steps.add(() -> refused);
      }
      part.add(way);
      return part;
    }
    Standing before = standing;
    Runnable restore = variables.remember();
    Part then = statements(test.then(), variables);
    Standing afterThen = standing;
    standing = before;
    restore.run();
    Part otherwise = statements(test.otherwise(), variables);
    variables.forget(test);
    if (then.goesOn && (!otherwise.goesOn || standing.equals(before))) {
      standing = afterThen;
    }
    if (mayRefuse && then.fails() != otherwise.fails() && Conditions.asksRights(condition)) {
      gap(
          Cause.UNREAD,
          test.line(),
          check + " asks about the role and may raise an error. What it finds was not worked out.",
          part);
    }
    if (catching == 0 && then.fails() != otherwise.fails()) {
      part.perhaps(then.fails() ? then : otherwise);
      part.add(then.fails() ? otherwise : then);
    } else {
      part.steps.add(
          () -> new Operation.Choice(List.of(Later.all(then.steps), Later.all(otherwise.steps))));
      Stream.of(then, otherwise).forEach(way -> part.jumps.addAll(way.jumps));
      part.goesOn = then.goesOn || otherwise.goesOn;
    }
    return part;
  }

  private Part loop(Loop loop, Variables variables) throws SQLException {
    variables.forget(loop);
    Part body = statements(loop.parts(), variables);
    variables.forget(loop);
    body.jumps.removeIf(
        jump ->
            jump.kind().compareTo(Jump.Kind.EXIT) >= 0
                && (jump.label().isEmpty() || jump.label().equals(loop.label())));
    Part part = new Part();
    if (loop.entered()) {
      part.add(body);
    } else {
      part.perhaps(body);
    }
    part.goesOn = true;
    return part;
  }

  private Part block(Block block, Variables outer) throws SQLException {
    Part part = new Part();
    Variables variables = outer.nested();
    for (Declaration declaration : block.declarations()) {
      declare(block.label(), declaration, variables, part);
    }
    boolean catches =
        block.handlers().stream().anyMatch(handler -> !handler.body().contains(Jump.RAISE));
    catching += catches ? 1 : 0;
    Standing before = standing;
    Part body = statements(block.body(), variables);
    Standing after = standing;
    catching -= catches ? 1 : 0;
    Part rest = new Part();
    boolean goesOn = body.goesOn;
    boolean guarded = false;
    boolean found = false;
    for (Handler handler : block.handlers()) {
      variables.forget(block);
      Variables inner = variables.nested();
      Stream.of("sqlstate", "sqlerrm")
          .forEach(name -> inner.declare("", name, new Variable(Oid.TEXT)));
      // The error undoes what the block has set.
      standing = before;
      Part way = statements(handler.body(), inner);
      standing = body.goesOn ? after : standing;
      boolean flags =
          handler.body().stream()
              .flatMap(Plpgsql::all)
              .flatMap(each -> each.into().stream())
              .anyMatch(target -> beforeRaising.contains(target.at(0).value()));
      variables.forget(block);
      goesOn |= way.goesOn;
      boolean narrow = !Collections.disjoint(handler.conditions(), DENIALS);
      boolean takesDenials =
          !found && (narrow || !Collections.disjoint(handler.conditions(), WIDER));
      found |= takesDenials;
      if (takesDenials && !way.jumps.contains(Jump.RAISE) && !(flags && way.goesOn)) {
        boolean only = narrow && !handler.conditions().contains("or");
        part.steps.add(
            () ->
                new Operation.Guarded(
                    Later.all(body.steps),
                    Later.all(way.steps),
                    "at line " + handler.line(),
                    only,
                    !Collections.disjoint(handler.conditions(), WIDER)));
        rest.jumps.addAll(way.jumps);
        guarded = true;
      } else {
        rest.perhaps(way);
        if (takesDenials && !way.fails()) {
          // It may or may not pass the denial on.
          part.perhaps(body);
          guarded = true;
        }
      }
    }
    part.steps.addAll(guarded ? List.of() : body.steps);
    part.jumps.addAll(body.jumps);
    part.add(rest);
    part.goesOn = goesOn;
    if (!block.label().isEmpty() && part.jumps.remove(new Jump(Jump.Kind.EXIT, block.label()))) {
      part.goesOn = true;
      outer.forget(block);
    }
    return part;
  }
}
