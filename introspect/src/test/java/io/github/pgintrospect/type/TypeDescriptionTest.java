package io.github.pgintrospect.type;

import static io.github.pgintrospect.object.Failures.assertState;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.name.ObjectRef;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.postgresql.core.BaseConnection;

@PostgresTest
@Tag("core")
class TypeDescriptionTest {
  private static Connection admin;
  private static DataTypes types;

  @BeforeAll
  static void schema(Database db) throws SQLException {
    db.execute(
        """
        CREATE EXTENSION hstore; CREATE EXTENSION citext; CREATE EXTENSION cube;
        CREATE EXTENSION ltree; CREATE EXTENSION seg; CREATE EXTENSION isn;
        CREATE SCHEMA "My.Types";
        CREATE TYPE "My.Types"."Цвет ""x" AS ENUM ('red', 'NULL', 'b,"lue');
        ALTER TYPE "My.Types"."Цвет ""x" ADD VALUE 'first' BEFORE 'red';
        CREATE DOMAIN price AS numeric(8,2) NOT NULL DEFAULT 1 CHECK (VALUE > 0);
        CREATE DOMAIN offer AS price CHECK (VALUE < 9);
        CREATE TYPE span AS RANGE (subtype = float8);
        CREATE TYPE line_item AS (gone int, "Tags" varchar(5)[], cost offer, parts %s[]);
        ALTER TYPE line_item DROP ATTRIBUTE gone; CREATE TYPE nothing AS ();
        CREATE TYPE "Short(";
        CREATE FUNCTION s_in(cstring, oid, int) RETURNS "Short(" LANGUAGE internal STRICT AS 'varcharin';
        CREATE FUNCTION s_out("Short(") RETURNS cstring LANGUAGE internal STRICT AS 'varcharout';
        CREATE FUNCTION "Mod in"(cstring[]) RETURNS int LANGUAGE internal STRICT AS 'numerictypmodin';
        CREATE TYPE "Short(" (input = s_in, output = s_out, typmod_in = "Mod in", like = text);
        """
            .formatted(db.major() >= 11 ? "offer" : "numeric"));
    admin = db.connect();
    types = Introspector.of(admin).types();
  }

  @Test
  void everyBuiltInAndExtensionTypeEqualsTheServersAndPgjdbcsAnswer() throws SQLException {
    List<List<String>> rows =
        Sql.rows(
            admin,
            """
            SELECT t.oid, format_type(t.oid, NULL), format_type(t.oid, -1),
                   CASE WHEN t.oid IN (SELECT typarray FROM pg_type) THEN 'Array'
                        ELSE '{"b":"Base","p":"Pseudo","d":"Domain","e":"Enumeration","r":"Range",
                               "m":"Multirange","c":"Composite"}'::json ->> t.typtype::text END
            FROM pg_type t LEFT JOIN pg_type e ON e.oid = t.typelem
            WHERE t.oid < 10000 OR t.oid > 16383 OR 'd' IN (t.typtype, e.typtype)
            """);
    assertThat(rows).hasSizeGreaterThan(200);
    for (List<String> row : rows) {
      long oid = Long.parseLong(row.get(0));
      DataType type = types.get(ObjectRef.oid(oid));
      assertThat(
              List.of(types.format(oid), type.sql(), type.structure().getClass().getSimpleName()))
          .isEqualTo(row.subList(1, 4));
      assertThat(types.format(oid, -1)).isEqualTo(type.sql());
      assertThat(types.get(type.sql())).isEqualTo(type);
      assertThat(type.jdbcType().getVendorTypeNumber())
          .as(type.sql())
          .isEqualTo(((BaseConnection) admin).getTypeInfo().getSQLType((int) oid));
    }
  }

