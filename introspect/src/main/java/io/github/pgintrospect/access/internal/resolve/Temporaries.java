package io.github.pgintrospect.access.internal.resolve;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.sql.Command;
import io.github.pgintrospect.internal.sql.Tokens;
import java.sql.SQLException;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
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

  private final Set<String> names = new HashSet<>();

  public void add(String name) {
    names.add(name);
  }

  public boolean has(String name) {
    return names.contains(name);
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
