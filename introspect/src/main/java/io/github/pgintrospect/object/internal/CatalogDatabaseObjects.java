package io.github.pgintrospect.object.internal;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.name.ObjectRef;
import io.github.pgintrospect.object.DatabaseObjects;
import io.github.pgintrospect.object.ObjectAddress;
import io.github.pgintrospect.object.ObjectClass;
import io.github.pgintrospect.object.ObjectIdentity;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;

/** Answers from the catalog. */
public record CatalogDatabaseObjects(Catalog catalog) implements DatabaseObjects {
  /** The OID of pg_largeobject. Large objects come and go without DDL, so none is cached. */
  private static final long LARGE_OBJECTS = 2613;

  private static final String BY_OID = "?::int8::oid";
  private static final Query<Optional<ObjectAddress>> RELATION =
      row("pg_class", "regclassin(?::text::cstring)");
  private static final Query<Optional<ObjectAddress>> ROUTINE = row("pg_proc", Lookup.ROUTINE_OID);
  private static final Query<Optional<ObjectAddress>> TYPE =
      row("pg_type", "regtypein(?::text::cstring)");
  private static final Query<Optional<ObjectAddress>> SCHEMA =
      row("pg_namespace", "regnamespacein(?::text::cstring)");
  private static final Query<Optional<ObjectAddress>> DATABASE = row("pg_database", BY_OID);
  private static final Query<Optional<ObjectAddress>> TABLESPACE = row("pg_tablespace", BY_OID);
  private static final Query<Optional<ObjectAddress>> EXTENSION = row("pg_extension", BY_OID);

  private static final Query<Optional<Integer>> COLUMN =
      Query.cached(
          """
          SELECT attnum FROM pg_attribute
          WHERE attrelid = ?::int8::oid AND attname = ?::text::name AND NOT attisdropped
          """,
          rows -> rows.first(row -> row.integer("attnum")));

  private record Found(ObjectIdentity identity, Optional<String> comment) {}

  private static final Query<Optional<Found>> OBJECT =
      Query.cached(
          """
          SELECT i.*, a.object_names, a.object_args, pg_describe_object(c, o, s) AS description,
                 COALESCE(
                   (SELECT description FROM pg_description
                    WHERE classoid = c AND objoid = o AND objsubid = s),
                   (SELECT description FROM pg_shdescription
                    WHERE classoid = c AND objoid = o)) AS comment
          FROM (SELECT ?::int8::oid AS c, ?::int8::oid AS o, ?::int4 AS s) given,
               pg_identify_object(c, o, s) i, pg_identify_object_as_address(c, o, s) a
          WHERE i.identity IS NOT NULL
          """,
          rows ->
              rows.first(
                  row ->
                      new Found(
                          new ObjectIdentity(
                              row.text("type"),
                              row.optionalText("schema"),
                              row.optionalText("name"),
                              row.text("identity"),
                              row.text("description"),
                              row.texts("object_names"),
                              row.texts("object_args")),
                          row.optionalText("comment"))));

  private static Query<Optional<ObjectAddress>> row(String table, String oid) {
    return Query.cached(
        "SELECT tableoid, oid FROM " + table + " WHERE oid = " + oid,
        rows -> rows.first(r -> new ObjectAddress(r.number("tableoid"), r.number("oid"), 0)));
  }

  @Override
  public ObjectAddress address(ObjectClass objectClass, ObjectRef object) throws SQLException {
    Optional<ObjectAddress> found =
        switch (objectClass) {
          case RELATION -> catalog.ask(RELATION, object);
          case ROUTINE -> catalog.ask(ROUTINE, object);
          case TYPE -> catalog.ask(TYPE, object);
          case SCHEMA -> catalog.ask(SCHEMA, object);
          case DATABASE -> catalog.ask(DATABASE, Lookup.oid(catalog, "database", object));
          case TABLESPACE -> catalog.ask(TABLESPACE, Lookup.oid(catalog, "tablespace", object));
          case EXTENSION -> catalog.ask(EXTENSION, Lookup.oid(catalog, "extension", object));
        };
    return found.orElseThrow(() -> Missing.valueOf(objectClass.name()).named(object));
  }

  @Override
  public ObjectAddress address(String type, List<String> names, List<String> arguments)
      throws SQLException {
    return (type.equals("large object") ? catalog.fresh() : catalog)
        .ask(Lookup.ADDRESS, type, List.copyOf(names), List.copyOf(arguments));
  }

  @Override
  public ObjectAddress columnAddress(ObjectRef table, String column) throws SQLException {
    ObjectAddress whole = address(ObjectClass.RELATION, table);
    int number =
        catalog
            .ask(COLUMN, whole.objectOid(), column)
            .orElseThrow(() -> Missing.column(table, column));
    return new ObjectAddress(whole.classOid(), whole.objectOid(), number);
  }

  @Override
  public ObjectIdentity identify(ObjectAddress address) throws SQLException {
    return find(address).identity();
  }

  @Override
  public Optional<String> comment(ObjectAddress address) throws SQLException {
    return find(address).comment();
  }

  @Override
  public Optional<String> comment(ObjectClass objectClass, ObjectRef object) throws SQLException {
    return comment(address(objectClass, object));
  }

  private Found find(ObjectAddress address) throws SQLException {
    Optional<Found> found;
    try {
      found =
          (address.classOid() == LARGE_OBJECTS ? catalog.fresh() : catalog)
              .ask(OBJECT, address.classOid(), address.objectOid(), address.subId());
    } catch (SQLException e) {
      // An internal error is how servers report an unknown class, and before 14 a missing object.
      if (!"XX000".equals(e.getSQLState()) && !"42704".equals(e.getSQLState())) {
        throw e;
      }
      SQLException missing = Missing.OBJECT.named(address);
      missing.initCause(e);
      throw missing;
    }
    return found.orElseThrow(() -> Missing.OBJECT.named(address));
  }
}
