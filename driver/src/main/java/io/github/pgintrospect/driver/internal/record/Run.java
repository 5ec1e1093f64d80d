package io.github.pgintrospect.driver.internal.record;

import io.github.pgintrospect.access.internal.resolve.Actor;
import io.github.pgintrospect.access.internal.resolve.Standing;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A statement that the server ran or tried to, with all that this set off.
 *
 * @param text empty for what ran at the end of an implicit transaction
 * @param types the OIDs that its parameters were given
 * @param watched whether all trees that the server made on the way are here
 * @param denied whether it failed for want of a privilege
 * @param plans how often the session had discarded its plans before
 */
record Run(
    Text text,
    List<Integer> types,
    @Nullable Tree tree,
    Standing standing,
    List<Nested> nested,
    boolean watched,
    boolean denied,
    int plans,
    Sender sender) {
  /** Who sent it, and who wants to hear what it needs. */
  record Sender(Caller caller, List<Listener.Hearer> hearers) {
    Actor actor(Standing standing) {
      return new Actor(standing.role(), caller.capacity(standing.actor().capacity()));
    }
  }

  /** A statement that the server ran on the way. */
  record Nested(Tree tree, List<Frame> frames, Standing standing) {
    /** Its own text, or the empty string. */
    String text() {
      Frame last = frames.isEmpty() ? null : frames.get(frames.size() - 1);
      return last != null && last.kind() == Frame.Kind.STATEMENT ? last.text() : "";
    }

    /** Equal for those that need the same. */
    List<Object> key(boolean withConstants) {
      return List.of(
          tree.isQuery ? tree.form() : Text.of(text()).shape.form(),
          !withConstants ? 0 : text().isEmpty() ? tree.exact() : Text.of(text()).shape.names(),
          standing,
          frames.stream().map(frame -> frame.kind() == Frame.Kind.STATEMENT ? "" : frame).toList());
    }
  }

  /** Equal for those that need the same, as the statements of a batch do. */
  List<Object> key(boolean withConstants) {
    return List.of(
        text.shape.form(),
        withConstants ? text.shape.names() : 0,
        types,
        standing,
        watched,
        denied,
        sender,
        nested.isEmpty() ? nested : nested.stream().map(each -> each.key(withConstants)).toList());
  }
}
