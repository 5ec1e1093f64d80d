package io.github.pgintrospect.access.internal.statement;

import io.github.pgintrospect.access.Clause;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RelationStructure;
import io.github.pgintrospect.access.RoutineDetails;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Use;
import io.github.pgintrospect.access.internal.trace.Operation;
import io.github.pgintrospect.access.internal.trace.Operation.Change;
import io.github.pgintrospect.access.internal.trace.Operation.Write;
import io.github.pgintrospect.access.internal.trace.Statement;
import io.github.pgintrospect.internal.query.Tokens;
import io.github.pgintrospect.privilege.RoutinePrivilege;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/**
 * Reads TRUNCATE, LOCK, REFRESH, COPY and CALL. For these the server's tree has no privileges, and
 * before PostgreSQL 16 not even names. A query or an expression in one is left to the server.
 */
final class Utility {
  static final Set<String> KEYWORDS = Set.of("TRUNCATE", "LOCK", "REFRESH", "COPY", "CALL");

  private static final Set<String> LOCK_MODES =
      Set.of(
          "access share",
          "row share",
          "row exclusive",
          "share update exclusive",
          "share",
          "share row exclusive",
          "exclusive",
          "access exclusive");

  private final Lookup lookup;
  private final Cursor in;
  private final String keyword;
  private final List<Operation> operations = new ArrayList<>();
  private final List<ObjectId> named = new ArrayList<>();

  /** A query that needs what the rest of the statement does, or null. */
  private @Nullable String query;

  /** Whether the query's table only gives the names in an expression their meaning. */
  private boolean expressionOnly;

  Utility(Lookup lookup, Tokens tokens) throws SQLException {
    this.lookup = lookup;
    in = new Cursor(tokens, 1);
    keyword = StatementText.keyword(tokens);
    switch (keyword) {
      case "TRUNCATE" -> truncate();
      case "LOCK" -> lock();
      case "REFRESH" -> refresh();
      case "COPY" -> copy();
      default -> call();
    }
    in.require(in.atEnd());
  }

  @Nullable String query() {
    return query;
  }

  /** Takes what {@link #query} does. */
  Statement statement(@Nullable Statement inner) {
    Set<String> schemas = new LinkedHashSet<>();
    named.forEach(id -> schemas.add(String.valueOf(id.schema())));
    List<Operation> all = new ArrayList<>(operations);
    if (inner != null) {
      schemas.addAll(inner.schemas());
      for (Operation operation : inner.operations()) {
        all.add(
            expressionOnly && operation instanceof Operation.Evaluate evaluate
                ? new Operation.Evaluate(
                    evaluate.uses().stream()
                        .filter(use -> use.action() != Use.Action.SCAN)
                        .toList())
                : operation);
      }
    }
    ObjectId subject = named.isEmpty() && inner != null ? inner.subject() : named.get(0);
    return new Statement(keyword, subject, List.copyOf(schemas), all, true);
  }

  private ObjectId relation() throws SQLException {
    ObjectId id = lookup.relation(in.names("."));
    named.add(id);
    return id;
  }

  private List<Operation.Named> tables() throws SQLException {
    in.accept("table");
    List<Operation.Named> tables = new ArrayList<>();
    do {
      boolean only = in.accept("only");
      boolean enclosed = only && in.accept("(");
      tables.add(new Operation.Named(relation(), !only));
      in.accept(enclosed ? ")" : "*");
    } while (in.accept(","));
    return tables;
  }

  private void truncate() throws SQLException {
    List<Operation.Named> tables = tables();
    in.accept("continue", "identity");
    boolean restart = in.accept("restart", "identity");
    in.accept("restrict");
    operations.add(new Operation.Truncate(tables, in.accept("cascade"), restart));
  }

  private void lock() throws SQLException {
    List<Operation.Named> tables = tables();
    StringJoiner mode = new StringJoiner(" ").setEmptyValue("access exclusive");
    if (in.accept("in")) {
      while (!in.accept("mode")) {
        in.require(!in.atEnd());
        mode.add(in.next().source().toLowerCase(Locale.ROOT));
      }
    }
    in.require(LOCK_MODES.contains(mode.toString()));
    in.accept("nowait");
    tables.forEach(table -> operations.add(new Operation.Lock(table.table(), mode.toString())));
  }

