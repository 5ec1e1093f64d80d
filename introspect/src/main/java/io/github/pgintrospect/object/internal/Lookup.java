package io.github.pgintrospect.object.internal;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.name.Identifiers;
import io.github.pgintrospect.name.ObjectRef;
import io.github.pgintrospect.object.ObjectAddress;
import java.sql.SQLException;
import java.util.List;

/** Resolves the references that no single input function of the server reads. */
public final class Lookup {
  /** SQL for the OID of a routine, given as one parameter with or without its argument types. */
  public static final String ROUTINE_OID =
      """
      (SELECT CASE WHEN t ~ '[)][[:space:]]*$' THEN regprocedurein(t::cstring)::oid
                   ELSE regprocin(t::cstring)::oid END FROM (SELECT ?::text AS t) t)
      """;

  static final Query<ObjectAddress> ADDRESS =
      Query.cached(
          "SELECT * FROM pg_get_object_address(?::text, ?::text[], ?::text[])",
          rows ->
              new ObjectAddress(
                  rows.one().number("classid"), rows.number("objid"), rows.integer("objsubid")));

  private Lookup() {}

  /** The OID of an object of a type such as "tablespace". A given OID is not checked. */
  public static long oid(Catalog catalog, String type, ObjectRef object) throws SQLException {
    return object instanceof ObjectRef.ByOid given
        ? given.oid()
        : catalog.ask(ADDRESS, type, Identifiers.parse(object.toString()), List.of()).objectOid();
  }
}
