package io.github.pgintrospect.table;

import static io.github.pgintrospect.object.Failures.assertState;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.name.QualifiedName;
import io.github.pgintrospect.table.ForeignKey.Action;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.RoundTrips;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

@PostgresTest
class IndexesAndConstraintsTest {
  private static Connection admin;
  private static Tables tables;

  @BeforeAll
  static void schema(Database db) throws SQLException {
    db.execute(
        """
        CREATE TABLE t (a int, "B b" text, p point, PRIMARY KEY ("B b", a));
        CREATE UNIQUE INDEX "Part.ial" ON t (a DESC, lower("B b")) INCLUDE (p) WHERE a > 0;
        CREATE INDEX near ON t USING gist (p); CREATE INDEX hashed ON t USING hash (a);
        CREATE TABLE u (x int NOT NULL, y text, CONSTRAINT fk FOREIGN KEY (y, x) REFERENCES t);
        ALTER TABLE u ADD CONSTRAINT big CHECK (x > 1) NOT VALID; CREATE TABLE plain ();
        CREATE SCHEMA farm; CREATE SCHEMA bare; SET search_path = farm;
        CREATE TABLE barn (id int PRIMARY KEY CHECK (id > 0)) PARTITION BY RANGE (id);
        CREATE TABLE barn_1 PARTITION OF barn (CONSTRAINT small CHECK (id < 99)) DEFAULT;
        CREATE TABLE cow (barn int REFERENCES barn); CREATE VIEW herd AS TABLE cow;
        CREATE INDEX own ON barn_1 (id)
        """);
    admin = db.connect();
    tables = Introspector.of(admin).tables();
  }

  private static <E extends Enum<E>> void assertProperties(Set<E> actual, E[] all, String callStart)
      throws SQLException {
    for (E property : all) {
      String name = property.name().toLowerCase(Locale.ROOT);
      assertThat(actual.contains(property))
          .as(callStart + name)
          .isEqualTo(Sql.bool(admin, "SELECT " + callStart + ", ?) IS TRUE", name));
    }
  }

  @Test
  void propertiesEqualTheServers() throws SQLException {
    Set<Enum<?>> seen = new HashSet<>();
    for (Index index : tables.indexes("t")) {
      assertProperties(
          index.properties(), Index.Property.values(), "pg_index_has_property(" + index.oid());
      seen.addAll(index.properties());
      int number = 0;
      for (IndexColumn column : index.columns()) {
        String arguments = index.oid() + ", " + ++number;
        assertProperties(
            column.properties(),
            IndexColumn.Property.values(),
            "pg_index_column_has_property(" + arguments);
        assertThat(column.expression())
            .isEqualTo(Sql.text(admin, "SELECT pg_get_indexdef(" + arguments + ", false)"));
        seen.addAll(column.properties());
      }
    }
    for (List<String> method :
        Sql.rows(admin, "SELECT amname, oid FROM pg_am WHERE amtype = 'i'")) {
      Set<AccessMethodProperty> properties = tables.accessMethodProperties(method.get(0));
      assertProperties(
          properties, AccessMethodProperty.values(), "pg_indexam_has_property(" + method.get(1));
      seen.addAll(properties);
    }
    // A misspelt property would be NULL everywhere.
    assertThat(seen)
        .contains(Index.Property.values())
        .contains(IndexColumn.Property.values())
        .contains(AccessMethodProperty.values());
  }

  @Test
  void anIndexIsDescribed() throws SQLException {
    Index index = tables.index("\"Part.ial\"");
    assertThat(List.of(index.unique(), index.primary(), index.valid()))
        .containsExactly(true, false, true);
    assertThat(index.table()).isEqualTo(new QualifiedName("public", "t"));
    assertThat(index.predicate()).contains("(a > 0)");
    assertThat(index.columns()).map(IndexColumn::key).containsExactly(true, true, false);
    assertThat(tables.indexes("t"))
        .map(Index::accessMethod)
        .containsExactly("btree", "hash", "gist", "btree");
    assertThat(tables.indexes("plain")).isEmpty();
    assertState("42P01", "plain", () -> tables.index("plain"));
    assertState("42704", "heap", () -> tables.accessMethodProperties("heap"));
  }

  @Test
  void constraintsKeepTheOrderOfTheirKeys() throws SQLException {
    assertThat(tables.constraints("u"))
        .extracting(
            Constraint::kind,
            Constraint::columns,
            Constraint::referencedColumns,
            Constraint::validated,
            Constraint::definition)
        .containsExactly(
            tuple(
                Constraint.Kind.CHECK, List.of("x"), List.of(), false, "CHECK ((x > 1)) NOT VALID"),
            tuple(
                Constraint.Kind.FOREIGN_KEY,
                List.of("y", "x"),
                List.of("B b", "a"),
                true,
                "FOREIGN KEY (y, x) REFERENCES t(\"B b\", a)"));
    assertThat(tables.constraints("u").get(1).referencedTable()).contains(tables.get("t").name());
    assertThat(tables.constraints("plain")).isEmpty();
  }

