package io.github.pgintrospect.access.internal.tree;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Use;
import io.github.pgintrospect.access.Use.Action;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Collects what a tree reads and calls.
 *
 * <p>The server checks the privileges on every table of a query that it plans, but it neither plans
 * nor runs the expression of a subquery's column that nothing uses. So a query is first opened,
 * which covers what it always does, and each of its columns is followed when something refers to
 * it.
 */
final class UseReader {
  /** Older servers print some of these types without EXPR. */
  private static final Set<String> KNOWN =
      Set.of(
          """
          AGGREF ARRAY ARRAYCOERCE BOOL BOOLEANTEST CASE CASETEST CASEWHEN COALESCE COERCETODOMAIN
          COERCETODOMAINVALUE COERCEVIAIO COLLATE CONST CONVERTROWTYPE CURRENTOF DISTINCT
          FIELDSELECT FIELDSTORE FUNC GROUPINGFUNC GROUPINGSET MERGEACTION MERGESUPPORTFUNC MINMAX
          NAMEDARG NEXTVALUE NULLIF NULLTEST OP PARAM RANGETBLFUNCTION RANGETBLREF RELABELTYPE
          RETURNING ROW ROWCOMPARE ROWMARKCLAUSE SCALARARRAYOP SETOPERATIONSTMT SETTODEFAULT
          SORTGROUPCLAUSE SQLVALUEFUNCTION SUBSCRIPTINGREF TABLEFUNC TABLESAMPLECLAUSE TARGETENTRY
          WHEN WINDOWCLAUSE WINDOWFUNC XML
          """
              .split("\\s+"));

  /** The fields of a query that are followed by a rule of their own, or hold nothing that runs. */
  private static final Set<String> APART =
      Set.of("rtable", "rteperminfos", "jointree", "targetList", "cteList", "onConflict");

  /** A query, in its place among those around it. */
  record Frame(QueryNode query, @Nullable Frame outer) {}

  private final Dictionary names;
  private final ObjectId home;
  private final Map<Node, Frame> opened = new HashMap<>();
  private final Set<Node> followed = new HashSet<>();
  private final Set<Node> entered = new HashSet<>();
  private final Set<Use> uses = new LinkedHashSet<>();
  private final Set<Long> ownColumns = new LinkedHashSet<>();
  private final List<QueryNode> writes = new ArrayList<>();

  /** Whether the value of a parameter comes as text. */
  boolean readsParameters;

  /** The routines that are called outside any later arm of CASE, COALESCE and OR. */
  final Set<ObjectId> surelyRun = new HashSet<>();

  private int skippable;

  /** The home is blamed for what cannot be made out. */
  UseReader(Dictionary names, ObjectId home) {
    this.names = names;
    this.home = home;
  }

  /** Returns the uses found since the last call. Queries stay open. */
  List<Use> take() {
    List<Use> taken = List.copyOf(uses);
    uses.clear();
    followed.clear();
    return taken;
  }

  /** The numbers of the columns that an expression takes from the table that it belongs to. */
  Set<Long> ownColumns() {
    return ownColumns;
  }

  /** The queries that change data. The use of their targets is left to the caller. */
  List<QueryNode> writes() {
    return writes;
  }

  Frame open(Node query) {
    return open(query, null, true, true);
  }

  private Frame open(Node node, @Nullable Frame outer, boolean decisive, boolean scan) {
    Frame frame = opened.get(node);
    if (frame != null) {
      return frame;
    }
    QueryNode query = new QueryNode(node);
    frame = new Frame(query, outer);
    opened.put(node, frame);
    // An aggregate makes a row out of none.
    decisive &= outer == null || !node.flag("hasAggs") || node.has("groupClause");
    from(node.get("jointree"), frame, decisive, scan && !query.writes());
    for (Node entry : node.get("rtable").items()) {
      enter(entry, frame, false, false);
    }
    for (Node cte : node.get("cteList").items()) {
      if (new QueryNode(cte.get("ctequery")).writes()) {
        open(cte.get("ctequery"), frame, false, false);
      }
    }
    if (query.writes()) {
      writes.add(query);
    }
    for (Map.Entry<String, Node> field : node.fields().entrySet()) {
      if (!APART.contains(field.getKey())) {
        walk(field.getValue(), frame, false);
      }
    }
    walk(node.get("onConflict").get("onConflictSet"), frame, false);
    walk(node.get("onConflict").get("onConflictWhere"), frame, false);
    for (Node column : node.get("targetList").items()) {
      if (query.computesAllColumns()
          || column.number("ressortgroupref") != 0
          || column.contains(this::runsUnused)) {
        output(frame, column.number("resno"));
      }
    }
    return frame;
  }

