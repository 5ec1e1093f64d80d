package io.github.pgintrospect.type;

import static io.github.pgintrospect.object.Failures.assertState;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.name.ObjectRef;
import io.github.pgintrospect.name.QualifiedName;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.RoundTrips;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@PostgresTest
@Tag("core")
class TypesInSchemaTest {
  private static DataTypes types;

  @BeforeAll
  static void schema(Database db) throws SQLException {
    db.execute(
        """
        CREATE SCHEMA zoo; SET search_path = zoo;
        CREATE TYPE diet AS ENUM ('meat', 'plants'); ALTER TYPE diet ADD VALUE 'fish' BEFORE 'meat';
        CREATE TYPE "_Nothing" AS ENUM (); CREATE TYPE shell;
        CREATE TABLE animal (id serial, diet diet); CREATE VIEW shown AS TABLE animal;
        CREATE DOMAIN diets AS diet[]; CREATE TYPE meal AS (who animal, what diets, note varchar(9))
        """);
    types = Introspector.of(db.connectAs("postgres", RoundTrips.PROPERTY)).types();
  }

  @Test
  void theDeclaredTypesComeWholeInOneQuery() throws SQLException {
    assertThat(types.inSchema("zoo"))
        .containsExactly(
            types.get("zoo.\"_Nothing\""),
            types.get("zoo.diet"),
            types.get("zoo.diets"),
            types.get("zoo.meal"));
    assertThat(RoundTrips.of(() -> types.inSchema("zoo"))).isOne();
    assertThat(types.inSchema("pg_catalog"))
        .contains(types.get("int4"), types.get("name"), types.get("int2vector"));
  }

  @Test
  void enumsHaveTheirLabelsInSortOrder() throws SQLException {
    assertThat(types.enumsInSchema("zoo"))
        .containsExactly(
            entry(new QualifiedName("zoo", "_Nothing"), List.of()),
            entry(new QualifiedName("zoo", "diet"), List.of("fish", "meat", "plants")));
  }

  @Test
  void anEmptySchemaIsNotAMissingOne() throws SQLException {
    assertThat(types.inSchema("public")).isEmpty();
    assertState("3F000", "nowhere", () -> types.inSchema("nowhere"));
    assertState("3F000", "7", () -> types.inSchema(ObjectRef.oid(7)));
  }
}
