package io.github.pgintrospect.privilege;

/** A privilege on a table, view, materialized view or foreign table. */
public enum TablePrivilege implements Privilege {
  /** Read rows. */
  SELECT,
  /** Add rows. */
  INSERT,
  /** Change rows. */
  UPDATE,
  /** Remove rows. */
  DELETE,
  /** Empty the table. */
  TRUNCATE,
  /** Create a foreign key that points to the table. */
  REFERENCES,
  /** Create a trigger on the table. */
  TRIGGER,
  /** Vacuum, analyze, cluster, reindex, refresh or lock it. From PostgreSQL 17. */
  MAINTAIN;

  @Override
  public ObjectKind kind() {
    return ObjectKind.TABLE;
  }
}