  private void refresh() throws SQLException {
    in.require(in.accept("materialized", "view"));
    boolean concurrently = in.accept("concurrently");
    ObjectId view = relation();
    in.accept("with", "data");
    operations.add(new Operation.Refresh(view, !in.accept("with", "no", "data"), concurrently));
  }

  private void copy() throws SQLException {
    if (in.sees("(")) {
      query = in.group().text();
      in.require(in.accept("to"));
      place("pg_write_server_files");
      in.rest();
      return;
    }
    in.accept("binary");
    ObjectId table = relation();
    boolean listed = in.sees("(");
    List<String> columns = columns(table);
    if (in.accept("to")) {
      operations.add(new Operation.CopyOut(table, !listed));
      operations.add(
          new Operation.Evaluate(List.of(new Use(Use.Action.READ, table, columns, true))));
      place("pg_write_server_files");
      in.rest();
      return;
    }
    in.require(in.accept("from"));
    operations.add(
        new Write(
            table,
            Write.Form.COPY,
            List.of(Change.of(TablePrivilege.INSERT, columns)),
            null,
            false,
            true));
    place("pg_read_server_files");
    while (!in.atEnd()) {
      if (in.next().is("where")) {
        query = "SELECT FROM " + table + " WHERE " + in.rest().text();
        expressionOnly = true;
      }
    }
  }

  /** Without a list, COPY takes every column that is not computed from others. */
  private List<String> columns(ObjectId table) throws SQLException {
    List<String> all = lookup.columns(table);
    List<String> generated =
        lookup
            .model()
            .findObject(table)
            .map(SecuredObject::relation)
            .map(RelationDetails::structure)
            .map(RelationStructure::behavior)
            .stream()
            .flatMap(behavior -> behavior.clauses(Clause.Kind.GENERATED).stream())
            .filter(clause -> !clause.columns().isEmpty())
            .map(Clause::name)
            .toList();
    List<String> stored = all.stream().filter(column -> !generated.contains(column)).toList();
    List<String> listed = in.sees("(") ? new Cursor(in.group(), 0).names(",") : stored;
    for (String column : listed) {
      if (!stored.contains(column)) {
        throw new SQLException(
            "COPY cannot take a " + table.withColumn(column).describe(), "42703");
      }
    }
    return listed;
  }

  private void place(String forFiles) {
    if (in.accept("program")) {
      operations.add(new Operation.OnServer("pg_execute_server_program"));
    } else if (in.next().isString()) {
      operations.add(new Operation.OnServer(forFiles));
    }
  }

  private void call() throws SQLException {
    List<String> name = in.names(".");
    List<SecuredObject> found =
        lookup.find(
            name,
            object ->
                object.routine() != null
                    && object.routine().form() == RoutineDetails.Form.PROCEDURE);
    if (found.isEmpty()) {
      throw new SQLException("There is no procedure " + Lookup.text(name), "42883");
    }
    // The arguments without their names make a query.
    Tokens arguments = in.group();
    StringBuilder values = new StringBuilder();
    int count = arguments.size() == 0 ? 0 : 1;
    for (int i = 0, depth = 0; i < arguments.size(); i++) {
      Tokens.Token token = arguments.at(i);
      String next = arguments.at(i + 1).source() + arguments.at(i + 2).source();
      depth += token.is("(") || token.is("[") ? 1 : token.is(")") || token.is("]") ? -1 : 0;
      count += depth == 0 && token.is(",") ? 1 : 0;
      if (depth == 0 && (next.equals("=>") || next.equals(":="))) {
        i += 2;
      } else if (depth > 0 || !token.is("variadic")) {
        values.append(token.before()).append(token.source());
      }
    }
    query = "SELECT " + values;
    int given = count;
    List<SecuredObject> fitting =
        found.size() == 1
            ? found
            : found.stream().filter(each -> count(each.id()) == given).toList();
    if (fitting.size() != 1) {
      throw StatementText.cannotTell(
          "several procedures are called "
              + Lookup.text(name)
              + ", and this server does not say which is meant; ask about EXECUTE on it");
    }
    ObjectId procedure = fitting.get(0).id();
    named.add(procedure);
    operations.add(new Operation.Hold(RoutinePrivilege.EXECUTE, procedure));
  }

  private static long count(ObjectId routine) {
    return Tokens.split(String.valueOf(routine.arguments())).stream()
        .mapToLong(types -> 1 + types.list().stream().filter(token -> token.is(",")).count())
        .sum();
  }
}
