package io.github.pgintrospect.access.internal.resolve;

import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RelationStructure;
import io.github.pgintrospect.access.RoutineBehavior;
import io.github.pgintrospect.access.RoutineBehavior.Trait;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SnapshotOptions;
import io.github.pgintrospect.access.Use;
import io.github.pgintrospect.access.internal.trace.Operation;
import io.github.pgintrospect.access.internal.tree.ConditionReader;
import io.github.pgintrospect.access.internal.tree.Dictionary;
import io.github.pgintrospect.internal.query.Catalog;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Collections;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Adds to a snapshot what the bodies of its routines do. The server has to parse each statement, so
 * only the routines that can lend or decide access are read.
 */
public final class Behaviors {
  /** A migration may hold a table that hundreds of statements name, and each would wait for it. */
  private static final Duration PATIENCE = Duration.ofMillis(20);

  private Behaviors() {}

  public static Snapshot addTo(Snapshot snapshot, Catalog catalog, SnapshotOptions options)
      throws SQLException {
    Map<ObjectId, SecuredObject> unread = new HashMap<>();
    Set<ObjectId> wanted = new TreeSet<>();
    for (SecuredObject object : snapshot.objects()) {
      if (object.routine() != null && !object.system()) {
        unread.put(object.id(), object);
        if (object.routine().securityDefiner() || isGrantedByName(object)) {
          wanted.add(object.id());
        }
      } else if (object.relation() != null) {
        RelationStructure structure = object.relation().structure();
        if (structure != null && structure.behavior() != null) {
          structure.behavior().clauses().forEach(clause -> addRun(clause.uses(), wanted));
        }
      }
    }
    wanted.retainAll(unread.keySet());
    if (wanted.isEmpty()) {
      return snapshot;
    }
    options.progress().accept("Reading routines");
    Duration patience = Collections.min(List.of(PATIENCE, options.lockTimeout()));
    Resolver resolver = new Resolver(catalog, new Reading(false), patience);
    Map<ObjectId, RoutineBehavior> read = new HashMap<>();
    while (!wanted.isEmpty()) {
      Map<ObjectId, RoutineBehavior> round =
          read(resolver, List.copyOf(wanted), snapshot.searchPath());
      read.putAll(round);
      unread.keySet().removeAll(wanted);
      wanted.clear();
      round.values().forEach(behavior -> addRun(behavior.uses(), wanted));
      wanted.retainAll(unread.keySet());
    }
    return snapshot.withObjects(
        snapshot.objects().stream()
            .map(object -> object.routine() == null ? object : with(object, read.get(object.id())))
            .toList());
  }

  /** A script must keep what such a routine needs of its callers. */
  private static boolean isGrantedByName(SecuredObject routine) {
    return routine.extension() == null
        && routine.acl().stream()
            .map(AclEntry::grantee)
            .anyMatch(role -> !role.equals(Snapshot.PUBLIC) && !role.equals(routine.owner()));
  }

  private static void addRun(List<Use> uses, Set<ObjectId> routines) {
    for (Use use : uses) {
      if (use.action() == Use.Action.RUN) {
        routines.add(use.object());
      }
    }
  }

  /**
   * A routine that cannot be read stays unread, which each answer then says, and spares the others.
   */
  private static Map<ObjectId, RoutineBehavior> read(
      Resolver resolver, List<ObjectId> routines, List<String> path) throws SQLException {
    Map<ObjectId, RoutineBehavior> read = new HashMap<>();
    try {
      List<Outline> outlines = Outline.of(resolver, routines, path);
      Dictionary names = resolver.read().names();
      outlines.forEach(outline -> read.put(outline.routine().id(), behavior(outline, names)));
    } catch (SQLException e) {
      if (!Resolver.isAboutTheText(e)) {
        throw e;
      } else if (routines.size() > 1 && !"42501".equals(e.getSQLState())) {
        read.putAll(read(resolver, routines.subList(0, routines.size() / 2), path));
        read.putAll(read(resolver, routines.subList(routines.size() / 2, routines.size()), path));
      }
    }
    return read;
  }

  private static RoutineBehavior behavior(Outline outline, Dictionary names) {
    Set<Use> uses = new LinkedHashSet<>();
    Set<RoutineBehavior.Write> writes = new LinkedHashSet<>();
    Set<String> unfollowed = new LinkedHashSet<>();
    Set<Trait> traits = EnumSet.noneOf(Trait.class);
    for (Operation operation : outline.operations()) {
      if (operation instanceof Operation.Evaluate evaluate) {
        evaluate.uses().stream()
            .filter(use -> use.action() != Use.Action.COMPUTE)
            .forEach(uses::add);
      } else if (operation instanceof Operation.Write write) {
        for (Operation.Change change : write.changes()) {
          writes.add(
              new RoutineBehavior.Write(
                  change.command().sqlName(), write.table(), change.columns()));
        }
        if (write.selected() != null) {
          Use.Action action = write.returning() ? Use.Action.READ : Use.Action.MENTION;
          uses.add(new Use(action, write.table(), write.selected(), false));
        }
      } else if (operation instanceof Operation.Truncate truncate) {
        truncate
            .tables()
            .forEach(
                each -> writes.add(new RoutineBehavior.Write("TRUNCATE", each.table(), List.of())));
      } else if (operation instanceof Operation.Unchecked unchecked) {
        unfollowed.add(unchecked.what());
      } else if (operation instanceof Operation.Unfollowed gap) {
        unfollowed.add(gap.what());
        if (gap.cause() == Operation.Unfollowed.Cause.COMPUTED) {
          traits.add(Trait.COMPUTED_SQL);
        }
      }
    }
    if (traits.contains(Trait.COMPUTED_SQL) && Injection.isPossible(outline.routine())) {
      traits.add(Trait.ARGUMENT_IN_SQL);
    }
    if (outline.trees().stream().anyMatch(tree -> ConditionReader.testsCurrentUser(names, tree))) {
      traits.add(Trait.TESTS_CURRENT_USER);
    }
    return new RoutineBehavior(
        List.copyOf(uses), List.copyOf(writes), List.copyOf(unfollowed), List.copyOf(traits));
  }

  private static SecuredObject with(SecuredObject was, @Nullable RoutineBehavior behavior) {
    return behavior == null
        ? was
        : new SecuredObject(
            was.id(),
            was.owner(),
            was.acl(),
            was.initialAcl(),
            was.system(),
            was.extension(),
            was.comment(),
            was.parent(),
            was.relation(),
            Objects.requireNonNull(was.routine()).withBehavior(behavior),
            was.sequence());
  }
}
