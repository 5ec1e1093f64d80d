package io.github.pgintrospect.access.internal.resolve;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.internal.trace.Operation;
import io.github.pgintrospect.access.internal.tree.Node;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.stream.Stream;

/**
 * What one routine's body does in any of its branches. The routines and views that it names are not
 * followed.
 *
 * @param operations what its statements do, with an {@link Operation.Unfollowed} for each part that
 *     cannot be known
 * @param trees those of its statements and conditions, with a parameter for each variable
 */
public record Outline(RoutineFacts routine, List<Operation> operations, List<Node> trees) {
  /** Reads the routines that exist, each under its own search path or else the given one. */
  public static List<Outline> of(
      Resolver resolver, Collection<ObjectId> routines, List<String> path) throws SQLException {
    resolver.routines().read(routines.stream().map(ObjectId::name).toList());
    return Later.all(resolver.together(() -> parse(resolver, routines, path)));
  }

  private static List<Later<Outline>> parse(
      Resolver resolver, Collection<ObjectId> routines, List<String> path) throws SQLException {
    BodyReader reader = resolver.routines();
    List<Later<Outline>> outlines = new ArrayList<>();
    for (ObjectId id : routines) {
      for (RoutineFacts routine : reader.named(id.name())) {
        if (routine.id().equals(id)) {
          Steps steps = new Steps(resolver, id.describe());
          steps.forAnyCaller = true;
          Later<List<Operation>> body =
              reader.routine(
                  routine,
                  null,
                  steps,
                  new Scope(routine.owner(), path, Variables.undeclared(new Temporaries())));
          outlines.add(() -> new Outline(routine, flat(body.get()).toList(), steps.trees));
        }
      }
    }
    return outlines;
  }

  private static Stream<Operation> flat(List<Operation> operations) {
    return operations.stream()
        .flatMap(
            each -> {
              if (each instanceof Operation.Inside inside) {
                return flat(inside.statement().operations());
              } else if (each instanceof Operation.Choice choice) {
                return choice.ways().stream().flatMap(Outline::flat);
              } else if (each instanceof Operation.Guarded guarded) {
                return Stream.of(guarded.block(), guarded.handler()).flatMap(Outline::flat);
              }
              return Stream.of(each);
            });
  }
}
