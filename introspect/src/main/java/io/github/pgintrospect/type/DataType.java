package io.github.pgintrospect.type;

import io.github.pgintrospect.name.QualifiedName;
import java.sql.JDBCType;
import java.util.Optional;
import java.util.OptionalInt;

/**
 * A type with its modifier. An array has the length, precision, scale and fields of its element,
 * and a domain those of its base.
 *
 * @param oid the type's OID
 * @param typmod the modifier as the catalog stores it, or -1 for none
 * @param name the name in the catalog, such as {@code pg_catalog.int4}
 * @param sql the name with its modifier, as {@code format_type} writes it
 * @param jdbcType what pgjdbc's metadata reports: BIT for boolean, DISTINCT for a domain
 * @param length the declared length of a character or bit string
 * @param precision the declared digits of a numeric, or of the fraction of a second
 * @param scale the declared scale of a numeric, which may be negative
 * @param intervalFields the fields to which an interval is restricted
 * @param structure the kind of type, and what it is made of
 */
public record DataType(
    long oid,
    int typmod,
    QualifiedName name,
    String sql,
    JDBCType jdbcType,
    OptionalInt length,
    OptionalInt precision,
    OptionalInt scale,
    Optional<IntervalFields> intervalFields,
    TypeStructure structure) {

  /** Returns the type beneath all domains, like {@code pg_basetype}. Any other type is its own. */
  public DataType baseType() {
    return structure instanceof TypeStructure.Domain domain ? domain.base().baseType() : this;
  }
}
