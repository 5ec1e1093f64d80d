package io.github.pgintrospect.type.internal;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.Rows;
import io.github.pgintrospect.name.ObjectRef;
import io.github.pgintrospect.name.QualifiedName;
import io.github.pgintrospect.object.ObjectClass;
import io.github.pgintrospect.object.internal.Missing;
import io.github.pgintrospect.object.internal.NameLookup;
import io.github.pgintrospect.type.Collation;
import io.github.pgintrospect.type.DataType;
import io.github.pgintrospect.type.DataTypes;
import io.github.pgintrospect.type.InputError;
import java.sql.SQLException;
import java.sql.SQLSyntaxErrorException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;

/** Answers from the catalog. */
public record CatalogDataTypes(Catalog catalog) implements DataTypes {
  private static final Query<Optional<String>> FORMAT =
      Query.cached(
              "SELECT format_type(oid, ?::int4) AS sql FROM pg_type WHERE oid = ?::int8::oid",
              rows -> rows.first(row -> row.text("sql")))
          .core();

  // The caller's SQL must be resolved on the caller's search path, and must not be able to end our
  // savepoint. ts_stat takes one read-only query as a parameter, and needs no optional library.
  private static final Query<Optional<String>> EXPRESSION =
      Query.live(
          """
          SELECT word FROM ts_stat(concat(
            'SELECT pg_catalog.array_to_tsvector(pg_catalog.array_remove(ARRAY[pg_catalog.',
            ?::text, '((SELECT e FROM (SELECT ', ?::text, chr(10), ') q (e) LIMIT 0))::pg_catalog.',
            ?::text, '::pg_catalog.text], NULL))'))
          """,
          rows -> rows.first(row -> row.text("word")));

  // Live, because settings such as DateStyle and the functions in a domain's checks take part.
  private static final Query<Optional<InputError>> INPUT =
      Query.live(
          "SELECT * FROM pg_input_error_info(?::text, ?::text) WHERE message IS NOT NULL",
          rows ->
              rows.first(
                  row ->
                      new InputError(
                          row.text("sql_error_code"),
                          row.text("message"),
                          row.optionalText("detail"),
                          row.optionalText("hint"))));

  private static final Map<String, String> PROVIDERS =
      Map.of("d", "default", "c", "libc", "i", "icu", "b", "builtin");

  private static final Query<List<Collation>> COLLATIONS =
      collationQuery("n.nspname !~ '^pg_temp_'");
  private static final Query<List<Collation>> COLLATION =
      collationQuery("c.oid = regcollationin(?::text::cstring)");

  private static final Query<Integer> ENCODING_NUMBER =
      Query.cached(
          "SELECT pg_char_to_encoding(?::text::name) AS n", rows -> rows.one().integer("n"));
  private static final Query<String> ENCODING_NAME =
      Query.cached("SELECT pg_encoding_to_char(?::int4) AS name", rows -> rows.one().text("name"));

  private static Query<List<Collation>> collationQuery(String condition) {
    return Query.cached(
        """
        SELECT c.oid, n.nspname, c.collname, c.collprovider, c.collisdeterministic,
               COALESCE(#if(LOCALE_COLUMN) c.colllocale, #end
                        #if(ICU_LOCALE_COLUMN) to_jsonb(c) ->> 'colliculocale', -- renamed in 17
                        #end c.collcollate::text) AS locale,
               pg_encoding_to_char(c.collencoding) AS encoding
        FROM pg_collation c JOIN pg_namespace n ON n.oid = c.collnamespace
        WHERE %s ORDER BY n.nspname, c.collname, c.collencoding
        """
            .formatted(condition),
        rows -> rows.list(CatalogDataTypes::readCollation));
  }

  private static Collation readCollation(Rows row) throws SQLException {
    String provider = row.text("collprovider");
    return new Collation(
        row.number("oid"),
        new QualifiedName(row.text("nspname"), row.text("collname")),
        PROVIDERS.getOrDefault(provider, provider),
        row.bool("collisdeterministic"),
        row.optionalText("locale").filter(locale -> !provider.equals("d")),
        row.optionalText("encoding").filter(name -> !name.isEmpty()));
  }

