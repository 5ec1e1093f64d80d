package io.github.pgintrospect.access.internal.change;

import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.name.Identifiers;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One line of a change's SQL.
 *
 * @param text a statement with no closing semicolon, or words
 * @param role the role that must be set for it, or null for the one that runs the script
 * @param advice whether it is words, where no statement can do the job
 */
public record Line(String text, @Nullable String role, boolean advice) {
  /** Returns statements, with SET ROLE around those that need it and advice as comments. */
  public static List<String> plain(List<Line> lines) {
    List<String> sql = new ArrayList<>();
    for (Line line : lines) {
      if (line.role == null) {
        sql.add(line.advice ? "-- " + line.text : line.text);
      } else {
        sql.addAll(List.of("SET ROLE " + SqlText.name(line.role), line.text, "RESET ROLE"));
      }
    }
    return List.copyOf(sql);
  }

  /** Returns a DO statement on one line. Liquibase would split one in dollar quotes. */
  public static String block(String body) {
    return "DO " + Identifiers.quoteLiteral(body);
  }
}
