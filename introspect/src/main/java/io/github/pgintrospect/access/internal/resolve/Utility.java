package io.github.pgintrospect.access.internal.resolve;

import io.github.pgintrospect.access.Clause;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RelationStructure;
import io.github.pgintrospect.access.RoutineDetails;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Use;
import io.github.pgintrospect.access.internal.read.Focus;
import io.github.pgintrospect.access.internal.resolve.Resolver.Parsed;
import io.github.pgintrospect.access.internal.trace.Operation;
import io.github.pgintrospect.access.internal.trace.Operation.Change;
import io.github.pgintrospect.access.internal.trace.Operation.Write;
import io.github.pgintrospect.access.internal.trace.Statement;
import io.github.pgintrospect.access.internal.tree.Node;
import io.github.pgintrospect.access.internal.tree.Output;
import io.github.pgintrospect.access.internal.tree.StatementReader;
import io.github.pgintrospect.internal.query.ParseOnly;
import io.github.pgintrospect.internal.sql.Command;
import io.github.pgintrospect.internal.sql.Names;
import io.github.pgintrospect.internal.sql.Tokens;
import io.github.pgintrospect.privilege.DatabasePrivilege;
import io.github.pgintrospect.privilege.LanguagePrivilege;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.RoutinePrivilege;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Resolves the statements that are no queries. For these the server's tree has no privileges, and
 * before PostgreSQL 16 not even names. A query or an expression in one is left to the server.
 */
final class Utility {
  private final Resolver resolver;
  private final Scope scope;
  private final Tokens text;
  private final Temporaries temporary;
  private final List<Operation> operations = new ArrayList<>();
  private final List<ObjectId> named = new ArrayList<>();
  private boolean dropsIfThere;

  Utility(Resolver resolver, Scope scope, Tokens text) {
    this.resolver = resolver;
    this.scope = scope;
    this.text = text;
    temporary = scope.variables().tables;
  }

  static Focus byNames(Tokens text) {
    Set<String> names = new HashSet<>(text.names());
    Names.inStrings(text).values().forEach(names::addAll);
    return Focus.of(names, text.at(0).is("truncate") ? Focus.Depth.TRUNCATE : Focus.Depth.WRITE);
  }

  /** Takes the server's tree of the whole statement if that is at hand. */
  Parsed parse(Command command, @Nullable Node tree) throws SQLException {
    Queries queries = new Queries(resolver, scope);
    if (text.keyword().matches("TRUNCATE|LOCK|REFRESH|COPY|CALL")) {
      if (command instanceof Command.Call || scope.variables().kind == Variables.Kind.SENT) {
        // This has the syntax checked. From PostgreSQL 16 it also says which procedure is meant.
        Parser.Answer answer = queries.answer(text);
        ParseOnly.Result result = answer.result();
        if (result.tree() != null && StatementReader.isReadable(Queries.tree(result.tree()))) {
          return queries.parse(answer);
        } else if (result.tree() == null && result.failure() != null && !answer.missesName()) {
          throw result.failure();
        }
      }
      resolver.reading.want(byNames(text));
    }
    List<Parsed> parts = new ArrayList<>();
    Tokens query = query(command);
    List<Node> shown =
        tree == null || command.inner() == null || command instanceof Command.Copy || query == null
            ? List.of()
            : StatementReader.queries(tree);
    for (Node each : shown) {
      parts.add(queries.read(each, text));
    }
    if (query != null && shown.isEmpty()) {
      parts.add(resolver.parse(query, null, scope));
    }
    if (command instanceof Command.Define define) {
      define(define, parts);
    } else if (command instanceof Command.Do block) {
      resolver.reading.want(Focus.of(ObjectKind.LANGUAGE));
      operations.add(
          new Operation.Hold(
              LanguagePrivilege.USAGE, ObjectId.of(ObjectKind.LANGUAGE, block.language())));
      Later<List<Operation>> body = resolver.routines().block(block, scope);
      return new Parsed(
          () -> {
            operations.addAll(body.get());
            return statement(command, parts);
          },
          null);
    }
    return new Parsed(() -> statement(command, parts), null);
  }