  @Override
  public String format(long oid) throws SQLException {
    return formatWith(oid, Catalog.NULL);
  }

  @Override
  public String format(long oid, int typmod) throws SQLException {
    return formatWith(oid, typmod);
  }

  private String formatWith(long oid, Object typmod) throws SQLException {
    ObjectRef type = ObjectRef.oid(oid);
    return catalog.ask(FORMAT, typmod, oid).orElseThrow(() -> Missing.TYPE.named(type));
  }

  @Override
  public Optional<DataType> find(ObjectRef type) throws SQLException {
    return NameLookup.findForCore(catalog, ObjectClass.TYPE, type).isEmpty()
        ? Optional.empty()
        : Optional.of(get(type));
  }

  @Override
  public DataType get(ObjectRef type) throws SQLException {
    Optional<DataType> found;
    if (type.toString().chars().allMatch(Character::isDigit)) {
      found = catalog.ask(TypeTree.WITH_MODIFIER, type, -1);
    } else if (catalog.has(Feature.TO_REGTYPEMOD)) {
      found = catalog.ask(TypeTree.BY_NAME, type, type);
    } else {
      found = catalog.ask(TypeTree.WITH_MODIFIER, type, ModifierText.typmod(catalog, type));
    }
    return found.orElseThrow(() -> Missing.TYPE.named(type));
  }

  @Override
  public DataType get(long oid, int typmod) throws SQLException {
    ObjectRef type = ObjectRef.oid(oid);
    return catalog
        .ask(TypeTree.WITH_MODIFIER, type, typmod)
        .orElseThrow(() -> Missing.TYPE.named(type));
  }

  @Override
  public List<DataType> inSchema(ObjectRef schema) throws SQLException {
    List<DataType> types = catalog.ask(TypeTree.IN_SCHEMA, schema);
    // The server refuses an unknown name, but takes any OID.
    if (types.isEmpty() && NameLookup.findForCore(catalog, ObjectClass.SCHEMA, schema).isEmpty()) {
      throw Missing.SCHEMA.named(schema);
    }
    return types;
  }

  @Override
  public DataType typeOf(String expression) throws SQLException {
    return get(Long.parseLong(describe("pg_typeof", expression, "oid").orElseThrow()), -1);
  }

  @Override
  public Optional<Collation> collationOf(String expression) throws SQLException {
    Optional<String> name = describe("pg_collation_for", expression, "text");
    return name.isPresent() ? Optional.of(collation(ObjectRef.sql(name.get()))) : Optional.empty();
  }

  private Optional<String> describe(String function, String expression, String resultType)
      throws SQLException {
    // SELECT needs no column, so the server would complain of our own query.
    if (expression.isBlank()) {
      throw new SQLSyntaxErrorException("The expression is empty", "42601");
    }
    return catalog.ask(EXPRESSION, function, expression, resultType);
  }

  @Override
  public boolean isValidInput(String text, ObjectRef type) throws SQLException {
    return inputError(text, type).isEmpty();
  }

  @Override
  public Optional<InputError> inputError(String text, ObjectRef type) throws SQLException {
    catalog.require(Feature.INPUT_VALIDATION);
    String name = type instanceof ObjectRef.ByOid given ? format(given.oid(), -1) : type.toString();
    return catalog.ask(INPUT, text, name);
  }

  @Override
  public Collation collation(ObjectRef collation) throws SQLException {
    return catalog.ask(COLLATION, collation).stream()
        .findFirst()
        .orElseThrow(() -> Missing.COLLATION.named(collation));
  }

  @Override
  public List<Collation> collations() throws SQLException {
    return catalog.ask(COLLATIONS);
  }

  @Override
  public OptionalInt findEncodingNumber(String name) throws SQLException {
    int number = catalog.ask(ENCODING_NUMBER, name);
    return number < 0 ? OptionalInt.empty() : OptionalInt.of(number);
  }

  @Override
  public Optional<String> findEncodingName(int number) throws SQLException {
    return Optional.of(catalog.ask(ENCODING_NAME, number)).filter(name -> !name.isEmpty());
  }
}
