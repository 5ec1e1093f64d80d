package io.github.pgintrospect.driver.internal.record;

import io.github.pgintrospect.access.internal.resolve.Standing;
import io.github.pgintrospect.internal.sql.Tokens;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A statement that the server ran or tried to, with all that this set off.
 *
 * @param sent empty for what ran at the end of an implicit transaction
 * @param denied whether it failed for want of a privilege
 * @param stack where the application was, or null if that statement has run before
 */
record Run(
    Sent sent,
    Standing standing,
    Collection<Nested> nested,
    boolean denied,
    @Nullable Throwable stack) {
  /** A statement as the application sent it. A prepared one runs many times. */
  static final class Sent {
    final String text;
    @Nullable Tree tree;
    boolean hasRun;
    private @Nullable Tokens tokens;

    Sent(String text) {
      this.text = text;
    }

    Sent(Tokens tokens) {
      this(tokens.text());
      this.tokens = tokens;
    }

    Tokens tokens() {
      if (tokens == null) {
        tokens = Run.tokens(text);
      }
      return tokens;
    }

    boolean isQuery() {
      return tree != null && tree.isQuery;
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
    List<Object> key() {
      return List.of(
          tree.isQuery ? tree.shape : text(),
          standing,
          frames.stream().map(frame -> frame.kind() == Frame.Kind.STATEMENT ? "" : frame).toList());
    }
  }

  /** For one that is put off, while the application's call is still on the stack. */
  Run withStack() {
    return stack == null ? new Run(sent, standing, nested, denied, new Throwable()) : this;
  }

  static Tokens tokens(String text) {
    List<Tokens> all = Tokens.split(text);
    return all.size() == 1
        ? all.get(0)
        : new Tokens(all.stream().flatMap(each -> each.list().stream()).toList());
  }

  /** Equal for those that need the same, as the statements of a batch do. */
  List<Object> key() {
    Tree tree = sent.tree;
    return List.of(
        tree != null && tree.isQuery ? tree.shape : sent.text,
        standing,
        denied,
        nested.stream().map(Nested::key).toList());
  }
}
