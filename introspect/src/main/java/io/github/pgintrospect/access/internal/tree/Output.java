package io.github.pgintrospect.access.internal.tree;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A column of a query's result.
 *
 * @param type its type's OID, or 0 if the tree does not show that
 * @param constant its value as a Boolean, a Long or a String, or null if that takes running it
 */
public record Output(String name, int type, @Nullable Object constant) {
  private static final List<String> TYPE_FIELDS =
      List.of(
          "vartype",
          "consttype",
          "paramtype",
          "aggtype",
          "wintype",
          "funcresulttype",
          "opresulttype",
          "resulttype",
          "casetype",
          "coalescetype",
          "minmaxtype",
          "array_typeid",
          "row_typeid",
          "refrestype",
          "msftype",
          "typeId",
          "type");

  /** Those of a SELECT, or of a RETURNING clause. */
  public static List<Output> of(Node query) {
    boolean oneRow = Evaluation.isOneRow(query);
    return query.get(query.has("returningList") ? "returningList" : "targetList").items().stream()
        .filter(entry -> !entry.flag("resjunk"))
        .map(
            entry ->
                new Output(
                    name(entry.get("resname")),
                    (int) type(entry.get("expr")),
                    oneRow ? Evaluation.value(entry.get("expr")) : null))
        .toList();
  }

  /** A name as it was before the server escaped it. */
  static String name(Node word) {
    return word.word().replaceAll("(?s)\\\\(.)", "$1");
  }

  static long type(Node value) {
    if (value.is("SUBLINK")) {
      long kind = value.number("subLinkType"); // EXISTS, ALL, ANY, a row, a value
      return kind < 4
          ? Evaluation.BOOLEAN
          : kind == 4 ? type(value.get("subselect").get("targetList").item(1).get("expr")) : 0;
    } else if (value
        .word()
        .matches("BOOLEXPR|NULLTEST|BOOLEANTEST|SCALARARRAYOPEXPR|ROWCOMPARE.*")) {
      return Evaluation.BOOLEAN;
    } else if (value.has("returning")) {
      return value.get("returning").number("typid");
    } else if (value.has("refelemtype") && !value.has("refrestype")) {
      return value.number(value.has("reflowerindexpr") ? "refcontainertype" : "refelemtype");
    }
    return TYPE_FIELDS.stream()
        .filter(value::has)
        .findFirst()
        .map(value::number)
        .orElseGet(() -> value.has("arg") ? type(value.get("arg")) : 0);
  }
}
