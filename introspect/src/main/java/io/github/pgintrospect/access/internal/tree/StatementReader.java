package io.github.pgintrospect.access.internal.tree;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Use;
import io.github.pgintrospect.access.internal.trace.BuiltIn;
import io.github.pgintrospect.access.internal.trace.Operation;
import io.github.pgintrospect.access.internal.trace.Operation.Change;
import io.github.pgintrospect.access.internal.trace.Operation.Write;
import io.github.pgintrospect.access.internal.trace.Statement;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Makes a statement out of the tree that the server's parser gives, before any view is expanded.
 *
 * @param database the subject of a statement that names no object
 * @param nullMayBeParameter whether the parameters were sent as NULL
 * @param readsParameters whether the server has yet to read their values, as it has not those of a
 *     routine's variables
 */
public record StatementReader(
    Dictionary names, ObjectId database, boolean nullMayBeParameter, boolean readsParameters) {
  // The values of commandType, and of an ON CONFLICT clause's action.
  private static final Map<Long, TablePrivilege> COMMANDS =
      Map.of(2L, TablePrivilege.UPDATE, 3L, TablePrivilege.INSERT, 4L, TablePrivilege.DELETE);
  private static final long DO_UPDATE = 2;
  private static final String VANISHED = "pg_temp_vanished";
  private static final int MOST_COLUMNS = 1600;

  /** Whether a tree is that of a query or a call, and not of another utility statement. */
  public static boolean isReadable(Node tree) {
    return !tree.has("utilityStmt") || tree.get("utilityStmt").has("funcexpr");
  }

  /**
   * The queries in a tree that no other query holds: those of a routine's stored body, or that of
   * EXPLAIN, DECLARE or CREATE TABLE AS, where the server prints it.
   */
  public static List<Node> queries(Node tree) {
    if (tree.is("QUERY") && isReadable(tree)) {
      return List.of(tree);
    }
    return (tree.hasFields() ? tree.fields().values() : tree.items())
        .stream().flatMap(part -> queries(part).stream()).toList();
  }

  /**
   * Makes up a temporary table for each that a tree names and a dictionary lacks, so that the rest
   * of the tree can be read. Adds their names to a list.
   */
  public static Dictionary withVanished(Node tree, Dictionary names, List<String> vanished) {
    Dictionary all = names;
    for (Node node : tree.all()) {
      long oid = node.has("eref") && node.has("relid") ? node.number("relid") : 0;
      if (oid != 0 && !all.relations().containsKey(oid)) {
        String name = node.get("eref").get("aliasname").word();
        vanished.add(name);
        all =
            new Dictionary(
                new HashMap<>(all.relations()), all.routines(), all.types(), all.sequences());
        all.relations()
            .put(
                oid,
                new Dictionary.Relation(
                    ObjectId.of(ObjectKind.TABLE, VANISHED, name),
                    false,
                    Collections.nCopies(MOST_COLUMNS, "gone")));
      }
    }
    return all;
  }

  /** The tree of a call of a routine with so many arguments, for a server that does not send it. */
  public static Node call(long routine, int arguments) {
    return Node.parse(
        "{QUERY :resultRelation 0 :utilityStmt {CALLSTMT :funcexpr {FUNCEXPR :funcid %d :funcformat 1 :args (%s)}}}"
            .formatted(routine, "<> ".repeat(arguments)));
  }

  /**
   * The stored actions of a rule, of which nothing is left unless one is a query. The server puts
   * the condition into each, where OLD and NEW are the first two tables.
   */
  public static String rule(String actions, String condition) {
    boolean nothing = !actions.matches("(?s).*:commandType [1-4] .*");
    return nothing
        ? "()"
        : actions.replaceFirst(
            "\\{QUERY ", Matcher.quoteReplacement("{QUERY :condition " + condition + " "));
  }

  /** Whether the statement or a WITH query in it changes rows. */
  public static boolean writes(Node tree) {
    return tree.contains(node -> node.is("QUERY") && new QueryNode(node).writes());
  }

  /** The names of its tables and columns, which hide schemas of the same name. */
  public static Set<String> aliases(Node tree) {
    return tree.all().stream()
        .flatMap(
            node ->
                Stream.of("aliasname", "returningOldAlias", "returningNewAlias", "resname")
                    .filter(node::has)
                    .map(node::get))
        .map(Output::name)
        .collect(Collectors.toSet());
  }

  /** Whether what the statement needs can depend on the value of a constant in it. */
  public static boolean readsConstants(Node tree, Dictionary names) {
    return tree.contains(
        node ->
            References.namedRelation(node) != 0
                || Stream.ofNullable(names.routines().get(References.routine(node)))
                    .anyMatch(routine -> BuiltIn.of(routine.id()) != null));
  }

  /** Throws {@link Node.UnknownShape} for a part without which no answer can be given. */
  public Statement read(Node tree) {
    UseReader reader = new UseReader(names, database);
    reader.readsParameters = readsParameters;
    Node call = tree.get("utilityStmt").get("funcexpr");
    if (call == Node.NIL) {
      reader.output(reader.open(tree), 0);
    } else {
      reader.walk(call, null, false);
    }
    List<Operation> operations = new ArrayList<>();
    if (tree.contains(node -> node.has("setOperations") || node.has("cteList"))) {
      operations.add(new Operation.KeepColumns());
    }
    List<Use> uses = new ArrayList<>(reader.take());
    reader.writes().forEach(query -> operations.add(write(query, uses)));
    Map<Boolean, List<Use>> inArm =
        uses.stream()
            .collect(
                Collectors.partitioningBy(
                    use ->
                        use.action() == Use.Action.RUN
                            && BuiltIn.of(use.object()) == null
                            && !reader.surelyRun.contains(use.object())));
    operations.add(new Operation.Evaluate(inArm.getOrDefault(false, List.of())));
    inArm
        .getOrDefault(true, List.of())
        .forEach(
            use ->
                operations.add(
                    Operation.Choice.perhaps(List.of(new Operation.Evaluate(List.of(use))))));
    operations.add(new Operation.Expand(unused(tree, uses, reader.writes())));

    QueryNode top = new QueryNode(tree);
    for (Node join : top.lockedOuterJoins()) {
      String reason = "Rows cannot be locked on the nullable side of an outer join";
      operations.add(
          top.mayBecomeInner(join)
              ? new Operation.Unchecked(reason + ", unless a condition makes it an inner join.")
              : new Operation.Refused(reason + ". Name the other tables, as in FOR UPDATE OF t."));
    }
    String command =
        call != Node.NIL
            ? "CALL"
            : !top.writes()
                ? "SELECT"
                : tree.has("mergeActionList") ? "MERGE" : command(tree).sqlName();
    ObjectId subject =
        !reader.writes().isEmpty()
            ? names
                .relation((top.writes() ? top : reader.writes().get(0)).target().number("relid"))
                .id()
            : call != Node.NIL
                ? routine(call).map(Dictionary.Routine::id).orElse(database)
                : uses.stream()
                    .map(Use::object)
                    .filter(id -> id.kind() != ObjectKind.ROUTINE)
                    .findFirst()
                    .orElse(database);
    return new Statement(
        command, subject, schemas(call == Node.NIL ? tree : call), operations, true);
  }

  /** The relations of a WITH query or a subquery's column that nothing refers to. */
  private List<ObjectId> unused(Node tree, List<Use> uses, List<QueryNode> writes) {
    return tree.all().stream()
        .filter(
            node -> node.has("relkind") && writes.stream().noneMatch(query -> query.isTarget(node)))
        .filter(node -> !node.get("relkind").word().equals("c"))
        .map(node -> names.relation(node.number("relid")).id())
        .filter(id -> uses.stream().noneMatch(use -> use.object().equals(id)))
        .toList();
  }

  private Optional<Dictionary.Routine> routine(Node node) {
    return Optional.ofNullable(names.routines().get(References.routine(node)));
  }

  /** A cast or an operator calls its function without naming it. */
  private List<String> schemas(Node tree) {
    Set<String> schemas = new LinkedHashSet<>();
    for (Node node : tree.all()) {
      long relation = node.has("relid") ? node.number("relid") : References.namedRelation(node);
      Stream.concat(
              Stream.ofNullable(names.relations().get(relation)).map(Dictionary.Relation::id),
              routine(node).stream()
                  .filter(
                      routine ->
                          !node.has("opfuncid")
                              && (!node.is("FUNCEXPR") || node.number("funcformat") == 0))
                  .map(Dictionary.Routine::id))
          .forEach(id -> schemas.add(String.valueOf(id.schema())));
    }
    schemas.remove("pg_catalog");
    return List.copyOf(schemas);
  }

  /** The schemas of the operators in a tree, and of the types that have one of these names. */
  public static Set<String> unnamedSchemas(Node tree, Dictionary names, Set<String> words) {
    return tree.all().stream()
        .flatMap(
            node ->
                node.has("opfuncid")
                    ? Stream.ofNullable(names.routines().get(References.routine(node)))
                        .map(Dictionary.Routine::id)
                    : Stream.ofNullable(names.types().get(References.type(node)))
                        .map(Dictionary.Type::id)
                        .filter(id -> words.contains(id.name())))
        .map(id -> String.valueOf(id.schema()))
        .collect(Collectors.toSet());
  }

  private static TablePrivilege command(Node node) {
    TablePrivilege command = COMMANDS.get(node.number("commandType"));
    if (command == null) {
      throw new Node.UnknownShape("a new command");
    }
    return command;
  }

  private Write write(QueryNode query, List<Use> uses) {
    Node node = query.node();
    Node target = query.target();
    Dictionary.Relation table = names.relation(target.number("relid"));
    boolean merge = node.has("mergeActionList");
    List<Change> changes = new ArrayList<>();
    for (Node each : merge ? node.get("mergeActionList").items() : List.of(node)) {
      if (!merge || COMMANDS.containsKey(each.number("commandType"))) {
        changes.add(change(command(each), each.get("targetList"), query, table));
      }
    }
    Node conflict = node.get("onConflict");
    long action = conflict == Node.NIL ? 0 : conflict.number("action");
    if (action == DO_UPDATE) {
      changes.add(change(TablePrivilege.UPDATE, conflict.get("onConflictSet"), query, table));
    }
    List<String> selected =
        query.needs(target, QueryNode.SELECT) ? query.columns(target, "selectedCols", table) : null;
    if (query.needs(target, QueryNode.UPDATE)
        && changes.stream().noneMatch(change -> change.command() == TablePrivilege.UPDATE)) {
      // ON CONFLICT DO SELECT FOR UPDATE
      uses.add(new Use(Use.Action.LOCK, table.id(), selected == null ? List.of() : selected, true));
    }
    return new Write(
        table.id(),
        merge ? Write.Form.MERGE : action >= DO_UPDATE ? Write.Form.UPSERT : Write.Form.PLAIN,
        changes,
        selected,
        node.has("returningList"),
        target.flag("inh"));
  }

  private Change change(
      TablePrivilege command, Node assignments, QueryNode query, Dictionary.Relation table) {
    List<String> columns = new ArrayList<>();
    List<String> given = new ArrayList<>();
    List<String> nulls = new ArrayList<>();
    for (Node assignment : assignments.items()) {
      if (assignment.flag("resjunk")) {
        continue;
      }
      List<String> column = table.columns(assignment.number("resno"));
      List<Node> values = values(assignment.get("expr"), query);
      columns.addAll(column);
      if (values.stream().noneMatch(value -> value.is("SETTODEFAULT"))) {
        given.addAll(column);
      }
      if (!nullMayBeParameter
          && values.stream()
              .allMatch(
                  value -> value.flag("constisnull") || value.get("arg").flag("constisnull"))) {
        nulls.addAll(column);
      }
    }
    return new Change(command, columns.stream().distinct().toList(), given, nulls);
  }

  /** With several rows, an INSERT refers to a column of its VALUES. */
  private static List<Node> values(Node value, QueryNode query) {
    Node rows =
        value.is("VAR") && value.number("varlevelsup") == 0
            ? query.entry(value.number("varno")).get("values_lists")
            : Node.NIL;
    return rows == Node.NIL
        ? List.of(value)
        : rows.items().stream().map(row -> row.item(value.number("varattno"))).toList();
  }
}
