package io.github.pgintrospect.object;

/** The common classes of object that one reference names. Each has a catalog table of its own. */
public enum ObjectClass {
  /** A table, view, index, sequence or other relation. */
  RELATION,
  /** A function, procedure or aggregate. */
  ROUTINE,
  /** A type or domain. */
  TYPE,
  /** A schema. */
  SCHEMA,
  /** A database. */
  DATABASE,
  /** A tablespace. */
  TABLESPACE,
  /** An installed extension. */
  EXTENSION
}
