package io.github.pgintrospect.privilege;

/** A privilege on a column. */
public enum ColumnPrivilege implements Privilege {
  /** Read the column. */
  SELECT,
  /** Give the column a value in a new row. */
  INSERT,
  /** Change the column. */
  UPDATE,
  /** Create a foreign key that points to the column. */
  REFERENCES;

  @Override
  public ObjectKind kind() {
    return ObjectKind.COLUMN;
  }
}
