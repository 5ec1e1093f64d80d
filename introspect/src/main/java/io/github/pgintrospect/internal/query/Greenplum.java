package io.github.pgintrospect.internal.query;

import java.util.Optional;

/**
 * What sets Greenplum apart. Its version 6 reports PostgreSQL 9.4, and 7 reports 12, which decides
 * their {@link Feature}s.
 *
 * <p>Its other schemas, such as {@code pg_aoseg} and {@code pg_bitmapindex}, count as the system's
 * by their prefix. They hold its own kinds of relation, {@code o}, {@code b} and {@code M}, which
 * serve append-optimized tables. Such a table itself is an ordinary one in {@code pg_class}. So is
 * an external table in 6, while in 7 that is a foreign table.
 */
public final class Greenplum {
  /** The system's schema that lacks the prefix. On PostgreSQL the name is free for users. */
  public static final String TOOLKIT = "gp_toolkit";

  /** SQL for its version, or NULL on PostgreSQL. */
  public static final String VERSION =
      "#if(AFTER_GREENPLUM) NULL::text #else substring(version(), 'Greenplum Database ([^ )]+)') #end";

  /** SQL for whether the row {@code n} of {@code pg_namespace} is not the system's. */
  public static final String IS_USER_SCHEMA =
      """
      n.nspname !~ '^pg_' AND n.nspname <> 'information_schema'
      #if(AFTER_GREENPLUM) #else AND (n.nspname <> 'gp_toolkit' OR version() !~ 'Greenplum Database') #end
      """;

  private Greenplum() {}

  /** What follows PostgreSQL's version in the description of a server. */
  public static String suffix(Optional<String> version) {
    return version.map(number -> " (Greenplum " + number + ")").orElse("");
  }
}
