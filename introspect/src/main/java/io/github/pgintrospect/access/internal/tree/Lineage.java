package io.github.pgintrospect.access.internal.tree;

import io.github.pgintrospect.access.Clause;
import io.github.pgintrospect.access.Clause.Kind;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Use;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Finds the columns of tables from which a value in a view's query is made. The server's own list
 * of selected columns is one for the whole query, and says nothing of where each ends up.
 */
final class Lineage {
  private record Scope(Node query, @Nullable Scope outer) {
    Scope outward(long levels) {
      if (levels > 0 && outer == null) {
        throw new Node.UnknownShape("a reference to a query that is not there");
      }
      return levels == 0 || outer == null ? this : outer.outward(levels - 1);
    }
  }

  private record Source(ObjectId table, boolean only) {}

  private final Dictionary names;
  private final Map<Source, Set<String>> found = new LinkedHashMap<>();
  private final Set<Node> followed = new HashSet<>();

  private Lineage(Dictionary names) {
    this.names = names;
  }

  /** The sources of one column of a query's result. */
  static List<Clause> ofColumn(Dictionary names, Node query, long number, String name) {
    Lineage lineage = new Lineage(names);
    lineage.output(new Scope(query, null), number);
    return lineage.clauses(name);
  }

  /** Every relation that a query names, with the columns that choose, group or order its rows. */
  static List<Clause> ofRows(Dictionary names, Node query) {
    Lineage lineage = new Lineage(names);
    lineage.rows(query, null);
    return lineage.clauses("");
  }

  private List<Clause> clauses(String name) {
    Map<Boolean, List<Use>> uses = new TreeMap<>();
    found.forEach(
        (source, columns) ->
            uses.computeIfAbsent(source.only, only -> new ArrayList<>())
                .add(new Use(Use.Action.READ, source.table, List.copyOf(columns), false)));
    return uses.entrySet().stream()
        .map(
            each ->
                new Clause(
                    Kind.SOURCE,
                    name,
                    each.getKey() ? List.of(Clause.ONLY) : List.of(),
                    List.of(),
                    each.getValue(),
                    false))
        .toList();
  }

  private void rows(Node node, @Nullable Scope outer) {
    Scope scope = outer;
    if (node.is("QUERY")) {
      scope = new Scope(node, outer);
      for (Node entry : node.get("rtable").items()) {
        // Before PostgreSQL 16 a view's query also lists the view itself, outside its FROM clause.
        if (QueryNode.kind(entry) == QueryNode.Kind.RELATION && entry.flag("inFromCl")) {
          columnsOf(entry);
        }
      }
      value(node.get("jointree"), scope);
      value(node.get("havingQual"), scope);
      for (Node column : node.get("targetList").items()) {
        if (column.number("ressortgroupref") != 0) {
          output(scope, column.number("resno"));
        }
      }
    }
    for (Node child : node.hasFields() ? node.fields().values() : node.items()) {
      rows(child, scope);
    }
  }

  /** For the number 0, all columns. */
  private void output(Scope scope, long number) {
    for (Node column : scope.query.get("targetList").items()) {
      long own = column.number("resno");
      if ((number == 0 ? column.flag("resjunk") : own != number) || !followed.add(column)) {
        continue;
      } else if (!scope.query.has("setOperations") || column.flag("resjunk")) {
        value(column.get("expr"), scope);
        continue;
      }
      for (Node entry : scope.query.get("rtable").items()) {
        if (entry.has("subquery")) {
          output(new Scope(entry.get("subquery"), scope), own);
        }
      }
    }
  }

  private void value(Node node, Scope scope) {
    if (node.is("VAR")) {
      variable(node, scope.outward(node.number("varlevelsup")));
    } else if (node.is("SUBLINK")) {
      value(node.get("testexpr"), scope);
      boolean exists = node.number("subLinkType") == 0;
      if (!exists) {
        output(new Scope(node.get("subselect"), scope), 0);
      }
    } else {
      (node.hasFields() ? node.fields().values() : node.items())
          .forEach(child -> value(child, scope));
    }
  }

  private void variable(Node variable, Scope scope) {
    long number = variable.number("varattno");
    Node entry = new QueryNode(scope.query).entry(variable.number("varno"));
    switch (QueryNode.kind(entry)) {
      case RELATION ->
          columnsOf(entry).addAll(names.relation(entry.number("relid")).columns(number));
      case SUBQUERY -> output(new Scope(entry.get("subquery"), scope), number);
      case CTE -> {
        Scope owner = scope.outward(entry.number("ctelevelsup"));
        for (Node cte : owner.query.get("cteList").items()) {
          if (cte.get("ctename").word().equals(entry.get("ctename").word())) {
            output(new Scope(cte.get("ctequery"), owner), number);
          }
        }
      }
      case JOIN, EXPRESSIONS -> {
        for (String field : List.of("joinaliasvars", "groupexprs")) {
          Node columns = entry.get(field);
          value(number == 0 || columns == Node.NIL ? columns : columns.item(number), scope);
        }
        List.of("functions", "tablefunc", "values_lists")
            .forEach(field -> value(entry.get(field), scope));
      }
    }
  }

  private Set<String> columnsOf(Node entry) {
    Source source = new Source(names.relation(entry.number("relid")).id(), !entry.flag("inh"));
    return found.computeIfAbsent(source, key -> new LinkedHashSet<>());
  }
}