  /** A query that needs what the statement's own query or its expressions do, or null. */
  private static @Nullable Tokens query(Command command) {
    if (command instanceof Command.Call call) {
      return Tokens.of(
          "SELECT " + String.join(", ", call.arguments().stream().map(Tokens::text).toList()));
    } else if (command instanceof Command.Define define
        && define.temporary()
        && !define.columns().isEmpty()
        && define.inner() == null) {
      return define.shape();
    } else if (command instanceof Command.Copy copy && copy.where() != null) {
      return Tokens.of(
          "SELECT FROM " + Lookup.text(copy.table()) + " WHERE " + copy.where().text());
    }
    return command instanceof Command.Define define && !define.temporary() ? null : command.inner();
  }

  private void define(Command.Define define, List<Parsed> parts) throws SQLException {
    if (define.temporary()) {
      defineTemporary(define, parts.isEmpty() ? null : parts.get(0).tree());
    } else if (clearsTheWay(define)) {
      dropsIfThere = true;
      resolver.reading.want(byNames(text));
    } else if (!temporary.concern(define)) {
      ownersWork(define);
    }
  }

  /** Whether a body drops what an earlier call may have left, which is mostly a temporary table. */
  private boolean clearsTheWay(Command.Define define) {
    Variables.Kind kind = scope.variables().kind;
    return define.words().equals("DROP TABLE IF EXISTS")
        && (kind == Variables.Kind.VARIABLES_FIRST || kind == Variables.Kind.COLUMNS_FIRST)
        && !temporary.concern(define)
        && define.objects().stream()
            .allMatch(name -> name.size() == 1 || name.get(0).equals("pg_temp"));
  }

  private void ownersWork(Command.Define define) {
    boolean drops = define.words().matches("DROP (TABLE|VIEW|MATERIALIZED|SEQUENCE|SCHEMA).*");
    for (List<String> name :
        define.objects().isEmpty() ? List.of(List.<String>of()) : define.objects()) {
      operations.add(
          new Operation.Define(
              (define.words() + " " + Lookup.text(name)).strip(),
              drops && !name.isEmpty() ? name.get(name.size() - 1) : null));
    }
  }

  private void defineTemporary(Command.Define define, @Nullable Node query) throws SQLException {
    List<String> name = define.objects().get(0);
    List<Output> columns =
        new ArrayList<>(query == null || scope.watched() ? List.of() : Output.of(query));
    for (int i = 0;
        define.inner() != null && i < Math.min(columns.size(), define.columns().size());
        i++) {
      columns.set(
          i, new Output(define.columns().get(i).at(0).value(), columns.get(i).type(), null));
    }
    temporary.add(name.get(name.size() - 1), columns);
    if (!define.likes().isEmpty()) {
      resolver.reading.want(byNames(text));
    }
    if (!Collections.disjoint(text.names(), Set.of("including", "default", "check", "view"))) {
      operations.add(
          new Operation.Unchecked(
              "What the defaults, checks or query of a temporary object need was not followed: "
                  + define.words()
                  + " "
                  + Lookup.text(name)
                  + "."));
    }
  }

  private Statement statement(Command command, List<Parsed> parts) throws SQLException {
    Lookup lookup = Lookup.of(resolver.read().model(), scope);
    Set<String> schemas = new LinkedHashSet<>();
    if (command instanceof Command.Truncate truncate) {
      operations.add(
          new Operation.Truncate(
              tables(lookup, truncate.tables()), truncate.cascade(), truncate.restart()));
    } else if (command instanceof Command.Lock lock) {
      tables(lookup, lock.tables())
          .forEach(
              each ->
                  operations.add(
                      new Operation.Lock(each.table(), lock.mode(), each.descendants())));
    } else if (command instanceof Command.Refresh refresh) {
      operations.add(
          new Operation.Refresh(
              relation(lookup, refresh.view()), refresh.fills(), refresh.concurrently()));
    } else if (command instanceof Command.Copy copy) {
      copy(lookup, copy);
    } else if (command instanceof Command.Call call) {
      call(lookup, call);
    } else if (command instanceof Command.Setting setting) {
      set(setting);
    } else if (text.at(0).is("show") && text.size() == 2) {
      operations.add(
          new Operation.Evaluate(
              List.of(
                  Use.of(
                      Use.Action.EXAMINE,
                      ObjectId.of(
                          ObjectKind.PARAMETER, text.at(1).value().toLowerCase(Locale.ROOT))))));
    } else if (command instanceof Command.Constraints) {
      Names.qualifiers(text).stream().filter(lookup::isSchema).forEach(schemas::add);
    } else if (command instanceof Command.Define define && dropsIfThere) {
      if (define.objects().stream()
          .anyMatch(name -> !lookup.find(name, each -> each.relation() != null).isEmpty())) {
        ownersWork(define);
      }
    } else if (command instanceof Command.Define define && define.temporary()) {
      Names.qualifiers(text).stream().filter(lookup::isSchema).forEach(schemas::add);
      operations.add(new Operation.Hold(DatabasePrivilege.TEMPORARY, lookup.database()));
      for (Operation.Named like : tables(lookup, define.likes())) {
        // A grant on every column is not enough.
        operations.add(new Operation.Hold(TablePrivilege.SELECT, like.table()));
      }
    }
    named.forEach(id -> schemas.add(String.valueOf(id.schema())));
    for (Parsed part : parts) {
      Statement inner = part.statement().get();
      schemas.addAll(inner.schemas());
      named.add(inner.subject());
      for (Operation operation : inner.operations()) {
        // The table only gives the names in COPY's condition their meaning.
        operations.add(
            command instanceof Command.Copy copy
                    && copy.where() != null
                    && operation instanceof Operation.Evaluate evaluate
                ? new Operation.Evaluate(
                    evaluate.uses().stream()
                        .filter(use -> use.action() != Use.Action.SCAN)
                        .toList())
                : operation);
      }
    }
    return new Statement(
        text.keyword(),
        named.isEmpty() ? lookup.database() : named.get(0),
        List.copyOf(schemas),
        operations,
        true,
        scope.path());
  }

