package io.github.pgintrospect.access.internal.needs;

import io.github.pgintrospect.internal.sql.Command;
import io.github.pgintrospect.internal.sql.Token;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.sql.Tokens;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * The temporary tables that a session has made, whose use needs no grant. They stay here for good:
 * a statement is looked at after it ran, when its table may be gone.
 */
final class Temporaries {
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

  void add(String name) {
    names.add(name);
  }

  boolean has(String name) {
    return names.contains(name);
  }

  /** The lasting tables on a search path that a statement means if these have been dropped. */
  List<String> namesakes(Catalog catalog, Tokens text, List<String> path) throws SQLException {
    List<String> bare =
        IntStream.range(0, text.size())
            .filter(i -> !text.at(i - 1).is(".") && !text.at(i + 1).is("."))
            .mapToObj(i -> Objects.requireNonNullElse(text.at(i).name(), ""))
            .filter(names::contains)
            .toList();
    return bare.isEmpty() ? List.of() : catalog.ask(LASTING, bare, path);
  }

  /** Whether a statement is about one of these tables, or makes an index on one. */
  boolean concern(Command.Define define) {
    return define.on().isEmpty()
        ? define.objects().stream().limit(1).anyMatch(this::isAmong)
        : isAmong(define.on());
  }

  /** Another schema may have a table of the same name. */
  private boolean isAmong(List<String> name) {
    return names.contains(name.get(name.size() - 1))
        && (name.size() == 1 || name.get(0).equals("pg_temp"));
  }

  /** A COPY, TRUNCATE or LOCK without these tables; empty if it names no others. */
  Tokens leaveOut(Tokens text) {
    if (!text.at(0).source().matches("(?i)truncate|lock|copy")) {
      return text;
    }
    List<String> kept = new ArrayList<>();
    int first = text.at(1).is("table") ? 2 : 1;
    int end = first - 1;
    boolean found = false;
    do {
      int start = end + 1;
      int name = text.at(start).is("only") ? start + 1 : start;
      while (text.at(name + 1).is(".")) {
        name += 2;
      }
      end = Math.min(text.size(), name + (text.at(name + 1).is("*") ? 2 : 1));
      if (isAmong(
          IntStream.rangeClosed(start, name)
              .mapToObj(text::at)
              .filter(each -> !each.is("only") && !each.is("."))
              .map(Token::value)
              .toList())) {
        found = true;
      } else if (start < end) {
        kept.add(text.slice(start, end).text());
      }
    } while (text.at(end).is(","));
    if (!found) {
      return text;
    }
    return kept.isEmpty()
        ? Tokens.NONE
        : Tokens.split(
                String.join(
                    " ",
                    text.slice(0, first).text(),
                    String.join(",", kept),
                    text.slice(end, text.size()).text()))
            .get(0);
  }
}
