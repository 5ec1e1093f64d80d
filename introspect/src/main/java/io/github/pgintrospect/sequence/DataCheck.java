package io.github.pgintrospect.sequence;

import java.util.Optional;
import java.util.OptionalLong;

/**
 * Whether a sequence is ahead of the data in its columns. Values outside the sequence's bounds are
 * ignored, since it can never give them out.
 *
 * @param status the verdict, or why there is none
 * @param position the sequence's position, read after the data
 * @param column the column that it is behind, or that could not be read
 * @param furthestValue the highest value found, or the lowest for a descending sequence
 * @param repairSql for {@link Status#BEHIND}, a {@code setval} statement that moves the sequence
 *     past the data in whole steps. Run later, it does not move the sequence back.
 */
public record DataCheck(
    Status status,
    SequencePosition position,
    Optional<SequenceColumn> column,
    OptionalLong furthestValue,
    Optional<String> repairSql) {

  /** The outcome of a check. Only {@link #AHEAD} says that all is well. */
  public enum Status {
    /** Every column was read, and the next value lies beyond all of their values. */
    AHEAD,
    /** A column holds a value that the sequence has yet to pass. */
    BEHIND,
    /** The sequence cycles, so it repeats values by design, or no table stores them as numbers. */
    NOT_APPLICABLE,
    /** The position has no value; its state says why. */
    POSITION_UNKNOWN,
    /** The role may not read the column. */
    NOT_PERMITTED,
    /** Row security may hide rows from the role. */
    ROW_SECURITY,
    /** The table is unlogged, and the server is a standby. */
    UNAVAILABLE_ON_STANDBY,
    /** Another transaction's lock kept the table from being read. */
    LOCKED,
    /** The table or column was dropped or renamed after the definition was read. */
    DROPPED,
    /**
     * Reading the table could make the open transaction fail, because that is SERIALIZABLE, or
     * because the table is temporary and the server allows two-phase commit. Ask again outside a
     * transaction.
     */
    WOULD_DISTURB_TRANSACTION
  }
}
