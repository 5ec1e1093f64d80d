package io.github.pgintrospect.access.internal.tree;

import io.github.pgintrospect.access.Clause;
import io.github.pgintrospect.access.Clause.Kind;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Use;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Makes the clauses of one relation out of the trees that the catalog stores for it. */
public record ClauseReader(Dictionary names, Dictionary.Relation relation) {
  /**
   * What a view's query says.
   *
   * @param writesTo the relation to which it passes writes on, if it is that simple
   */
  public record View(List<Clause> clauses, @Nullable ObjectId writesTo, boolean lockable) {}

  /** Adds what an expression uses to a clause, with the columns that it takes from its table. */
  public Clause with(Clause clause, String tree) {
    try {
      Node expression = Node.parse(tree);
      UseReader reader = new UseReader(names, relation.id());
      reader.walk(expression, null, true);
      Set<String> columns = new LinkedHashSet<>(clause.columns());
      if (clause.kind() == Kind.GENERATED || clause.kind() == Kind.INDEX) {
        reader.ownColumns().forEach(number -> columns.addAll(relation.columns(number)));
      }
      List<Use> uses = new ArrayList<>(reader.take());
      if (relation.computes() && clause.kind() != Kind.OUTPUT) {
        // The server puts a virtual column's expression wherever the column stands.
        reader
            .ownColumns()
            .forEach(
                number ->
                    uses.add(
                        new Use(
                            Use.Action.COMPUTE, relation.id(), relation.columns(number), false)));
      }
      uses.addAll(clause.uses());
      boolean subquery = expression.contains(node -> node.is("SUBLINK"));
      return new Clause(
          clause.kind(), clause.name(), clause.commands(), List.copyOf(columns), uses, subquery);
    } catch (Node.UnknownShape e) {
      return new Clause(
          clause.kind(), clause.name(), clause.commands(), clause.columns(), unknown(), false);
    }
  }

  /**
   * The constraints of the domains in a column's type, and the type's default unless the column has
   * its own.
   */
  public List<Clause> domain(String column, Dictionary.Type type, boolean ownDefault) {
    UseReader reader = new UseReader(names, relation.id());
    List<Clause> clauses = new ArrayList<>();
    reader.checks(type.checks());
    clauses.add(Clause.of(Kind.DOMAIN, column, List.of(), reader.take()));
    reader.checks(type.innerChecks());
    clauses.add(Clause.of(Kind.INNER_DOMAIN, column, List.of(), reader.take()));
    clauses.removeIf(clause -> clause.uses().isEmpty());
    if (type.byDefault() != null && !ownDefault) {
      reader.walk(type.byDefault(), null, false);
      reader.checks(type.checks());
      clauses.add(Clause.of(Kind.DEFAULT, column, List.of(), reader.take()));
    }
    return clauses;
  }

  public View view(String tree) {
    try {
      return view(new QueryNode(Node.parse(tree).item(1)));
    } catch (Node.UnknownShape e) {
      return new View(List.of(Clause.of(Kind.QUERY, "", List.of(), unknown())), null, true);
    }
  }

  private View view(QueryNode query) {
    List<Clause> clauses = new ArrayList<>();
    UseReader reader = new UseReader(names, relation.id());
    clauses.add(Clause.of(Kind.QUERY, "", List.of(), opened(reader, query)));
    clauses.addAll(Lineage.ofRows(names, query.node()));
    Node source = query.onlySource();
    Dictionary.Relation base = source == Node.NIL ? null : names.relation(source.number("relid"));
    for (Node column : query.node().get("targetList").items()) {
      if (!column.flag("resjunk")) {
        // Each column has a reader of its own, since two columns may share a subquery.
        UseReader own = new UseReader(names, relation.id());
        opened(own, query);
        own.output(own.open(query.node()), column.number("resno"));
        Node value = column.get("expr");
        boolean writable = base != null && value.is("VAR") && value.number("varattno") > 0;
        String name = relation.columns(column.number("resno")).get(0);
        clauses.addAll(Lineage.ofColumn(names, query.node(), column.number("resno"), name));
        clauses.add(
            Clause.of(
                Kind.OUTPUT,
                name,
                base != null && writable ? base.columns(value.number("varattno")) : List.of(),
                own.take()));
      }
    }
    if (base != null) {
      UseReader filter = new UseReader(names, relation.id());
      filter.walk(
          query.node().get("jointree").get("quals"), new UseReader.Frame(query, null), true);
      clauses.add(Clause.of(Kind.FILTER, "", List.of(), filter.take()));
    }
    return new View(clauses, base == null ? null : base.id(), !query.regroups());
  }

  private static List<Use> opened(UseReader reader, QueryNode query) {
    reader.open(query.node());
    return reader.take();
  }

  private List<Use> unknown() {
    return List.of(Use.of(Use.Action.UNKNOWN, relation.id()));
  }
}
