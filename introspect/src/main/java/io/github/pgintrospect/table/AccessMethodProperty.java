package io.github.pgintrospect.table;

/** What an index access method can do, as {@code pg_indexam_has_property} tells. */
public enum AccessMethodProperty {
  /** It takes ASC, DESC and NULLS FIRST or LAST. */
  CAN_ORDER,
  /** It makes unique indexes. */
  CAN_UNIQUE,
  /** It makes indexes of several columns. */
  CAN_MULTI_COL,
  /** It backs exclusion constraints. */
  CAN_EXCLUDE,
  /** It takes an INCLUDE list. */
  CAN_INCLUDE
}
