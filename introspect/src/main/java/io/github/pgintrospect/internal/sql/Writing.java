package io.github.pgintrospect.internal.sql;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/** Turns a write into the query for what it computes, for a table that the server does not have. */
public final class Writing {
  private Writing() {}

  /** Leaves a statement as it is unless it writes to one of these tables. */
  public static Tokens asQuery(Tokens text, List<String> tables) {
    Cursor in = new Cursor(text);
    boolean inserts = in.accept("insert", "into");
    if (!(inserts || in.accept("update") || in.accept("delete", "from"))
        || !tables.contains(in.peek(0).value())
        || in.peek(1).is(".")) {
      return text;
    } else if (inserts) {
      while (!in.atEnd()
          && !in.seesAny("select", "values", "with", "table", "( select", "( with", "( values")) {
        in.next();
        in.until("(", "select", "values", "with", "table");
      }
      Tokens source = in.until("on conflict", "returning");
      return Tokens.of(
          source.size() <= 1
              ? "SELECT"
              : source.list().stream()
                  .map(token -> token.before() + (token.is("default") ? "NULL" : token.source()))
                  .collect(Collectors.joining()));
    }
    String table = in.until("set", "using", "where", "returning").text();
    List<String> values = new ArrayList<>();
    if (in.accept("set")) {
      Tokens assignments = in.until("from", "where", "returning");
      for (Tokens assignment : assignments.items()) {
        Cursor value = new Cursor(assignment);
        value.until("=");
        value.next();
        values.add(value.sees("default") ? "NULL" : value.rest().text());
      }
    }
    String others = in.acceptAny("from", "using") ? ", " : " ";
    return Tokens.of(
        "SELECT "
            + String.join(", ", values)
            + " FROM "
            + table
            + others
            + in.until("returning").text());
  }
}
