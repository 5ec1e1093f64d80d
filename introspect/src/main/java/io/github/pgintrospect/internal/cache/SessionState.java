package io.github.pgintrospect.internal.cache;

import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * What is known of one session's context, and of what its open transaction has changed. It holds no
 * connection and is not thread-safe.
 */
final class SessionState {
  private static final AtomicLong TEMP_VERSIONS = new AtomicLong();

  /** One part of the context. A transaction that touched it leaves it unknown when it ends. */
  private static final class Part {
    final int flags;
    @Nullable String value;
    Moment asOf = new Moment(0, 0);
    boolean touched;

    Part(int flags) {
      this.flags = flags;
    }

    void set(@Nullable String known, Moment now) {
      value = known;
      asOf = now;
    }
  }

  private record Report(SessionContext context, Moment asOf) {}

  private final Part role = new Part(Effect.ROLE);
  private final Part path = new Part(Effect.PATH);
  private final Part rest = new Part(Effect.SETTING | Effect.TEMP);
  private final List<Part> parts = List.of(role, path, rest);
  private @Nullable Report postponed;
  private long tempVersion = TEMP_VERSIONS.incrementAndGet();

  // The flags of the open transaction so far, and of the whole session.
  private int transaction;
  private int session;

  /** Takes in an effect, and says whether other sessions may now see a change. */
  boolean apply(Effect effect, boolean succeeded, boolean idle, Moment now) {
    int flags = effect.flags();
    if (effect.has(Effect.RUNS_DEFERRED) && ((session | flags) & Effect.DEFERS) != 0) {
      flags |= Effect.ANYTHING;
    }
    session |= flags;
    transaction |= flags & (Effect.ANYTHING | Effect.OLD_SNAPSHOT);
    if ((flags & Effect.TEMP) != 0) {
      tempVersion = TEMP_VERSIONS.incrementAndGet();
    }
    if (idle && postponed != null) {
      // What the transaction touched is forgotten again below.
      learn(postponed.context(), postponed.asOf());
      postponed = null;
    }
    boolean undoes = effect.has(Effect.COMMITS | Effect.ROLLS_BACK);
    boolean holds =
        succeeded && !undoes && (flags & Effect.TEMP) == 0 && !(idle && effect.has(Effect.LOCAL));
    for (Part part : parts) {
      if ((flags & part.flags) != 0) {
        String set = part == role ? effect.role() : part == path ? effect.path() : null;
        part.set(holds ? set : null, now);
        part.touched = true;
      } else if (part.touched && (undoes || idle)) {
        part.value = null;
      }
      part.touched &= !idle;
    }
    boolean rolledBack = succeeded && flags == Effect.ROLLS_BACK;
    boolean publish = hasUncommittedChange() && !rolledBack && (idle || effect.has(Effect.COMMITS));
    transaction = idle ? 0 : transaction;
    return publish;
  }

  /** Takes in what the server said. */
  void confirm(SessionContext context, Moment asOf, boolean idle) {
    if (!idle) {
      noticeHiddenChange(context);
    }
    postponed = null;
    learn(context, asOf);
  }

  /**
   * Takes in what the server said in a transaction that may see a catalog of its own. To renew the
   * context now would let shared answers hide that catalog for as long as the transaction lasts.
   */
  void confirmAtEnd(SessionContext context, Moment asOf) {
    noticeHiddenChange(context);
    postponed = new Report(context, asOf);
  }

  /** A function has set the role or the path, perhaps only for this transaction. */
  private void noticeHiddenChange(SessionContext context) {
    for (Part part : List.of(role, path)) {
      String actual = part == role ? context.role() : context.path();
      if (part.value != null && !part.value.equals(actual)) {
        part.value = null;
        part.touched = true;
        transaction |= part.flags;
      }
    }
  }

  private void learn(SessionContext context, Moment asOf) {
    role.set(context.role(), asOf);
    path.set(context.path(), asOf);
    rest.set(context.temporary() ? context.rest() + tempVersion : context.rest(), asOf);
  }

  /** The context that answers are filed under, or null if it is unknown. */
  @Nullable String context() {
    return role.value == null || path.value == null || rest.value == null
        ? null
        : role.value + '\0' + path.value + '\0' + rest.value;
  }

  Moment asOf() {
    return role.asOf.earlier(path.asOf).earlier(rest.asOf);
  }

  boolean hasUncommittedChange() {
    return (transaction & Effect.CATALOG) != 0;
  }

  /** Whether the open transaction sees a catalog of its own. */
  boolean isApart() {
    return (transaction & (Effect.TEMP | Effect.OLD_SNAPSHOT)) != 0;
  }

  /** Whether the end of the open transaction will matter. */
  boolean awaitsEnd() {
    return transaction != 0 || postponed != null;
  }
}
