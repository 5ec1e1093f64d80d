package io.github.pgintrospect.access.internal.resolve;

import io.github.pgintrospect.access.internal.tree.Output;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.sql.Command;
import io.github.pgintrospect.internal.sql.Cursor;
import io.github.pgintrospect.internal.sql.Tokens;
import io.github.pgintrospect.internal.sql.Writing;
import io.github.pgintrospect.name.Identifiers;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.StringJoiner;
import java.util.stream.IntStream;

/**
 * The temporary tables that a session has made, whose use needs no grant. They stay here for good:
 * a statement is looked at after it ran, when its table may be gone.
 */
public final class Temporaries {
  private static final Query<List<String>> LASTING =
      Query.live(
          """
          SELECT format('%I.%I', n.nspname, c.relname) AS name
          FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
          WHERE c.relname = ANY (?::text[]::name[]) AND n.nspname = ANY (?::text[]::name[])
            AND c.relpersistence <> 't' ORDER BY 1
          """,
          rows -> rows.list(row -> row.text("name")));

  /** Each with its columns, or with none if the server itself knows the table. */
  private final Map<String, List<Output>> columns = new HashMap<>();

  private final Set<String> names = columns.keySet();

  public void add(String name) {
    add(name, List.of());
  }

  /** A column named {@code *} stands for all those of its composite type. */
  void add(String name, List<Output> known) {
    columns.put(name, known);
  }

  public boolean has(String name) {
    return names.contains(name);
  }

  /**
   * Writes a query so that the server can parse it without these tables: each becomes a WITH query,
   * and a write to one becomes the SELECT of what it computes. Adds the types of new parameters.
   */
  Tokens replace(Tokens written, List<Integer> types) {
    if (names.isEmpty() || !(Command.of(written) instanceof Command.Query)) {
      return written;
    }
    List<String> used =
        written.names().stream()
            .filter(name -> !columns.getOrDefault(name, List.of()).isEmpty())
            .sorted()
            .toList();
    if (used.isEmpty()) {
      return written;
    }
    Tokens text = written;
    for (int i = text.size(); i >= 0; i--) {
      text =
          new Cursor(text, i).sees("pg_temp", ".")
              ? Tokens.of(text.slice(0, i).text() + " " + text.slice(i + 2, text.size()).text())
              : text;
    }
    StringJoiner with = new StringJoiner(", ");
    for (String name : used) {
      List<Output> all = columns.getOrDefault(name, List.of());
      String row =
          all.get(0).name().equals("*")
              ? "(" + Variables.parameter(all.get(0).type(), types) + ").*"
              : Variables.row(all, true, types);
      with.add(Identifiers.quote(name) + " AS (SELECT " + row + ")");
    }
    Cursor in = new Cursor(text);
    boolean hasOwn = in.accept("with");
    String recursive = in.accept("recursive") ? "RECURSIVE " : "";
    String own =
        hasOwn
            ? ", "
                + in.until("select", "insert", "update", "delete", "merge", "values", "table")
                    .text()
            : "";
    return Tokens.of(
        "WITH " + recursive + with + own + " " + Writing.asQuery(in.rest(), used).text());
  }

  /** The lasting tables on a search path that a statement means if these have been dropped. */
  public List<String> namesakes(Catalog catalog, Tokens text, List<String> path)
      throws SQLException {
    List<String> bare =
        IntStream.range(0, text.size())
            .filter(i -> !text.at(i - 1).is(".") && !text.at(i + 1).is("."))
            .mapToObj(i -> Objects.requireNonNullElse(text.at(i).name(), ""))
            .filter(names::contains)
            .toList();
    return bare.isEmpty() ? List.of() : catalog.ask(LASTING, bare, path);
  }

  /** Whether a statement is about one of these tables, or makes an index on one. */
  public boolean concern(Command.Define define) {
    return define.on().isEmpty()
        ? define.objects().stream().limit(1).anyMatch(this::isAmong)
        : isAmong(define.on());
  }

  /** Another schema may have a table of the same name. */
  boolean isAmong(List<String> name) {
    return names.contains(name.get(name.size() - 1))
        && (name.size() == 1 || name.get(0).equals("pg_temp"));
  }
}
