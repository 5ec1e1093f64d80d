package io.github.pgintrospect.access.internal.read;

import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What a relation may have, going by its own row of {@code pg_class}. */
enum Part {
  CHECKS("relchecks > 0::int2"),
  PARTITIONING("relispartition OR (relkind = 'p')"),
  INDEXES("relhasindex"),
  /** Those that are in force. */
  POLICIES("relrowsecurity"),
  /** Also those of foreign keys. */
  TRIGGERS("relhastriggers OR (relkind = 'p')"),
  RULES("relhasrules"),
  CHILDREN("relhassubclass");

  /** A character for each, {@code t} or {@code f}. */
  static final String SQL =
      Stream.of(values())
          .map(part -> part.condition)
          .collect(Collectors.joining(", ", "concat(", ")"));

  private final String condition;

  Part(String condition) {
    this.condition = condition;
  }

  boolean isIn(String flags) {
    return flags.charAt(compareTo(CHECKS)) == 't';
  }
}