  @Test
  void catalogForeignKeysEqualTheServersFrom14(Database db) throws SQLException {
    if (db.major() < 14) {
      assertState("0A000", "14", tables::catalogForeignKeys);
      return;
    }
    assertThat(tables.catalogForeignKeys())
        .map(
            k ->
                List.of(
                    k.table(),
                    "{" + String.join(",", k.columns()) + "}",
                    k.referencedTable(),
                    "{" + String.join(",", k.referencedColumns()) + "}",
                    k.array() ? "t" : "f",
                    k.optional() ? "t" : "f"))
        .isEqualTo(Sql.rows(admin, "SELECT * FROM pg_get_catalog_foreign_keys()"));
  }

  @Test
  void aPrimaryKeyIsFoundOrAbsent() throws SQLException {
    assertThat(tables.primaryKey("t")).map(Constraint::columns).contains(List.of("B b", "a"));
    assertThat(tables.primaryKey("u")).isEmpty();
    assertState("42P01", "nowhere", () -> tables.primaryKey("nowhere"));
  }

  @Test
  void aForeignKeyHasItsActionsAndDeferrability(Database db) throws SQLException {
    List<String> timings = List.of("", "DEFERRABLE", "MATCH FULL INITIALLY DEFERRED");
    Action[] actions = Action.values();
    for (int i = 0; i < actions.length; i++) {
      Action update = actions[i];
      Action delete = actions[(i + 1) % actions.length];
      String timing = timings.get(i % 3);
      boolean full = timing.startsWith("MATCH");
      boolean some = delete == Action.SET_NULL && db.major() >= 15;
      Sql.execute(
          admin,
          "CREATE TABLE f%d (x int, y text, FOREIGN KEY (y, x) REFERENCES t %s ON UPDATE %s ON DELETE %s %s %s)"
              .formatted(
                  i,
                  full ? "MATCH FULL" : "",
                  update.name().replace('_', ' '),
                  delete.name().replace('_', ' '),
                  some ? "(x)" : "",
                  timing.replace("MATCH FULL", "")));
      List<String> set =
          some ? List.of("x") : delete.name().startsWith("SET") ? List.of("y", "x") : List.of();
      Constraint key = tables.constraints("f" + i).get(0);
      assertThat(key.foreignKey()).contains(new ForeignKey(update, delete, set, full));
      assertThat(key.deferrable()).isEqualTo(!timing.isEmpty());
      assertThat(key.initiallyDeferred()).isEqualTo(timing.endsWith("DEFERRED"));
    }
    assertThat(tables.primaryKey("t").orElseThrow().foreignKey()).isEmpty();
  }

  @Test
  void theCopiesForPartitionsAreMarked() throws SQLException {
    assertThat(tables.constraints("farm.cow"))
        .extracting(key -> key.referencedTable().orElseThrow().name(), Constraint::partitionCopy)
        .containsExactlyInAnyOrder(tuple("barn", false), tuple("barn_1", true));
    assertThat(tables.constraints("farm.barn")).noneMatch(Constraint::partitionCopy);
    assertThat(tables.constraints("farm.barn_1"))
        .extracting(Constraint::name, Constraint::partitionCopy)
        .containsExactly(
            tuple("barn_1_pkey", true), tuple("barn_id_check", true), tuple("small", false));
    assertThat(tables.indexes("farm.barn_1"))
        .map(Index::partitionCopy)
        .containsExactly(true, false);
  }

  @Test
  void aWholeSchemaTakesOneQueryAndEqualsItsTables(Database db) throws SQLException {
    Tables counted = Introspector.of(db.connectAs("postgres", RoundTrips.PROPERTY)).tables();
    assertThat(RoundTrips.of(() -> counted.constraintsInSchema("farm"))).isOne();
    assertThat(RoundTrips.of(() -> counted.indexesInSchema("farm"))).isOne();
    List<QualifiedName> names = tables.inSchema("farm").stream().map(Relation::name).toList();
    assertThat(tables.constraintsInSchema("farm").keySet()).containsExactlyElementsOf(names);
    for (QualifiedName name : names) {
      assertThat(tables.constraintsInSchema("farm"))
          .containsEntry(name, tables.constraints(name.toString()));
      assertThat(tables.indexesInSchema("farm"))
          .containsEntry(name, tables.indexes(name.toString()));
    }
    assertThat(tables.indexesInSchema("bare")).isEmpty();
    assertState("3F000", "nowhere", () -> tables.constraintsInSchema("nowhere"));
  }
}
