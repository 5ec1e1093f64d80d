package io.github.pgintrospect.object;

/**
 * A class of object that one name can stand for. Each has a catalog table, and so a range of OIDs,
 * of its own.
 */
public enum ObjectClass {
  /** A table, view, sequence, index or other relation. */
  RELATION,
  /** A type or domain, by any alias: {@code int4}, {@code varchar(20)[]}. */
  TYPE,
  /** A function, procedure or aggregate: {@code f(integer)}, or {@code f} if there is only one. */
  ROUTINE,
  /** An operator: {@code +(integer, integer)}, or the bare symbol if there is only one. */
  OPERATOR,
  /** An operator class. One whose name several access methods share is found by OID only. */
  OPERATOR_CLASS,
  /** An operator family. One whose name several access methods share is found by OID only. */
  OPERATOR_FAMILY,
  /** A collation. */
  COLLATION,
  /** An encoding conversion. */
  CONVERSION,
  /** An object made by {@code CREATE STATISTICS}. */
  STATISTICS,
  /** A text search configuration. */
  TEXT_SEARCH_CONFIGURATION,
  /** A text search dictionary. */
  TEXT_SEARCH_DICTIONARY,
  /** A text search parser. */
  TEXT_SEARCH_PARSER,
  /** A text search template. */
  TEXT_SEARCH_TEMPLATE,
  /** A schema. */
  SCHEMA,
  /** A role. Here its name is SQL text, as in {@code to_regrole}. */
  ROLE,
  /** A database. */
  DATABASE,
  /** A tablespace. */
  TABLESPACE,
  /** An installed extension. */
  EXTENSION,
  /** A procedural language. */
  LANGUAGE,
  /** A table or index access method. */
  ACCESS_METHOD,
  /** A foreign-data wrapper. */
  FOREIGN_DATA_WRAPPER,
  /** A foreign server. */
  FOREIGN_SERVER
}