  @Test
  void formatTellsAnUnknownModifierFromNone() throws SQLException {
    assertThat(types.format(1043, 24)).isEqualTo("character varying(20)");
    assertThat(List.of(types.format(1042), types.format(1042, -1), types.format(1560, -1)))
        .containsExactly("character", "bpchar", "\"bit\"");
    assertState("42704", "OID 0", () -> types.format(0));
    assertState("42704", "OID 4294967295", () -> types.get(4294967295L, -1));
    assertState("42704", "missing", () -> types.get("missing(3)"));
    assertState("42601", "syntax", () -> types.get("a b c"));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "int4",
        "INT",
        "float(10)",
        "double precision",
        "dec(7)",
        "numeric( 10 , 3 )",
        "numeric",
        "varchar(20)[]",
        "character varying (7) ARRAY[3]",
        "char",
        "char[]",
        "\"char\"",
        "bpchar",
        "national character",
        "nchar varying",
        "pg_catalog.varchar('9')",
        "bit",
        "\"bit\"",
        "bit array",
        "bit varying(4)",
        "pg_catalog.bit",
        "timestamptz(3)",
        "time(0)",
        "timestamp(2) with time zone",
        "time without time zone",
        "timetz(5)[2][]",
        "interval",
        "interval(2)",
        "interval day to second(3)",
        "interval second(0)[]",
        "Interval Year",
        "varchar /* (1) */ (2) -- (3)\n",
        "\"Short(\"(6,2)",
        "\"Short(\"",
        "cube",
        "isbn13[]"
      })
  void aliasesAndModifiersResolveAsInAColumn(String sql, Database db) throws SQLException {
    assertMatchesColumn(sql);
    if (db.major() >= 17) {
      assertThat((long) types.get(sql).typmod())
          .isEqualTo(Sql.number(admin, "SELECT to_regtypemod(?)", sql));
    }
  }

  @Test
  void everyIntervalRestrictionIsDecoded() throws SQLException {
    for (IntervalFields fields : IntervalFields.values()) {
      assertMatchesColumn("interval " + fields.name().replace('_', ' '));
    }
  }

  private static void assertMatchesColumn(String sql) throws SQLException {
    Sql.execute(admin, "DROP TABLE IF EXISTS t; CREATE TABLE t (c " + sql + ")");
    DataType type = types.get(sql);
    DataType scalar = type.structure() instanceof TypeStructure.Array a ? a.element() : type;
    assertThat(
            Arrays.asList(
                "" + type.oid(),
                "" + type.typmod(),
                type.sql(),
                text(type.length()),
                text(type.precision()),
                text(type.scale()),
                type.intervalFields().map(f -> f.name().replace('_', ' ')).orElse(null)))
        .isEqualTo(
            Sql.rows(
                    admin,
                    """
                    SELECT atttypid, m, format_type(atttypid, m), _pg_char_max_length(s, m),
                           CASE WHEN s = 1700 THEN _pg_numeric_precision(s, m)
                                WHEN format_type(s, m) ~ '[(]' THEN _pg_datetime_precision(s, m) END,
                           CASE WHEN s = 1700 THEN _pg_numeric_scale(s, m) END,
                           substring(_pg_interval_type(s, m), '^[A-Z ]+')
                    FROM pg_attribute, LATERAL (SELECT ?::oid AS s, atttypmod AS m) v
                    WHERE attrelid = 't'::regclass AND attnum = 1
                    """
                        .replace("_pg_", "information_schema._pg_"),
                    scalar.oid())
                .get(0));
  }

  private static String text(OptionalInt value) {
    return value.isPresent() ? "" + value.getAsInt() : null;
  }

  @Test
  void aScaleCanBeNegativeFrom15(Database db) throws SQLException {
    if (db.major() < 15) {
      assertState("22023", "scale", () -> types.get("numeric(5,-2)"));
      return;
    }
    DataType type = types.get("numeric(5,-2)");
    assertThat(type.typmod()).isEqualTo(329730);
    assertThat(type.precision()).hasValue(5);
    assertThat(type.scale()).hasValue(-2);
  }

  @Test
  void nestedDomainsKeepTheirOwnConstraints(Database db) throws SQLException {
    DataType offer = types.get("offer");
    DataType price = types.get("price");
    assertThat(offer.structure())
        .isEqualTo(
            new TypeStructure.Domain(
                price,
                false,
                Optional.of("1"),
                List.of("CHECK (((VALUE)::numeric < (9)::numeric))")));
    assertThat(((TypeStructure.Domain) price.structure()).notNull()).isTrue();
    assertThat(offer.scale()).hasValue(2);
    assertThat(offer.baseType()).isEqualTo(types.get("numeric(8,2)"));
    assertThat(offer.baseType().oid())
        .isEqualTo(db.major() >= 17 ? Sql.number(admin, "SELECT pg_basetype('offer')::oid") : 1700);
  }

  @Test
  void enumsRangesAndCompositesShowTheirParts(Database db) throws SQLException {
    assertThat(types.get(ObjectRef.exact("My.Types", "Цвет \"x")).structure())
        .isEqualTo(new TypeStructure.Enumeration(List.of("first", "red", "NULL", "b,\"lue")));
    assertThat(types.get("span").structure())
        .isEqualTo(new TypeStructure.Range(types.get("float8")));
    assertThat(((TypeStructure.Composite) types.get("line_item").structure()).fields())
        .containsExactly(
            new TypeStructure.Field("Tags", types.get("varchar(5)[]")),
            new TypeStructure.Field("cost", types.get("offer")),
            new TypeStructure.Field(
                "parts", types.get(db.major() >= 11 ? "offer[]" : "numeric[]")));
    if (db.major() >= 14) {
      assertThat(types.get("span_multirange").structure())
          .isEqualTo(new TypeStructure.Multirange(types.get("span")));
    } else {
      assertState("42704", "span_multirange", () -> types.get("span_multirange"));
    }
  }

  @Test
  void namesFollowTheSearchPath(Database db) throws SQLException {
    long oid = types.get("price").oid();
    DataTypes bare = Introspector.of(db.connectAs("postgres", "currentSchema=pg_catalog")).types();
    assertThat(List.of(types.format(oid), bare.format(oid)))
        .containsExactly("price", "public.price");
  }
}
