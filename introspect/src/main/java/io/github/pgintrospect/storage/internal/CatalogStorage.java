package io.github.pgintrospect.storage.internal;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.name.ObjectRef;
import io.github.pgintrospect.object.ObjectAddress;
import io.github.pgintrospect.object.ObjectClass;
import io.github.pgintrospect.object.internal.CatalogDatabaseObjects;
import io.github.pgintrospect.object.internal.Missing;
import io.github.pgintrospect.object.internal.NameLookup;
import io.github.pgintrospect.object.internal.Options;
import io.github.pgintrospect.storage.RelationSize;
import io.github.pgintrospect.storage.Storage;
import io.github.pgintrospect.storage.Tablespace;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Answers from the catalog. */
public record CatalogStorage(Catalog catalog) implements Storage {
  private static final Query<Long> OWN_SIZE =
      Query.live(
          "SELECT pg_database_size(current_database()) AS n", rows -> rows.one().number("n"));
  private static final Query<Optional<Long>> DATABASE_SIZE =
      Query.live(
          "SELECT pg_database_size(oid) AS n FROM pg_database WHERE oid = ?::int8::oid",
          rows -> rows.first(row -> row.number("n")));
  private static final Query<Optional<Long>> TABLESPACE_SIZE =
      Query.live(
          "SELECT pg_tablespace_size(oid) AS n FROM pg_tablespace WHERE oid = ?::int8::oid",
          rows -> rows.first(row -> row.number("n")));

  // pg_partition_tree would keep a lock on every partition at once. A relation that is dropped
  // meanwhile has no size.
  private static final Query<Optional<RelationSize>> SIZE =
      Query.live(
          """
          WITH RECURSIVE tree AS (
            SELECT regclassin(?::text::cstring)::oid AS oid
            UNION ALL
            SELECT c.oid FROM tree t JOIN pg_inherits i ON i.inhparent = t.oid
            JOIN pg_class c ON c.oid = i.inhrelid WHERE ?::bool AND c.relispartition
          )
          SELECT * FROM (
            SELECT sum(pg_relation_size(oid, 'main'))::int8 AS main,
                   sum(pg_relation_size(oid, 'fsm'))::int8 AS fsm,
                   sum(pg_relation_size(oid, 'vm'))::int8 AS vm,
                   sum(pg_relation_size(oid, 'init'))::int8 AS init,
                   sum(pg_table_size(oid))::int8 AS heap,
                   sum(pg_indexes_size(oid))::int8 AS indexes
            FROM tree) sizes
          WHERE sizes IS NOT NULL
          """,
          rows ->
              rows.first(
                  row ->
                      new RelationSize(
                          row.number("main"),
                          row.number("fsm"),
                          row.number("vm"),
                          row.number("init"),
                          row.number("heap"),
                          row.number("indexes"))));

  // Live, so that ever-changing sizes do not crowd the cache.
  private static final Query<String> FORMAT =
      Query.live("SELECT pg_size_pretty(?::int8) AS size", rows -> rows.one().text("size"));
  private static final Query<Long> PARSE =
      Query.live("SELECT pg_size_bytes(?::text) AS n", rows -> rows.one().number("n"));

  private static final Query<Optional<Map<String, String>>> OPTIONS =
      Query.cached(
          """
          SELECT c.reloptions || ARRAY(SELECT 'toast.' || o FROM unnest(t.reloptions) o) AS options
          FROM pg_class c LEFT JOIN pg_class t ON t.oid = c.reltoastrelid
          WHERE c.oid = regclassin(?::text::cstring)
          """,
          rows -> rows.first(row -> Options.parse(row.texts("options"))));

  private static final Query<Optional<Map<String, String>>> COLUMN_OPTIONS =
      Query.cached(
          """
          SELECT ARRAY(SELECT o FROM unnest(attoptions) o WHERE o !~ '^pg_attver=') AS attoptions
          FROM pg_attribute WHERE attrelid = ?::int8::oid AND attnum = ?::int4
          """,
          rows -> rows.first(row -> Options.parse(row.texts("attoptions"))));

  // Live, because a location is a link in the file system.
  private static final Query<List<Tablespace>> TABLESPACES =
      Query.live(
          """
          SELECT oid, spcname, pg_get_userbyid(spcowner) AS owner, spcoptions,
                 pg_tablespace_location(oid) AS location
          FROM pg_tablespace ORDER BY spcname
          """,
          rows ->
              rows.list(
                  row ->
                      new Tablespace(
                          row.number("oid"),
                          row.text("spcname"),
                          row.text("owner"),
                          row.optionalText("location").filter(path -> !path.isEmpty()),
                          Options.parse(row.texts("spcoptions")))));

  private static final Query<List<String>> DATABASES =
      Query.live(
          """
          SELECT datname FROM pg_tablespace_databases(?::int8::oid) used
          JOIN pg_database d ON d.oid = used ORDER BY datname
          """,
          rows -> rows.list(row -> row.text("datname")));

  @Override
  public long databaseSize() throws SQLException {
    return catalog.ask(OWN_SIZE);
  }

  @Override
  public long databaseSize(ObjectRef database) throws SQLException {
    return catalog
        .ask(DATABASE_SIZE, NameLookup.get(catalog, ObjectClass.DATABASE, database).oid())
        .orElseThrow(() -> Missing.DATABASE.named(database));
  }

  @Override
  public long tablespaceSize(ObjectRef tablespace) throws SQLException {
    return catalog
        .ask(TABLESPACE_SIZE, NameLookup.get(catalog, ObjectClass.TABLESPACE, tablespace).oid())
        .orElseThrow(() -> Missing.TABLESPACE.named(tablespace));
  }

  @Override
  public RelationSize size(ObjectRef relation) throws SQLException {
    return catalog.ask(SIZE, relation, false).orElseThrow(() -> Missing.RELATION.named(relation));
  }

  @Override
  public RelationSize sizeWithPartitions(ObjectRef relation) throws SQLException {
    return catalog.ask(SIZE, relation, true).orElseThrow(() -> Missing.RELATION.named(relation));
  }

  @Override
  public String formatSize(long bytes) throws SQLException {
    return catalog.ask(FORMAT, bytes);
  }

  @Override
  public long parseSize(String size) throws SQLException {
    return catalog.ask(PARSE, size);
  }

  @Override
  public Map<String, String> options(ObjectRef relation) throws SQLException {
    return catalog.ask(OPTIONS, relation).orElseThrow(() -> Missing.RELATION.named(relation));
  }

  @Override
  public Map<String, String> columnOptions(ObjectRef relation, String column) throws SQLException {
    ObjectAddress address = new CatalogDatabaseObjects(catalog).columnAddress(relation, column);
    return catalog
        .ask(COLUMN_OPTIONS, address.objectOid(), address.subId())
        .orElseThrow(() -> Missing.column(relation, column));
  }

  @Override
  public List<Tablespace> tablespaces() throws SQLException {
    return catalog.ask(TABLESPACES);
  }

  @Override
  public Tablespace tablespace(ObjectRef tablespace) throws SQLException {
    long oid = NameLookup.get(catalog, ObjectClass.TABLESPACE, tablespace).oid();
    return tablespaces().stream()
        .filter(candidate -> candidate.oid() == oid)
        .findFirst()
        .orElseThrow(() -> Missing.TABLESPACE.named(tablespace));
  }

  @Override
  public List<String> databasesIn(ObjectRef tablespace) throws SQLException {
    return catalog.ask(DATABASES, tablespace(tablespace).oid());
  }
}
