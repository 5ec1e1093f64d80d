package io.github.pgintrospect.internal.sql;

import java.sql.SQLSyntaxErrorException;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** What one statement is. A name is the list of its parts, as written and not looked up. */
public sealed interface Command {
  /** Never fails: what it cannot read is {@link Unknown} or {@link Malformed}. */
  static Command of(Tokens statement) {
    return CommandReader.read(statement);
  }

  /** The statement that this one stands around, as EXPLAIN does, or null. */
  default @Nullable Tokens inner() {
    return null;
  }

  /** Whether it needs no privilege of its own. */
  default boolean isFree() {
    return this instanceof Harmless
        || this instanceof Transaction
        || this instanceof Execute
        || this instanceof DiscardAll;
  }

  /** SELECT, TABLE, VALUES, INSERT, UPDATE, DELETE or MERGE: the server's tree says the rest. */
  record Query() implements Command {}

  /** EXPLAIN, which runs its statement only with ANALYZE. */
  record Explain(@Override Tokens inner, boolean runs) implements Command {}

  /** Declares a cursor. */
  record Declare(String cursor, @Override Tokens inner) implements Command {}

  /** Prepares a statement, with the types of its parameters. */
  record Prepare(String name, List<Tokens> types, @Override Tokens inner) implements Command {}

  /** Runs a prepared statement. */
  record Execute(String name, List<Tokens> arguments) implements Command {}

  /** A table that a statement names, without or with ONLY. */
  record Table(List<String> name, boolean descendants) {}

  /** Empties tables. */
  record Truncate(List<Table> tables, boolean cascade, boolean restart) implements Command {}

  /** Locks tables, in a mode such as {@code access share}. */
  record Lock(List<Table> tables, String mode) implements Command {}

  /** Refreshes a materialized view. */
  record Refresh(List<String> view, boolean fills, boolean concurrently) implements Command {}

  /**
   * Copies rows into a table, or out of a table or a query.
   *
   * @param table empty for a query
   * @param columns empty if none are listed
   */
  record Copy(
      List<String> table,
      List<String> columns,
      @Override @Nullable Tokens inner,
      boolean in,
      Place place,
      @Nullable Tokens where)
      implements Command {
    /** The other end of the copy. */
    public enum Place {
      CLIENT,
      FILE,
      PROGRAM
    }
  }

  /** Calls a procedure. The arguments come without their names and without VARIADIC. */
  record Call(List<String> procedure, List<Tokens> arguments) implements Command {}

  /** JDBC's escape for a call. By default pgjdbc sends the query, which suits only a function. */
  record CallEscape(Tokens asQuery, Tokens asCall) implements Command {}

  /**
   * SET or RESET.
   *
   * @param name in lower case, as the server lists it: also {@code role}, {@code
   *     session_authorization}, and {@code all} for RESET ALL
   * @param values empty for the default
   */
  record Setting(String name, List<String> values, boolean local) implements Command {}

  /** SET CONSTRAINTS, with no names for ALL. */
  record Constraints(List<List<String>> names) implements Command {}

  /** Puts the session back as it began. */
  record DiscardAll() implements Command {}

  /** An anonymous block. */
  record Do(String language, String body) implements Command {}

  /** Controls the transaction. */
  enum Transaction implements Command {
    BEGIN,
    COMMIT,
    ROLLBACK,
    SAVEPOINT,
    RELEASE,
    ROLLBACK_TO,
    PREPARE,
    /** COMMIT PREPARED or ROLLBACK PREPARED. */
    END_PREPARED
  }

  /** Needs no privilege of its own, as SHOW, LISTEN and FETCH. */
  record Harmless() implements Command {}

  /**
   * Makes, changes, drops or maintains an object, which as a rule takes its owner.
   *
   * @param words those before the first name, such as {@code DROP TABLE IF EXISTS}
   * @param objects several only for DROP, and none for GRANT and REVOKE
   * @param on the table of a new index, trigger or policy; else empty
   * @param temporary whether it makes a temporary object
   * @param inner the query of a new table or view
   * @param fills whether that query runs
   * @param columns what stands between the parentheses of a new table, item by item
   */
  record Define(
      String words,
      List<List<String>> objects,
      List<String> on,
      boolean temporary,
      @Override @Nullable Tokens inner,
      boolean fills,
      List<Tokens> columns)
      implements Command {
    /** A query whose result has the columns of a new table. */
    public Tokens shape() {
      StringJoiner values = new StringJoiner(", ", "SELECT ", "");
      for (Tokens item : columns) {
        Cursor in = new Cursor(item);
        boolean constraint =
            in.seesAny("constraint", "primary", "unique", "check", "foreign", "exclude");
        Token name = in.next();
        String type =
            in.until(
                    "not",
                    "null",
                    "default",
                    "primary",
                    "unique",
                    "check",
                    "references",
                    "constraint",
                    "generated",
                    "collate",
                    "including",
                    "excluding")
                .text();
        if (name.is("like")) {
          values.add("(NULL::" + type + ").*");
        } else if (!constraint) {
          values.add(
              "NULL::"
                  + (type.matches("(?i)(big|small)?serial\\d?") ? "bigint" : type)
                  + " AS "
                  + name.source());
        }
      }
      return Tokens.of(values.toString());
    }

    /** The tables whose columns a new one takes with LIKE. */
    public List<Table> likes() throws SQLSyntaxErrorException {
      List<Table> tables = new ArrayList<>();
      for (Tokens item : columns) {
        if (item.at(0).is("like")) {
          tables.add(new Table(new Cursor(item, 1).names("."), false));
        }
      }
      return tables;
    }
  }

  /** It starts as a command that is read here, but does not go on as one. */
  record Malformed(String message) implements Command {}

  /** No command starts so. */
  record Unknown() implements Command {}
}
