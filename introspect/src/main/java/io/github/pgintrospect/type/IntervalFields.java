package io.github.pgintrospect.type;

/** The fields to which an interval type can be restricted. */
public enum IntervalFields {
  /** As in {@code interval year}. */
  YEAR,
  /** As in {@code interval month}. */
  MONTH,
  /** As in {@code interval day}. */
  DAY,
  /** As in {@code interval hour}. */
  HOUR,
  /** As in {@code interval minute}. */
  MINUTE,
  /** As in {@code interval second}. */
  SECOND,
  /** As in {@code interval year to month}. */
  YEAR_TO_MONTH,
  /** As in {@code interval day to hour}. */
  DAY_TO_HOUR,
  /** As in {@code interval day to minute}. */
  DAY_TO_MINUTE,
  /** As in {@code interval day to second}. */
  DAY_TO_SECOND,
  /** As in {@code interval hour to minute}. */
  HOUR_TO_MINUTE,
  /** As in {@code interval hour to second}. */
  HOUR_TO_SECOND,
  /** As in {@code interval minute to second}. */
  MINUTE_TO_SECOND
}
