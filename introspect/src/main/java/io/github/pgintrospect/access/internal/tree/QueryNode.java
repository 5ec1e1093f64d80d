package io.github.pgintrospect.access.internal.tree;

import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The meaning of a QUERY node's fields, on every server version. */
record QueryNode(Node node) {
  // The bits of requiredPerms.
  static final int SELECT = 2;
  static final int UPDATE = 4;

  /** A set of columns has the system columns first, so that column 1 is its member 8. */
  private static final int COLUMN_OFFSET = 7;

  /** What an entry of the range table stands for. */
  enum Kind {
    RELATION,
    SUBQUERY,
    JOIN,
    CTE,
    EXPRESSIONS
  }

  static Kind kind(Node entry) {
    long kind = entry.number("rtekind");
    if (kind <= 2) {
      return List.of(Kind.RELATION, Kind.SUBQUERY, Kind.JOIN).get((int) kind);
    } else if (entry.has("ctename")) {
      return Kind.CTE;
    } else if (Stream.of("functions", "tablefunc", "values_lists", "groupexprs", "enrname")
        .anyMatch(entry.fields()::containsKey)) {
      return Kind.EXPRESSIONS;
    }
    throw new Node.UnknownShape("a new sort of item in FROM");
  }

  Node entry(long number) {
    return node.get("rtable").item(number);
  }

  boolean writes() {
    return node.number("resultRelation") != 0;
  }

  Node target() {
    return entry(node.number("resultRelation"));
  }

  boolean isTarget(Node entry) {
    return writes() && target() == entry;
  }

  /** From PostgreSQL 16 the privileges of an entry stand in a list of their own. */
  private Node permissions(Node entry) {
    if (!entry.has("perminfoindex")) {
      return entry;
    }
    long index = entry.number("perminfoindex");
    return index == 0 ? Node.NIL : node.get("rteperminfos").item(index);
  }

  boolean needs(Node entry, int privilege) {
    Node permissions = permissions(entry);
    return permissions != Node.NIL && (permissions.number("requiredPerms") & privilege) != 0;
  }

  /** Takes the name of a set of columns, such as selectedCols. */
  List<String> columns(Node entry, String set, Dictionary.Relation table) {
    if (!permissions(entry).fields().containsKey(set)) {
      throw new Node.UnknownShape("privileges without " + set);
    }
    return permissions(entry).get(set).items().stream()
        .skip(1)
        .flatMap(member -> table.columns(member.number() - COLUMN_OFFSET).stream())
        .distinct()
        .toList();
  }

  /**
   * Whether the planner keeps the columns that nothing uses. It drops those of a UNION ALL whose
   * branches have the same types.
   */
  boolean computesAllColumns() {
    Node operations = node.get("setOperations");
    return writes()
        || (node.has("distinctClause") && !node.flag("hasDistinctOn"))
        || (operations != Node.NIL
            && Stream.of("sortClause", "limitCount", "limitOffset").anyMatch(node::has))
        || (operations != Node.NIL && convertsBranches(operations))
        || operations.contains(
            each -> each.is("SETOPERATIONSTMT") && (each.number("op") != 1 || !each.flag("all")));
  }

  private boolean convertsBranches(Node operations) {
    for (Node branch : node.get("rtable").items()) {
      for (Node column : branch.get("subquery").get("targetList").items()) {
        long type = Output.type(column.get("expr"));
        // The list of types starts with a letter.
        if (!column.flag("resjunk")
            && type != 0
            && type != operations.get("colTypes").item(column.number("resno") + 1).number()) {
          return true;
        }
      }
    }
    return false;
  }

  /** The outer joins of which a side that may have no row is locked. */
  List<Node> lockedOuterJoins() {
    Set<Long> locked =
        node.get("rowMarks").items().stream()
            .map(mark -> mark.number("rti"))
            .collect(Collectors.toSet());
    return node.get("jointree").all().stream()
        .filter(
            join ->
                join.is("JOINEXPR")
                    && isOwn(join, node.get("jointree"))
                    && !Collections.disjoint(locked, nullable(join)))
        .toList();
  }

  /** Whether an item is in a FROM clause, and not in a subquery of one of its conditions. */
  private static boolean isOwn(Node wanted, Node from) {
    return from == wanted
        || (from != Node.NIL
            && Stream.concat(
                    from.get("fromlist").items().stream(),
                    Stream.of(from.get("larg"), from.get("rarg")))
                .anyMatch(part -> isOwn(wanted, part)));
  }

  /** The numbers of the entries for which an outer join makes up NULLs. */
  private static Set<Long> nullable(Node join) {
    long type = join.number("jointype"); // inner, left, full, right
    return Stream.of(
            type >= 2 ? join.get("larg") : Node.NIL,
            type == 1 || type == 2 ? join.get("rarg") : Node.NIL)
        .flatMap(side -> side.all().stream())
        .filter(item -> item.has("rtindex") && isOwn(item, join))
        .map(item -> item.number("rtindex"))
        .collect(Collectors.toSet());
  }

  /** Whether a condition above an outer join may have the planner make an inner join of it. */
  boolean mayBecomeInner(Node join) {
    Set<Long> entries = new HashSet<>(nullable(join));
    entries.add(join.number("rtindex"));
    Set<Node> inside = new HashSet<>(join.all());
    return node.get("jointree")
        .contains(
            each ->
                each.is("VAR") && !inside.contains(each) && entries.contains(each.number("varno")));
  }

  /** Whether a row of the result is made of several rows, or one row makes several. */
  boolean regroups() {
    return Stream.of("hasAggs", "hasWindowFuncs", "hasTargetSRFs").anyMatch(node::flag)
        || Stream.of("groupClause", "groupingSets", "havingQual", "distinctClause")
            .anyMatch(node::has);
  }

  /** The entry that takes the writes to a view with this query, or NIL if it is not that simple. */
  Node onlySource() {
    List<Node> from = node.get("jointree").get("fromlist").items();
    if (regroups()
        || Stream.of("cteList", "limitOffset", "limitCount", "setOperations").anyMatch(node::has)
        || from.size() != 1
        || !from.get(0).is("RANGETBLREF")) {
      return Node.NIL;
    }
    Node entry = entry(from.get(0).number("rtindex"));
    boolean writable =
        kind(entry) == Kind.RELATION
            && "rpvf".contains(entry.get("relkind").word())
            && !entry.has("tablesample");
    return writable ? entry : Node.NIL;
  }
}
