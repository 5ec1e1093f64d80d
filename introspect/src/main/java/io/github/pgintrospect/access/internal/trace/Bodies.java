package io.github.pgintrospect.access.internal.trace;

import io.github.pgintrospect.access.ObjectId;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What routines, triggers and rules do, and what changing a setting takes. A snapshot does not hold
 * that, since it takes the server.
 */
public interface Bodies {
  Bodies NONE = call -> null;

  /**
   * Something that runs for a role and under a search path.
   *
   * @param object a routine, the table of a rule, or a setting
   * @param firing null but for a trigger or a rule
   */
  record Call(ObjectId object, String role, List<String> path, @Nullable Firing firing) {
    public Call as(String other) {
      return new Call(object, other, path, firing);
    }
  }

  /** A trigger or a rule by its name, and the command that fires it. */
  record Firing(ObjectId table, String name, String command) {}

  /** What runs, and what is true of its trigger or rule. */
  record Body(List<Operation> operations, Set<Trait> traits) {
    public static Body of(Operation... operations) {
      return new Body(List.of(operations), Set.of());
    }
  }

  /** A fact about a trigger or a rule. */
  enum Trait {
    FOR_EACH_ROW,
    AFTER,
    /** It has a WHEN or WHERE clause. */
    CONDITIONAL,
    INSTEAD,
    /** It waits for the commit. */
    DEFERRED,
    /** It also fires in a session that acts as a replica. */
    ALWAYS
  }

  /** Returns null if that is not known. */
  @Nullable Body of(Call call);
}
