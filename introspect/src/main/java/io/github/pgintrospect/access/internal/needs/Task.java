package io.github.pgintrospect.access.internal.needs;

import io.github.pgintrospect.access.internal.resolve.Actor;
import io.github.pgintrospect.access.internal.resolve.Temporaries;
import io.github.pgintrospect.internal.sql.Tokens;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A statement and its circumstances.
 *
 * @param types the OIDs of its parameters' types, as far as they are known
 * @param tree the server's tree of it, if that is at hand
 * @param inside such as {@code in routine f()}; empty for the application's own
 * @param temporary the temporary tables of its session, to which it may add
 */
public record Task(
    Actor actor,
    List<String> path,
    Tokens text,
    List<Integer> types,
    @Nullable String tree,
    String inside,
    Temporaries temporary,
    Source source) {
  /** Where a statement comes from. */
  public enum Source {
    /** It does not run. A message may quote it. */
    FILE,
    /** It ran, and what its routines did was not seen. */
    RAN,
    /** It ran, and the server showed the statements of its routines. */
    WATCHED
  }
}