  private void set(Command.Setting setting) {
    if (setting.name().equals("role")) {
      setting.values().stream()
          .filter(role -> !role.equals("none") && !scope.withUsage())
          .forEach(role -> operations.add(new Operation.Become(role)));
    } else if (!setting.name().equals("session_authorization") || !setting.values().isEmpty()) {
      operations.add(
          new Operation.Evaluate(
              List.of(
                  Use.of(Use.Action.CHANGE, ObjectId.of(ObjectKind.PARAMETER, setting.name())))));
    }
  }

  private ObjectId relation(Lookup lookup, List<String> name) throws SQLException {
    ObjectId id = lookup.relation(name);
    named.add(id);
    return id;
  }

  /** The session's own temporary tables need no grant. */
  private List<Operation.Named> tables(Lookup lookup, List<Command.Table> written)
      throws SQLException {
    List<Operation.Named> tables = new ArrayList<>();
    for (Command.Table table : written) {
      if (!temporary.isAmong(table.name())) {
        tables.add(new Operation.Named(relation(lookup, table.name()), table.descendants()));
      }
    }
    return tables;
  }

  private void copy(Lookup lookup, Command.Copy copy) throws SQLException {
    if (copy.inner() == null && !temporary.isAmong(copy.table())) {
      ObjectId table = relation(lookup, copy.table());
      List<String> columns = columns(lookup, table, copy.columns());
      if (copy.in()) {
        List<Change> insert = List.of(Change.of(TablePrivilege.INSERT, columns));
        operations.add(new Write(table, Write.Form.COPY, insert, null, false, true));
      } else {
        operations.add(new Operation.CopyOut(table, copy.columns().isEmpty()));
        operations.add(
            new Operation.Evaluate(List.of(new Use(Use.Action.READ, table, columns, true))));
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
  private static List<String> columns(Lookup lookup, ObjectId table, List<String> written)
      throws SQLException {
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

  private void call(Lookup lookup, Command.Call call) throws SQLException {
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
    int given = call.arguments().size();
    List<SecuredObject> fitting =
        found.size() == 1
            ? found
            : found.stream().filter(each -> count(each.id()) == given).toList();
    if (fitting.size() != 1) {
      throw Resolver.cannotTell(
          "several procedures are called "
              + Lookup.text(name)
              + ", and this server does not say which is meant; ask about EXECUTE on it");
    }
    ObjectId procedure = fitting.get(0).id();
    named.add(procedure);
    operations.add(new Operation.Hold(RoutinePrivilege.EXECUTE, procedure));
    if (given < count(procedure)) {
      // The planner fills the others in, for the caller.
      for (RoutineFacts facts : resolver.routines().named(procedure.name())) {
        if (facts.id().equals(procedure)) {
          Node defaults = StatementReader.call(facts.oid(), given);
          operations.addAll(
              new Queries(resolver, scope)
                  .read(defaults, Tokens.NONE)
                  .statement()
                  .get()
                  .operations());
        }
      }
    }
  }

  private static int count(ObjectId routine) {
    return Tokens.of(String.valueOf(routine.arguments())).items().size();
  }
}
