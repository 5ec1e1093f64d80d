package io.github.pgintrospect.routine;

import io.github.pgintrospect.name.ObjectRef;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;

/**
 * Questions about functions and procedures.
 *
 * <pre>{@code
 * Routine refund = pg.routines().get("sales.refund(bigint)");
 * boolean runsAsOwner = refund.securityDefiner();
 * }</pre>
 */
public interface Routines {
  /**
   * Returns a routine, named with its input types as in {@code f(integer, text)}. The types may be
   * left out with their parentheses; then an overloaded name fails with 42725.
   */
  Routine get(ObjectRef routine) throws SQLException;

  /** Like {@link #get(ObjectRef)}, by SQL text. */
  default Routine get(String routine) throws SQLException {
    return get(ObjectRef.sql(routine));
  }

  /** Finds a routine, or nothing if none matches or an overloaded name has no types. */
  Optional<Routine> find(ObjectRef routine) throws SQLException;

  /** Like {@link #find(ObjectRef)}, by SQL text. */
  default Optional<Routine> find(String routine) throws SQLException {
    return find(ObjectRef.sql(routine));
  }

  /** Returns the routines of a schema, by name and argument types, in one query. */
  List<Routine> inSchema(ObjectRef schema) throws SQLException;

  /** Like {@link #inSchema(ObjectRef)}, by SQL text. */
  default List<Routine> inSchema(String schema) throws SQLException {
    return inSchema(ObjectRef.sql(schema));
  }
}
