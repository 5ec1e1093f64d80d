package io.github.pgintrospect.internal.query;

import io.github.pgintrospect.name.Identifiers;
import java.sql.SQLException;
import java.util.List;
import java.util.Locale;
import java.util.StringJoiner;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Statements that go around our own, so that these leave nothing behind. None of them calls a
 * function or needs a privilege.
 */
@SuppressWarnings("ImmutableEnumChecker") // the lists come from List.of
enum Scope {
  /** On an idle connection, a query is its own transaction. */
  NONE(List.of(), List.of()),

  /** A serializable read could make other sessions' transactions fail. */
  TRANSACTION(List.of("BEGIN ISOLATION LEVEL READ COMMITTED READ ONLY"), List.of("ROLLBACK")),

  SNAPSHOT(List.of("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"), List.of("ROLLBACK")),

  /**
   * Inside a transaction a backend may not yet have noticed other sessions' commits, and {@code
   * has_table_privilege} can repeat an answer from before a REVOKE. It catches up whenever it
   * parses a relation's name, whatever locks it holds. A WITH query that is not used is parsed but
   * never checked for privileges.
   */
  SAVEPOINT(
      List.of(
          "SAVEPOINT pgintrospect", "WITH unused AS (SELECT FROM pg_catalog.pg_ts_parser) SELECT"),
      List.of("ROLLBACK TO SAVEPOINT pgintrospect", "RELEASE pgintrospect"));

  private static final Pattern SCHEMA = Pattern.compile("\"((?:[^\"]|\"\")*+)\"|[^,\\s]+");

  /** Never run by name: a name can be lost, and its statement is not parsed again. */
  final List<String> opening;

  final List<String> undoing;

  Scope(List<String> opening, List<String> undoing) {
    this.opening = opening;
    this.undoing = undoing;
  }

  /** The statement that does what {@code set_config(name, value, true)} does. */
  static String setLocal(String name, String value) throws SQLException {
    if (!name.equals("search_path")) {
      return "SET LOCAL \"" + name + "\" = " + Identifiers.quoteLiteral(Exchange.text(value));
    }
    StringJoiner schemas = new StringJoiner(", ").setEmptyValue("''");
    for (Matcher schema = SCHEMA.matcher(Exchange.text(value)); schema.find(); ) {
      String quoted = schema.group(1);
      schemas.add(
          Identifiers.quoteLiteral(
              quoted == null
                  ? schema.group().toLowerCase(Locale.ROOT)
                  : quoted.replace("\"\"", "\"")));
    }
    // pgjdbc discards the application's prepared statements if it reads the name in a SET.
    return "SET LOCAL U&\"search\\005Fpath\" = " + schemas;
  }
}
