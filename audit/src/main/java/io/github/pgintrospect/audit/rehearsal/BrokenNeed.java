package io.github.pgintrospect.audit.rehearsal;

import java.util.List;

/**
 * Something that an application does, and could not do after a migration.
 *
 * @param role the application's role
 * @param problem what is wrong, such as {@code app lacks SELECT on table sales.recent}
 * @param source the line of a file, or the recorded method, that has the need
 * @param sql the statements to add to the migration; empty if no grant helps
 */
public record BrokenNeed(String role, String problem, String source, List<String> sql) {
  /** Copies the list. */
  public BrokenNeed {
    sql = List.copyOf(sql);
  }

  /** Returns the problem and its source in one line. */
  public String describe() {
    return problem + " (" + source + ")";
  }
}
