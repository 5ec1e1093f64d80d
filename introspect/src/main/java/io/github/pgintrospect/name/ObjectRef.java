package io.github.pgintrospect.name;

import java.util.List;
import java.util.Objects;

/**
 * Says which object a call is about: by SQL text, by exact parts or by OID. A call that takes a
 * {@code String} in place of a reference reads it as {@link #sql SQL text}.
 */
public sealed interface ObjectRef {
  /**
   * Refers to an object as SQL would: {@code sales.orders}, {@code "Sales"."Order Lines"}, {@code
   * varchar(20)[]} or {@code f(integer)}. Unquoted names fold to lower case, and the search path
   * resolves a name that has no schema. Malformed text fails the call that uses it.
   */
  static ObjectRef sql(String text) {
    return new ByName(text);
  }

  /** Refers to an object by its exact name, with no folding or quoting and no schema. */
  static ObjectRef exact(String name) {
    return new ByName(Identifiers.quote(name));
  }

  /** Refers to an object by the exact names of its schema and itself. */
  static ObjectRef exact(String schema, String name) {
    return new ByName(Identifiers.quote(schema, name));
  }

  /** Refers to a routine by its exact names and the SQL text of each argument type. */
  static ObjectRef routine(String schema, String name, List<String> argumentTypes) {
    return new ByName(
        Identifiers.quote(schema, name) + "(" + String.join(", ", argumentTypes) + ")");
  }

  /**
   * Refers to an object by OID.
   *
   * @throws IllegalArgumentException unless the OID is an unsigned 32-bit number
   */
  static ObjectRef oid(long oid) {
    return new ByOid(oid);
  }

  /**
   * A reference by name.
   *
   * @param sql the name as SQL text
   */
  record ByName(String sql) implements ObjectRef {
    /** Rejects null. */
    public ByName {
      Objects.requireNonNull(sql, "name");
    }

    /** Returns the SQL text. */
    @Override
    public String toString() {
      return sql;
    }
  }

  /**
   * A reference by OID.
   *
   * @param oid from 0 to 4294967295
   */
  record ByOid(long oid) implements ObjectRef {
    /** Rejects a number that is no OID. */
    public ByOid {
      if (oid >>> 32 != 0) {
        throw new IllegalArgumentException("An OID is from 0 to 4294967295, but got " + oid);
      }
    }

    /** Returns the OID in decimal. */
    @Override
    public String toString() {
      return Long.toString(oid);
    }
  }
}
