package io.github.pgintrospect.driver.internal.record;

import io.github.pgintrospect.access.internal.resolve.Actor;
import io.github.pgintrospect.access.internal.resolve.RoutineFacts;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A statement with its role.
 *
 * @param routine the one that it stands in, or null
 * @param shape equal for statements that are the same but for their constants
 * @param names equal if those of their constants are the same that may name an object
 */
record Step(
    Actor actor,
    List<String> path,
    Text text,
    List<Integer> types,
    @Nullable Tree tree,
    @Nullable RoutineFacts routine,
    long shape,
    long names) {
  /** One whose text says all. */
  static Step of(
      Actor actor, List<String> path, Text text, List<Integer> types, @Nullable Tree tree) {
    long shape = text.shape.form() + types.hashCode();
    return new Step(actor, path, text, types, tree, null, shape, text.shape.names());
  }

  /** The same, where the text may mean different things: variables, or a temporary table. */
  Step byTree(long otherwise) {
    long more = tree != null && tree.isQuery ? tree.form() : otherwise;
    return new Step(actor, path, text, types, tree, routine, shape + more, names);
  }

  /** Takes whether the text is this statement's own, and not the routine's whole body. */
  Step in(@Nullable RoutineFacts around, boolean ownText) {
    long constants = ownText || tree == null ? names : tree.exact();
    return new Step(actor, path, text, types, tree, around, shape, constants);
  }

  boolean isQuery() {
    return tree != null && tree.isQuery;
  }

  Step as(Actor other) {
    return new Step(other, path, text, types, tree, routine, shape, names);
  }

  Step withoutTree() {
    return new Step(actor, path, text, types, null, routine, shape, names);
  }
}
