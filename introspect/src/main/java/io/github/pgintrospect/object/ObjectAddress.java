package io.github.pgintrospect.object;

/**
 * Where the catalog keeps an object, in the form that {@code pg_depend} uses.
 *
 * @param classOid the OID of the catalog table, such as that of {@code pg_class}
 * @param objectOid the object's OID
 * @param subId a column's number, or 0 for a whole object
 */
public record ObjectAddress(long classOid, long objectOid, int subId) {}
