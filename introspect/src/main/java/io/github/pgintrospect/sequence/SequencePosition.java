package io.github.pgintrospect.sequence;

import java.math.BigInteger;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * Where a sequence stands, or why that is not known.
 *
 * @param state what the value means, or why there is none
 * @param value present for {@link State#AT_VALUE}, and for {@link State#UNUSED} if the role may
 *     SELECT from the sequence
 */
public record SequencePosition(State state, OptionalLong value) {
  /** What is known of a position. */
  public enum State {
    /**
     * Nothing was drawn since its creation, a RESTART or {@code setval(..., false)}. The value is
     * the one that comes next.
     */
    UNUSED,
    /**
     * The value is the last one given out or reserved by a session's cache. A standby can show a
     * value up to 32 steps beyond the primary's.
     */
    AT_VALUE,
    /**
     * The role has neither SELECT nor USAGE on it, or it belongs to another session. Before
     * PostgreSQL 10 it takes SELECT, and USAGE on the schema.
     */
    NOT_PERMITTED,
    /** It is unlogged, and the server is a standby. */
    UNAVAILABLE_ON_STANDBY,
    /** Another transaction's lock kept it from being read. */
    LOCKED,
    /** It was dropped after its definition was read. */
    DROPPED,
    /**
     * The open transaction is SERIALIZABLE, and would keep too many predicate locks if one call
     * read more than 500 sequences. Ask again outside a transaction.
     */
    TOO_MANY_LOCKS,
    /**
     * Reading it would leave a mark on the open transaction: a lock until its end, since the role
     * cannot SELECT from it, or the use of a temporary object on a server that allows two-phase
     * commit. Neither applies once the transaction has drawn from it. Ask again outside a
     * transaction.
     */
    WOULD_DISTURB_TRANSACTION
  }

  /**
   * Returns the value that follows in a sequence with this increment, if the position has a value.
   * It may lie beyond the sequence's bound, and beyond a {@code long}.
   */
  public Optional<BigInteger> next(long increment) {
    if (value.isEmpty()) {
      return Optional.empty();
    }
    BigInteger step = BigInteger.valueOf(state == State.UNUSED ? 0 : increment);
    return Optional.of(BigInteger.valueOf(value.getAsLong()).add(step));
  }
}
