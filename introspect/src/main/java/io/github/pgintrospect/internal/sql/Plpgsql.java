package io.github.pgintrospect.internal.sql;

import java.sql.SQLSyntaxErrorException;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A statement of PL/pgSQL, reduced to the SQL that it sends to the server and the order in which it
 * may do so. An expression is given as its SELECT. Lines count as the server's do.
 */
public sealed interface Plpgsql {
  /**
   * A routine's body.
   *
   * @param columnsFirst whether a column hides a variable of its name
   */
  record Program(Block block, boolean columnsFirst) {}

  /** The error names the line, and quotes nothing. */
  static Program read(String source) throws SQLSyntaxErrorException {
    return new PlpgsqlReader(source).program();
  }

  /** The statements that stand directly in this one. */
  default List<Plpgsql> parts() {
    return List.of();
  }

  /** The variables that it sets. */
  default List<Tokens> into() {
    return List.of();
  }

  /** This statement and all in it. */
  default Stream<Plpgsql> all() {
    return Stream.concat(Stream.of(this), parts().stream().flatMap(Plpgsql::all));
  }

  /** The label is empty if it has none. */
  record Block(
      String label, List<Declaration> declarations, List<Plpgsql> body, List<Handler> handlers)
      implements Plpgsql {
    @Override
    public List<Plpgsql> parts() {
      return Stream.concat(body.stream(), handlers.stream().flatMap(each -> each.body.stream()))
          .toList();
    }
  }

  /**
   * A variable.
   *
   * @param type as written; for an alias, the other variable
   * @param value its first value, or a cursor's query; null if it has none
   * @param arguments those of a cursor
   */
  record Declaration(
      int line,
      String name,
      Declaration.Kind kind,
      Tokens type,
      @Nullable Tokens value,
      List<Declaration> arguments) {
    /** What is declared. */
    public enum Kind {
      VARIABLE,
      ALIAS,
      CURSOR
    }
  }

  /** The conditions are names in lower case, or SQLStates. */
  record Handler(int line, List<String> conditions, List<Plpgsql> body) {}

  /** Runs a statement, which is empty where the values come from elsewhere. */
  record Run(int line, Tokens sql, @Override List<Tokens> into) implements Plpgsql {}

  /** Gives a variable the one value that a query yields. */
  record Assign(int line, Tokens target, Tokens value) implements Plpgsql {
    @Override
    public List<Tokens> into() {
      return List.of(target);
    }
  }

  /** Runs the text that is the first value of a query. The other values are its parameters. */
  record Execute(int line, Tokens values, @Override List<Tokens> into) implements Plpgsql {}

  /** Runs the query with which a cursor was declared. */
  record Open(int line, String cursor) implements Plpgsql {}

  /** Takes a row of a cursor, which has the columns of the query that was put into it. */
  record Fetch(String cursor, @Override List<Tokens> into) implements Plpgsql {}

  /** Also stands for CASE, and for the condition of a loop or an EXIT. */
  record If(int line, Tokens condition, List<Plpgsql> then, List<Plpgsql> otherwise)
      implements Plpgsql {
    @Override
    public List<Plpgsql> parts() {
      return Stream.concat(then.stream(), otherwise.stream()).toList();
    }
  }

  /** Entered says whether it is sure to run at least once. */
  record Loop(String label, boolean entered, @Override List<Plpgsql> parts) implements Plpgsql {}

  /** Leaves the statements around it. The label is empty if it has none. */
  record Jump(Jump.Kind kind, String label) implements Plpgsql {
    public static final Jump RAISE = new Jump(Jump.Kind.RAISE, "");

    /** The statement that does so. */
    public enum Kind {
      RETURN,
      RAISE,
      EXIT,
      CONTINUE
    }
  }
}