  private boolean runsUnused(Node node) {
    Dictionary.Routine routine = names.routines().get(References.routine(node));
    return node.flag("funcretset") || (routine != null && routine.volatileResult());
  }

  private void from(Node item, Frame frame, boolean decisive, boolean scan) {
    if (item.is("RANGETBLREF")) {
      enter(frame.query.entry(item.number("rtindex")), frame, decisive, scan);
    } else if (item.is("JOINEXPR")) {
      long type = item.number("jointype"); // inner, left, full, right
      from(item.get("larg"), frame, decisive && type <= 1, scan);
      from(item.get("rarg"), frame, decisive && (type == 0 || type == 3), scan);
      walk(item.get("quals"), frame, decisive && type == 0);
    } else {
      item.get("fromlist").items().forEach(each -> from(each, frame, decisive, scan));
      walk(item.get("quals"), frame, decisive);
    }
  }

  private void enter(Node entry, Frame frame, boolean decisive, boolean scan) {
    if (!entered.add(entry)) {
      return;
    }
    switch (QueryNode.kind(entry)) {
      case RELATION -> relation(entry, frame, decisive, scan);
      case SUBQUERY -> open(entry.get("subquery"), frame, decisive, scan);
      case CTE -> cte(entry, frame, decisive);
      case JOIN -> {}
      case EXPRESSIONS ->
          List.of("functions", "tablefunc", "values_lists", "groupexprs")
              .forEach(field -> walk(entry.get(field), frame, false));
    }
  }

  private void relation(Node entry, Frame frame, boolean decisive, boolean scan) {
    walk(entry.get("tablesample"), frame, false);
    QueryNode query = frame.query;
    if (query.needs(entry, QueryNode.SELECT) && !query.isTarget(entry)) {
      Action action =
          entry.get("relkind").word().equals("c")
              ? Action.MENTION
              : query.needs(entry, QueryNode.UPDATE)
                  ? Action.LOCK
                  : scan ? Action.SCAN : Action.READ;
      Dictionary.Relation table = names.relation(entry.number("relid"));
      uses.add(new Use(action, table.id(), query.columns(entry, "selectedCols", table), decisive));
    }
  }

  private Frame cte(Node entry, Frame frame, boolean decisive) {
    Frame owner = outward(frame, entry.number("ctelevelsup"));
    for (Node cte : (owner == null ? Node.NIL : owner.query.node().get("cteList")).items()) {
      if (cte.get("ctename").word().equals(entry.get("ctename").word())) {
        Node query = cte.get("ctequery");
        Frame inner = open(query, owner, decisive, false);
        long materialized = cte.number("ctematerialized"); // by default, always, never
        boolean inlined =
            (materialized == 2 || (materialized == 0 && cte.number("cterefcount") == 1))
                && !cte.flag("cterecursive")
                && !query.contains(node -> runsUnused(node) || node.has("rowMarks"));
        if (!inlined) {
          output(inner, 0);
        }
        return inner;
      }
    }
    throw new Node.UnknownShape("a WITH query that is not there");
  }

  private static @Nullable Frame outward(@Nullable Frame frame, long levels) {
    return frame == null || levels == 0 ? frame : outward(frame.outer, levels - 1);
  }

  /** Follows one column of a query's result, or for 0 all of them. */
  void output(Frame frame, long number) {
    Node query = frame.query.node();
    for (Node column : query.get("targetList").items()) {
      long own = column.number("resno");
      if ((number != 0 && own != number) || !followed.add(column)) {
        continue;
      }
      walk(column.get("expr"), frame, false);
      if (query.has("setOperations")) {
        for (Node entry : query.get("rtable").items()) {
          if (entry.has("subquery")) {
            output(open(entry.get("subquery"), frame, false, false), own);
          }
        }
      }
    }
  }

