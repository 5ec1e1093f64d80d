package io.github.pgintrospect.audit;

import io.github.pgintrospect.access.Observation;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a script must leave working, and how it will be run. Immutable.
 *
 * <pre>{@code
 * PlanOptions options =
 *     PlanOptions.defaults()
 *         .withNeeds(pg.access().needs("app", "SELECT n FROM prices").keySet())
 *         .withRunner("admin")
 *         .withTransaction(false);
 * Audit.defaults().withPlanOptions(options).run(connection).plan().write(out);
 * }</pre>
 */
public final class PlanOptions {
  private static final PlanOptions DEFAULTS = new PlanOptions(List.of(), null, true);

  private final List<Observation> needs;
  private final @Nullable String runner;
  private final boolean transaction;

  private PlanOptions(List<Observation> needs, @Nullable String runner, boolean transaction) {
    this.needs = needs;
    this.runner = runner;
    this.transaction = transaction;
  }

  /** Returns those of a script that a superuser runs as a transaction of its own. */
  public static PlanOptions defaults() {
    return DEFAULTS;
  }

  /**
   * Adds work that must go on, as a recording or {@code Access.needs} gives it. It is taken for all
   * that its roles do, so their other grants no longer count as meant. Where PUBLIC loses what the
   * work needs, the role is granted that by name.
   */
  public PlanOptions withNeeds(Collection<? extends Observation> observations) {
    return new PlanOptions(
        Stream.<Observation>concat(needs.stream(), observations.stream()).distinct().toList(),
        runner,
        transaction);
  }

  /** Names the role that will run the script. What it cannot run is commented out. */
  public PlanOptions withRunner(String role) {
    return new PlanOptions(needs, Objects.requireNonNull(role), transaction);
  }

  /**
   * Says whether the script is a transaction of its own. If not, it suits a migration tool: it has
   * no BEGIN, COMMIT, psql command or lasting SET.
   */
  public PlanOptions withTransaction(boolean own) {
    return new PlanOptions(needs, runner, own);
  }

  /** Returns the work that must go on. */
  public List<Observation> needs() {
    return needs;
  }

  /** Returns the role that will run the script, or nothing for a superuser. */
  public Optional<String> runner() {
    return Optional.ofNullable(runner);
  }

  /** Returns whether the script is a transaction of its own. */
  public boolean transaction() {
    return transaction;
  }
}
