package io.github.pgintrospect.driver;

import io.github.pgintrospect.access.Explanation;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Why a statement was denied. With {@code introspect.explainErrors=true} the driver adds one to the
 * {@linkplain Throwable#getSuppressed suppressed exceptions} of each error with SQLState 42501, so
 * that it shows in the stack trace. It is never thrown. Where the driver gives up, it adds one line
 * instead, with the reason and the command that gives the answer.
 *
 * <pre>{@code
 * try {
 *   orders.save(order);
 * } catch (RuntimeException e) {
 *   ExplainedError.find(e).ifPresent(why -> log.error("Missing: {}", why.sql()));
 * }
 * }</pre>
 */
public final class ExplainedError extends Exception {
  private static final long serialVersionUID = 1;

  private final transient @Nullable Explanation explanation;

  /** Makes one whose message is the explanation. Serialization keeps only the message. */
  public ExplainedError(Explanation explanation) {
    super(explanation.toString(), null, false, false);
    this.explanation = explanation;
  }

  /** Finds the explanation of an error, or of one of its causes. */
  public static Optional<Explanation> find(Throwable error) {
    Set<Throwable> seen = Collections.newSetFromMap(new IdentityHashMap<>());
    return Stream.iterate(error, cause -> cause != null && seen.add(cause), Throwable::getCause)
        .flatMap(cause -> Stream.of(cause.getSuppressed()))
        .flatMap(
            each -> Stream.ofNullable(each instanceof ExplainedError own ? own.explanation : null))
        .findFirst();
  }
}
