package io.github.pgintrospect.access.internal.needs;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.internal.resolve.Actor;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What was found out about one statement. */
public final class Outcome {
  /**
   * A routine that the statement calls or fires.
   *
   * @param boundAs as in {@link Observation.Check}
   */
  public record Call(Actor actor, ObjectId routine, boolean trigger, @Nullable String boundAs) {}

  /** Each with the way to it from the statement. */
  public final Map<Observation, String> found = new LinkedHashMap<>();

  public final Set<Call> calls = new LinkedHashSet<>();

  /** The privileges that its role does not have, in words. */
  public final Set<String> lacking = new LinkedHashSet<>();

  /** Whether it names a table that the open transaction's snapshot of the catalog does not show. */
  public boolean provisional;

  /** The bare names of the relations and routines whose change could change it. */
  public final Set<String> dependsOn = new HashSet<>();

  /** Whether the same statement with other constants could need something else. */
  public boolean readsLiterals;

  void add(Observation observation) {
    found.putIfAbsent(observation, "");
  }

  void gap(Actor actor, String what) {
    if (actor.capacity() != Observation.Capacity.MIGRATION) {
      add(new Observation.Unanalysed(actor.role(), what));
    }
  }
}
