package io.github.pgintrospect.object;

import io.github.pgintrospect.name.ObjectRef;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;

/**
 * Questions about the identity, address and comment of any object.
 *
 * <pre>{@code
 * ObjectAddress total = pg.objects().columnAddress("sales.orders", "total");
 * Optional<String> comment = pg.objects().comment(total);
 * }</pre>
 */
public interface DatabaseObjects {
  /** Returns the address of an object that one name stands for. */
  ObjectAddress address(ObjectClass objectClass, ObjectRef object) throws SQLException;

  /** Like {@link #address(ObjectClass, ObjectRef)}, by SQL text. */
  default ObjectAddress address(ObjectClass objectClass, String object) throws SQLException {
    return address(objectClass, ObjectRef.sql(object));
  }

  /**
   * Returns the address of any object, like {@code pg_get_object_address}. This waits while another
   * transaction holds an exclusive lock on the object.
   *
   * @param type the server's word for the kind, such as {@code role} or {@code table constraint}
   * @param names the exact parts of its name
   * @param arguments argument types, for the kinds that have them
   */
  ObjectAddress address(String type, List<String> names, List<String> arguments)
      throws SQLException;

  /** Returns the address of a column. */
  ObjectAddress columnAddress(ObjectRef table, String column) throws SQLException;

  /** Like {@link #columnAddress(ObjectRef, String)}, by SQL text. */
  default ObjectAddress columnAddress(String table, String column) throws SQLException {
    return columnAddress(ObjectRef.sql(table), column);
  }

  /** Returns the names of the object at an address, or fails with 42704 if there is none. */
  ObjectIdentity identify(ObjectAddress address) throws SQLException;

  /** Returns the comment on any object: a column, one of this database, or a shared one. */
  Optional<String> comment(ObjectAddress address) throws SQLException;

  /** Returns the comment on an object that one name stands for. */
  Optional<String> comment(ObjectClass objectClass, ObjectRef object) throws SQLException;

  /** Like {@link #comment(ObjectClass, ObjectRef)}, by SQL text. */
  default Optional<String> comment(ObjectClass objectClass, String object) throws SQLException {
    return comment(objectClass, ObjectRef.sql(object));
  }

  /** Returns the sorted names of the server's databases, templates included. Never cached. */
  List<String> databases() throws SQLException;

  /** Returns the sorted names of the current database's schemas, the system's too. Never cached. */
  List<String> schemas() throws SQLException;
}
