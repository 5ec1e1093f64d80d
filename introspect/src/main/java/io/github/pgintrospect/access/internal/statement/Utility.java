package io.github.pgintrospect.access.internal.statement;

import io.github.pgintrospect.internal.sql.Command;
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
import io.github.pgintrospect.internal.sql.Tokens;
import io.github.pgintrospect.privilege.RoutinePrivilege;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Looks up the names of TRUNCATE, LOCK, REFRESH, COPY and CALL. For these the server's tree has no
 * privileges, and before PostgreSQL 16 not even names. A query or an expression in one is left to
 * the server.
 */
final class Utility {
  static final Set<String> KEYWORDS = Set.of("TRUNCATE", "LOCK", "REFRESH", "COPY", "CALL");

  private final Lookup lookup;
  private final String keyword;
  private final List<Operation> operations = new ArrayList<>();
  private final List<ObjectId> named = new ArrayList<>();

  /** A query that needs what the rest of the statement does, or null. */
  private @Nullable String query;

  /** Whether the query's table only gives the names in an expression their meaning. */
  private boolean expressionOnly;

  Utility(Lookup lookup, String keyword, Command command) throws SQLException {
    this.lookup = lookup;
    this.keyword = keyword;
    if (command instanceof Command.Truncate truncate) {
      operations.add(
          new Operation.Truncate(
              tables(truncate.tables()), truncate.cascade(), truncate.restart()));
    } else if (command instanceof Command.Lock lock) {
      tables(lock.tables())
          .forEach(each -> operations.add(new Operation.Lock(each.table(), lock.mode())));
    } else if (command instanceof Command.Refresh refresh) {
      operations.add(
          new Operation.Refresh(relation(refresh.view()), refresh.fills(), refresh.concurrently()));
    } else if (command instanceof Command.Copy copy) {
      copy(copy);
    } else if (command instanceof Command.Call call) {
      call(call);
    }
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

  private ObjectId relation(List<String> name) throws SQLException {
    ObjectId id = lookup.relation(name);
    named.add(id);
    return id;
  }

  private List<Operation.Named> tables(List<Command.Table> written) throws SQLException {
    List<Operation.Named> tables = new ArrayList<>();
    for (Command.Table table : written) {
      tables.add(new Operation.Named(relation(table.name()), table.descendants()));
    }
    return tables;
  }

  private void copy(Command.Copy copy) throws SQLException {
    if (copy.inner() != null) {
      query = copy.inner().text();
    } else {
      ObjectId table = relation(copy.table());
      List<String> columns = columns(table, copy.columns());
      if (copy.in()) {
        List<Change> insert = List.of(Change.of(TablePrivilege.INSERT, columns));
        operations.add(new Write(table, Write.Form.COPY, insert, null, false, true));
      } else {
        operations.add(new Operation.CopyOut(table, copy.columns().isEmpty()));
        operations.add(
            new Operation.Evaluate(List.of(new Use(Use.Action.READ, table, columns, true))));
      }
      if (copy.where() != null) {
        query = "SELECT FROM " + table + " WHERE " + copy.where().text();
        expressionOnly = true;
      }
    }
    if (copy.place() == Command.Copy.Place.PROGRAM) {
      operations.add(new Operation.OnServer("pg_execute_server_program"));
    } else if (copy.place() == Command.Copy.Place.FILE) {
      operations.add(
          new Operation.OnServer(copy.in() ? "pg_read_server_files" : "pg_write_server_files"));
    }
  }

  /** Without a list, COPY takes every column that is not computed from others. */
  private List<String> columns(ObjectId table, List<String> written) throws SQLException {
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
    List<String> listed = written.isEmpty() ? stored : written;
    for (String column : listed) {
      if (!stored.contains(column)) {
        throw new SQLException(
            "COPY cannot take a " + table.withColumn(column).describe(), "42703");
      }
    }
    return listed;
  }

  private void call(Command.Call call) throws SQLException {
    List<String> name = call.procedure();
    List<SecuredObject> found =
        lookup.find(
            name,
            object ->
                object.routine() != null
                    && object.routine().form() == RoutineDetails.Form.PROCEDURE);
    if (found.isEmpty()) {
      throw new SQLException("There is no procedure " + Lookup.text(name), "42883");
    }
    query = "SELECT " + String.join(", ", call.arguments().stream().map(Tokens::text).toList());
    int given = call.arguments().size();
    List<SecuredObject> fitting =
        found.size() == 1
            ? found
            : found.stream().filter(each -> count(each.id()) == given).toList();
    if (fitting.size() != 1) {
      throw StatementQuestion.cannotTell(
          "several procedures are called "
              + Lookup.text(name)
              + ", and this server does not say which is meant; ask about EXECUTE on it");
    }
    ObjectId procedure = fitting.get(0).id();
    named.add(procedure);
    operations.add(new Operation.Hold(RoutinePrivilege.EXECUTE, procedure));
  }

  private static int count(ObjectId routine) {
    return Tokens.of(String.valueOf(routine.arguments())).items().size();
  }
}