  /** Decisive says that no row passes unless this is true. */
  void walk(Node node, @Nullable Frame frame, boolean decisive) {
    if (!node.hasFields()) {
      node.items().forEach(item -> walk(item, frame, decisive));
    } else if (node.is("VAR")) {
      variable(node, frame);
    } else if (node.is("SUBLINK")) {
      long type = node.number("subLinkType"); // EXISTS, ALL, ANY, a row, a value
      walk(node.get("testexpr"), frame, false);
      Frame inner =
          open(node.get("subselect"), around(frame), decisive && type != 1 && type <= 4, false);
      if (type != 0) {
        output(inner, 0);
      }
    } else {
      if (!KNOWN.contains(node.word().replace("EXPR", "")) && !node.word().startsWith("JSON")) {
        uses.add(Use.of(Action.UNKNOWN, home));
      }
      call(node);
      domain(node);
      boolean passesOn = node.is("OPEXPR") || node.get("boolop").word().equals("and");
      boolean skips =
          node.word().matches("CASE(EXPR)?|COALESCE(EXPR)?")
              || node.get("boolop").word().equals("or");
      node.fields()
          .forEach(
              (name, field) -> {
                List<Node> parts = skips && name.equals("args") ? field.items() : List.of(field);
                for (int i = 0; i < parts.size(); i++) {
                  int step =
                      (skips && (i > 0 || name.equals("defresult")))
                              || (node.word().endsWith("WHEN") && name.equals("result"))
                          ? 1
                          : 0;
                  skippable += step;
                  walk(parts.get(i), frame, decisive && passesOn);
                  skippable -= step;
                }
              });
    }
  }

  /** A subquery of a policy has the policy's table around it, which is no query. */
  private static Frame around(@Nullable Frame frame) {
    return frame != null ? frame : new Frame(new QueryNode(Node.NIL), null);
  }

  private void variable(Node variable, @Nullable Frame from) {
    Frame frame = outward(from, variable.number("varlevelsup"));
    long number = variable.number("varattno");
    if (frame == null || frame.query.node() == Node.NIL) {
      ownColumns.add(number);
      return;
    }
    Node entry = frame.query.entry(variable.number("varno"));
    switch (QueryNode.kind(entry)) {
      case RELATION -> {
        Dictionary.Relation table = names.relation(entry.number("relid"));
        if (table.computes()) {
          uses.add(new Use(Action.COMPUTE, table.id(), table.columns(number), false));
        }
      }
      case SUBQUERY -> output(open(entry.get("subquery"), frame, false, false), number);
      case CTE -> output(cte(entry, frame, false), number);
      case JOIN -> {
        Node columns = entry.get("joinaliasvars");
        walk(number == 0 ? columns : columns.item(number), frame, false);
      }
      case EXPRESSIONS -> {}
    }
  }

  private void call(Node node) {
    long oid = References.routine(node);
    if (oid == 0) {
      return;
    }
    Dictionary.Routine routine = names.routines().get(oid);
    if (routine == null) {
      uses.add(Use.of(Action.UNKNOWN, home));
      return;
    } else if (routine.guarded()) {
      uses.add(Use.of(Action.CALL, routine.id()));
    }
    List<Node> arguments = node.get("args").items();
    if (routine.opaque()) {
      uses.add(Use.of(Action.RUN, routine.id()));
      if (skippable == 0) {
        surelyRun.add(routine.id());
      }
    }
    BuiltInReader.read(names, routine.id(), arguments).ifPresent(uses::add);
    if (node.is("FUNCEXPR") && arguments.size() < routine.inputs()) {
      // The planner fills the others in, for the caller.
      Set<Long> given = new HashSet<>();
      for (Node argument : arguments) {
        given.add(argument.has("argnumber") ? argument.number("argnumber") : given.size());
      }
      int first = routine.inputs() - routine.defaults().size();
      checks(
          IntStream.range(first, routine.inputs())
              .filter(i -> !given.contains((long) i))
              .mapToObj(i -> routine.defaults().get(i - first))
              .toList());
    }
  }

  /** A value of a domain is checked when it is made, and its parts when it is read from text. */
  private void domain(Node node) {
    for (long oid : References.parsedTypes(node)) {
      Stream.ofNullable(names.types().get(oid))
          .forEach(made -> List.of(made.checks(), made.innerChecks()).forEach(this::checks));
    }
    Dictionary.Type type = names.types().get(References.type(node));
    boolean parses =
        node.is("COERCEVIAIO")
            || (readsParameters && node.is("PARAM") && node.number("paramkind") == 0)
            || (node.is("CONST") && !node.flag("constisnull"));
    if (type != null && (parses || node.is("COERCETODOMAIN"))) {
      checks(type.checks());
    }
    if (type != null && parses) {
      checks(type.innerChecks());
    }
  }

  void checks(List<Node> checks) {
    checks.stream().filter(followed::add).forEach(check -> walk(check, null, false));
  }
}
