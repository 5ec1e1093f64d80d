package io.github.pgintrospect.access.internal.resolve;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.internal.trace.Bodies;
import io.github.pgintrospect.access.internal.trace.Operation;
import io.github.pgintrospect.access.internal.trace.Statement;
import io.github.pgintrospect.access.internal.tree.Node;
import io.github.pgintrospect.access.internal.tree.StatementReader;
import io.github.pgintrospect.internal.sql.Command;
import io.github.pgintrospect.internal.sql.Tokens;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * Resolves the bodies of routines. A trace asks for those that it comes upon, and they are read
 * together before it is made again.
 */
public final class BodyReader {
  /**
   * A body as one caller gets it.
   *
   * @param withUsage as in {@link Scope}
   * @param watched whether the server shows the statements that it runs, which are then left out
   */
  record Key(Bodies.Call call, boolean withUsage, boolean watched) {}

  private final Resolver resolver;
  private final Set<Key> wanted = new LinkedHashSet<>();

  BodyReader(Resolver resolver) {
    this.resolver = resolver;
  }

  /** The bodies that have been read, with the flags of a {@link Key}. */
  public Bodies bodies(boolean withUsage, boolean watched) {
    return call -> {
      Key key = new Key(call, withUsage, watched);
      List<Operation> body = resolver.reading.bodies.get(key);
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

  private void read(List<String> names) throws SQLException {
    Map<String, List<RoutineFacts>> known = resolver.reading.routines;
    List<String> missing =
        names.stream().filter(name -> !known.containsKey(name)).distinct().toList();
    if (!missing.isEmpty()) {
      known.putAll(
          RoutineFacts.named(resolver.catalog, missing).stream()
              .collect(Collectors.groupingBy(each -> each.id().name())));
    }
  }

  /** Returns whether any was wanted. */
  boolean readWanted() throws SQLException {
    List<Key> keys = List.copyOf(wanted);
    wanted.clear();
    read(keys.stream().map(key -> key.call.routine().name()).toList());
    List<Later<List<Operation>>> bodies = new ArrayList<>();
    for (Key key : keys) {
      bodies.add(parse(key));
    }
    for (int i = 0; i < keys.size(); i++) {
      resolver.reading.bodies.put(keys.get(i), bodies.get(i).get());
    }
    return !keys.isEmpty();
  }

  Later<List<Operation>> block(Command.Do block, Scope scope) {
    return () -> List.of(new Operation.Unchecked("What a DO block needs was not checked."));
  }

  private Later<List<Operation>> parse(Key key) throws SQLException {
    ObjectId id = key.call.routine();
    Operation unknown =
        new Operation.Unchecked("What " + id.describe() + " needs when it runs was not checked.");
    RoutineFacts routine =
        named(id.name()).stream().filter(each -> each.id().equals(id)).findFirst().orElse(null);
    if (routine == null || (key.watched && !routine.mayBeInlined() && !routine.isSilent())) {
      return () -> routine == null ? List.of(unknown) : List.of();
    } else if (!routine.language().equals("sql")) {
      return () -> List.of(unknown);
    }
    String role = routine.definer() ? routine.owner() : routine.settings().get("role");
    Variables variables =
        new Variables(
            Variables.Kind.COLUMNS_FIRST,
            new Temporaries(),
            routine.types().stream().mapToInt(Integer::intValue).toArray());
    for (int i = 0; i < routine.parameters().size(); i++) {
      variables.declare(id.name(), routine.parameters().get(i), routine.types().get(i));
    }
    Scope scope =
        new Scope(
            role == null ? key.call.role() : role,
            routine.path(key.call.path()),
            key.withUsage,
            variables);
    List<Later<Operation>> body = new ArrayList<>();
    for (Tokens text :
        routine.tree() == null ? Tokens.split(routine.source()) : List.<Tokens>of()) {
      try {
        Later<Statement> statement = resolver.parse(text, null, scope).statement();
        body.add(() -> new Operation.Inside(role, "in " + id.describe(), statement.get()));
      } catch (SQLException e) {
        Operation gap =
            new Operation.Unchecked(
                "A statement in "
                    + id.describe()
                    + " could not be read: "
                    + Resolver.reason(e, false, text)
                    + ".");
        body.add(() -> gap);
      }
    }
    for (Node tree :
        routine.tree() == null
            ? List.<Node>of()
            : StatementReader.queries(Queries.tree(routine.tree()))) {
      Later<Statement> statement = resolver.parse(Tokens.NONE, tree, scope).statement();
      body.add(() -> new Operation.Inside(role, "in " + id.describe(), statement.get()));
    }
    return () -> Later.all(body);
  }
}
