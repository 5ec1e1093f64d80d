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

  private static final Query<ObjectAddress> ADDRESS =
      Query.cached(
          "SELECT * FROM pg_get_object_address(?::text, ?::text[], ?::text[])",
          rows ->
              new ObjectAddress(
                  rows.one().number("classid"), rows.number("objid"), rows.integer("objsubid")));

  private static final Query<Optional<Integer>> COLUMN =
      Query.cached(
          """
          SELECT attnum FROM pg_attribute
          WHERE attrelid = ?::int8::oid AND attname = ?::text::name AND NOT attisdropped
          """,
          rows -> rows.first(row -> row.integer("attnum")));

  private static final String EXISTING =
      """
      FROM (SELECT ?::int8::oid AS c, ?::int8::oid AS o, ?::int4 AS s) given,
           pg_identify_object(c, o, s) i, pg_identify_object_as_address(c, o, s) a
      WHERE i.identity IS NOT NULL
      """;

  // Live, because the description is in the language of lc_messages.
  private static final Query<Optional<ObjectIdentity>> IDENTITY =
      Query.live(
          "SELECT i.*, a.object_names, a.object_args, pg_describe_object(c, o, s) AS description "
              + EXISTING,
          rows ->
              rows.first(
                  row ->
                      new ObjectIdentity(
                          row.text("type"),
                          row.optionalText("schema"),
                          row.optionalText("name"),
                          row.text("identity"),
                          row.text("description"),
                          row.texts("object_names"),
                          row.texts("object_args"))));

  private static final Query<List<String>> DATABASES =
      Query.live(
          "SELECT datname FROM pg_database ORDER BY 1",
          rows -> rows.list(row -> row.text("datname")));
  private static final Query<List<String>> SCHEMAS =
      Query.live(
          "SELECT nspname FROM pg_namespace ORDER BY 1",
          rows -> rows.list(row -> row.text("nspname")));

  private record Comment(Optional<String> text) {}

  private static final Query<Optional<Comment>> COMMENT =
      Query.cached(
          """
          SELECT COALESCE(
            (SELECT description FROM pg_description
             WHERE classoid = c AND objoid = o AND objsubid = s),
            (SELECT description FROM pg_shdescription WHERE classoid = c AND objoid = o)) AS comment
          """
              + EXISTING,
          rows -> rows.first(row -> new Comment(row.optionalText("comment"))));

  @Override
  public ObjectAddress address(ObjectClass objectClass, ObjectRef object) throws SQLException {
    NameLookup.Found found = NameLookup.get(catalog, objectClass, object);
    return new ObjectAddress(found.classOid(), found.oid(), 0);
  }

  @Override
  public ObjectAddress address(String type, List<String> names, List<String> arguments)
      throws SQLException {
    return (type.equals("large object") ? catalog.fresh() : catalog)
        .ask(ADDRESS, type, List.copyOf(names), List.copyOf(arguments));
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
    return ask(IDENTITY, address);
  }

  @Override
  public Optional<String> comment(ObjectAddress address) throws SQLException {
    return ask(COMMENT, address).text();
  }

  @Override
  public Optional<String> comment(ObjectClass objectClass, ObjectRef object) throws SQLException {
    return comment(address(objectClass, object));
  }

  private <T> T ask(Query<Optional<T>> query, ObjectAddress address) throws SQLException {
    Optional<T> found;
    try {
      found =
          (address.classOid() == LARGE_OBJECTS ? catalog.fresh() : catalog)
              .ask(query, address.classOid(), address.objectOid(), address.subId());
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

  @Override
  public List<String> databases() throws SQLException {
    return catalog.ask(DATABASES);
  }

  @Override
  public List<String> schemas() throws SQLException {
    return catalog.ask(SCHEMAS);
  }
}
