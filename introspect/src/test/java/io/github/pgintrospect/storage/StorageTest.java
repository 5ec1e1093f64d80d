package io.github.pgintrospect.storage;

import static io.github.pgintrospect.object.Failures.assertState;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.name.ObjectRef;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@PostgresTest
class StorageTest {
  private static Connection admin;
  private static Storage storage;

  @BeforeAll
  static void schema(Database db) throws SQLException {
    db.execute(
        """
        CREATE TABLE p (a int PRIMARY KEY, b text) PARTITION BY RANGE (a);
        CREATE UNLOGGED TABLE "П 1" PARTITION OF p FOR VALUES FROM (0) TO (900)
          WITH (fillfactor = 60, autovacuum_enabled = off, toast.autovacuum_enabled = off);
        CREATE TABLE rest PARTITION OF p DEFAULT PARTITION BY RANGE (a);
        CREATE TABLE leaf PARTITION OF rest DEFAULT WITH (autovacuum_enabled = off);
        INSERT INTO p SELECT generate_series(1, 2000), 'x'
        """);
    db.execute("VACUUM p");
    admin = db.connect();
    storage = Introspector.of(admin).storage();
  }

  @Test
  void relationSizesEqualTheServers() throws SQLException {
    RelationSize size = storage.size("\"П 1\"");
    assertThat(
            List.of(
                size.main(),
                size.freeSpaceMap(),
                size.visibilityMap(),
                size.initFork(),
                size.table(),
                size.indexes(),
                size.total()))
        .map(String::valueOf)
        .isEqualTo(
            Sql.rows(
                    admin,
                    """
                    SELECT pg_relation_size(r), pg_relation_size(r, 'fsm'), pg_relation_size(r, 'vm'),
                           pg_relation_size(r, 'init'), pg_table_size(r), pg_indexes_size(r),
                           pg_total_relation_size(r) FROM CAST('"П 1"' AS regclass) r
                    """)
                .get(0));
    assertThat(storage.size("p").total()).isZero();
    assertThat(storage.sizeWithPartitions("p").total())
        .isEqualTo(
            Sql.number(
                admin, "SELECT sum(pg_total_relation_size(relid)) FROM pg_partition_tree('p')"));
    assertState("42P01", "OID 7", () -> storage.size(ObjectRef.oid(7)));
  }

  @Test
  void databaseAndTablespaceSizesEqualTheServers(Database db) throws SQLException {
    // Background processes may add a few files between two readings.
    long slack = 1 << 19;
    assertThat(storage.databaseSize())
        .isCloseTo(Sql.number(admin, "SELECT pg_database_size(current_database())"), within(slack))
        .isCloseTo(storage.databaseSize(db.name()), within(slack));
    assertThat(storage.databaseSize("template0"))
        .isEqualTo(Sql.number(admin, "SELECT pg_database_size('template0')"));
    assertThat(storage.tablespaceSize("pg_default"))
        .isCloseTo(Sql.number(admin, "SELECT pg_tablespace_size('pg_default')"), within(slack));
    assertState("3D000", "absent", () -> storage.databaseSize("absent"));
    assertState("3D000", "OID 7", () -> storage.databaseSize(ObjectRef.oid(7)));
    assertState("42704", "OID 7", () -> storage.tablespaceSize(ObjectRef.oid(7)));
  }

  @Test
  void sizesConvertToWordsAndBack() throws SQLException {
    for (long bytes : List.of(0L, 10240L, -123456789L, Long.MAX_VALUE)) {
      assertThat(storage.formatSize(bytes))
          .isEqualTo(Sql.text(admin, "SELECT pg_size_pretty(?)", bytes));
    }
    assertThat(storage.parseSize("1.5 GB"))
        .isEqualTo(Sql.number(admin, "SELECT pg_size_bytes('1.5 GB')"));
    assertState("22023", "much", () -> storage.parseSize("much"));
  }

  @Test
  void optionsEqualTheServersWithThoseOfToast() throws SQLException {
    List<List<String>> expected =
        Sql.rows(
            admin,
            "SELECT o.* FROM pg_class, pg_options_to_table(reloptions) o WHERE relname = 'П 1'");
    expected.add(List.of("toast.autovacuum_enabled", "off"));
    assertThat(storage.options("\"П 1\"").entrySet())
        .map(e -> List.of(e.getKey(), e.getValue()))
        .isEqualTo(expected);
    assertThat(storage.options("p")).isEmpty();
    Sql.execute(admin, "ALTER TABLE leaf ALTER b SET (n_distinct = -0.5)");
    assertThat(storage.columnOptions("leaf", "b")).isEqualTo(Map.of("n_distinct", "-0.5"));
    assertThat(storage.columnOptions("leaf", "a")).isEmpty();
    assertState("42703", "B", () -> storage.columnOptions("leaf", "B"));
  }

  @Test
  void aTablespaceShowsItsPlaceAndItsDatabases(Database db, @TempDir Path place)
      throws SQLException {
    Sql.execute(
        admin, "CREATE TABLESPACE \"Fa.st\" LOCATION '" + place + "' WITH (seq_page_cost = 2)");
    try {
      Tablespace space = storage.tablespace("\"Fa.st\"");
      assertThat(space.location())
          .contains(Sql.text(admin, "SELECT pg_tablespace_location(?)", space.oid()));
      assertThat(space.options()).isEqualTo(Map.of("seq_page_cost", "2"));
      assertThat(storage.tablespaces())
          .map(t -> t.location().isPresent())
          .containsExactly(true, false, false);
      assertThat(storage.databasesIn("\"Fa.st\"")).isEmpty();
      Sql.execute(admin, "CREATE TABLE placed () TABLESPACE \"Fa.st\"");
      assertThat(storage.databasesIn(ObjectRef.oid(space.oid())))
          .containsExactly(db.name())
          .isEqualTo(
              Sql.column(
                  admin,
                  "SELECT datname FROM pg_tablespace_databases(?::oid) o JOIN pg_database ON oid = o",
                  space.oid()));
    } finally {
      Sql.execute(admin, "DROP TABLE IF EXISTS placed");
      Sql.execute(admin, "DROP TABLESPACE \"Fa.st\"");
    }
    assertState("42704", "Fa.st", () -> storage.databasesIn("\"Fa.st\""));
  }
}
