package io.github.pgintrospect.type;

import io.github.pgintrospect.name.ObjectRef;
import io.github.pgintrospect.name.QualifiedName;
import java.sql.SQLException;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;

/**
 * Questions about data types and collations. An OID that no type has fails with 42704.
 *
 * <pre>{@code
 * OptionalInt length = pg.types().get("varchar(20)").length(); // 20
 * Map<QualifiedName, List<String>> enums = pg.types().enumsInSchema("sales");
 * }</pre>
 */
public interface DataTypes {
  /**
   * Returns a type's SQL name when its modifier is not known, like {@code format_type(oid, NULL)}.
   * The name is qualified if the search path would not find it.
   */
  String format(long oid) throws SQLException;

  /**
   * Returns a type's SQL name with a modifier, like {@code format_type(oid, typmod)}. The modifier
   * -1 says that there is none, so OID 1042 gives {@code bpchar} here and {@code character} above.
   */
  String format(long oid, int typmod) throws SQLException;

  /**
   * Returns a type and all that it is made of. A name may be any alias and carry modifiers, as in
   * {@code int4}, {@code varchar(20)[]} or {@code timestamptz(3)}.
   */
  DataType get(ObjectRef type) throws SQLException;

  /** Like {@link #get(ObjectRef)}, by SQL text. */
  default DataType get(String type) throws SQLException {
    return get(ObjectRef.sql(type));
  }

  /** Returns a type with a modifier, such as a column's. The modifier -1 is none. */
  DataType get(long oid, int typmod) throws SQLException;

  /** Like {@link #get(ObjectRef)}, but finds nothing if the type or its schema does not exist. */
  Optional<DataType> find(ObjectRef type) throws SQLException;

  /** Like {@link #find(ObjectRef)}, by SQL text. */
  default Optional<DataType> find(String type) throws SQLException {
    return find(ObjectRef.sql(type));
  }

  /**
   * Returns the types of a schema, by name, in one query. The array type that comes with each type
   * and the row types of tables and views are left out.
   */
  List<DataType> inSchema(ObjectRef schema) throws SQLException;

  /** Like {@link #inSchema(ObjectRef)}, by SQL text. */
  default List<DataType> inSchema(String schema) throws SQLException {
    return inSchema(ObjectRef.sql(schema));
  }

  /** Returns the enums of a schema, by name, each with its labels in sort order. */
  default Map<QualifiedName, List<String>> enumsInSchema(ObjectRef schema) throws SQLException {
    Map<QualifiedName, List<String>> enums = new LinkedHashMap<>();
    for (DataType type : inSchema(schema)) {
      if (type.structure() instanceof TypeStructure.Enumeration enumeration) {
        enums.put(type.name(), enumeration.labels());
      }
    }
    return Collections.unmodifiableMap(enums);
  }

  /** Like {@link #enumsInSchema(ObjectRef)}, by SQL text. */
  default Map<QualifiedName, List<String>> enumsInSchema(String schema) throws SQLException {
    return enumsInSchema(ObjectRef.sql(schema));
  }

  /**
   * Returns the type of an SQL expression, like {@code pg_typeof}, without running it. A FROM
   * clause may follow, as in {@code total * 2 FROM orders}. A bare literal counts as {@code text}.
   * The expression is SQL, so never build it from untrusted input.
   */
  DataType typeOf(String expression) throws SQLException;

  /**
   * Returns the collation of an expression written as for {@link #typeOf}, like {@code COLLATION
   * FOR}, or nothing if its operands' collations conflict. A type that has none fails with 42804.
   */
  Optional<Collation> collationOf(String expression) throws SQLException;

  /** Returns whether text is valid input for a type, like {@code pg_input_is_valid}. From 16. */
  boolean isValidInput(String text, ObjectRef type) throws SQLException;

  /** Like {@link #isValidInput(String, ObjectRef)}, by SQL text. */
  default boolean isValidInput(String text, String type) throws SQLException {
    return isValidInput(text, ObjectRef.sql(type));
  }

  /**
   * Returns why text is not valid input for a type, like {@code pg_input_error_info}. From 16. An
   * extension's type that cannot report errors softly throws its error instead.
   */
  Optional<InputError> inputError(String text, ObjectRef type) throws SQLException;

  /** Like {@link #inputError(String, ObjectRef)}, by SQL text. */
  default Optional<InputError> inputError(String text, String type) throws SQLException {
    return inputError(text, ObjectRef.sql(type));
  }

  /** Returns a collation. */
  Collation collation(ObjectRef collation) throws SQLException;

  /** Like {@link #collation(ObjectRef)}, by SQL text. */
  default Collation collation(String collation) throws SQLException {
    return collation(ObjectRef.sql(collation));
  }

  /** Returns the collations, by schema and name. Some may be for other encodings. */
  List<Collation> collations() throws SQLException;

  /** Returns the number of an encoding, like {@code pg_char_to_encoding}. */
  OptionalInt findEncodingNumber(String name) throws SQLException;

  /** Returns the name of an encoding, like {@code pg_encoding_to_char}. */
  Optional<String> findEncodingName(int number) throws SQLException;
}
