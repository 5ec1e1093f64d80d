package io.github.pgintrospect.driver.internal.record;

import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.internal.needs.Outcome;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** What the statements of one form need, for one role and search path. */
final class Form {
  /** What the routines that a statement calls do beside their queries. */
  enum Conduct {
    PLAIN,
    /** They may compute SQL, change the session, or run what the server never plans again. */
    UNRULY,
    /** They may keep the server from sending trees. */
    SILENCING
  }

  /**
   * An execution by the application.
   *
   * @param comparisons how many of {@link Stamps} there had been
   */
  record Use(Step step, Caller caller, @Nullable RecordingFile file, long comparisons) {}

  /** A statement of a routine, of which the server keeps a plan. */
  record Planned(Step step, Form form) {}

  private static final AtomicLong IDS = new AtomicLong();

  final long id = IDS.incrementAndGet();
  final Outcome outcome;
  final Changes.Basis basis;
  final Conduct conduct;

  /** Whether it runs a routine or a trigger. */
  final boolean reaches;

  /** Whether its constants may name objects, so that each value is a form of its own. */
  final boolean readsNames;

  volatile @Nullable Use lastUse;

  /**
   * Of a form whose routines were followed in their text: the statements that were seen to run,
   * once these need all that any branch does. To watch it again would show nothing new.
   */
  volatile @Nullable List<Planned> exhaustedBy;

  Form(Outcome outcome, Changes.Basis basis, Conduct conduct, boolean reaches, boolean readsNames) {
    this.outcome = outcome;
    this.basis = basis;
    this.conduct = conduct;
    this.reaches = reaches;
    this.readsNames = readsNames;
  }

  /** The same need, whether or not it stands behind a branch. */
  static Observation certain(Observation observation) {
    return observation instanceof Observation.Check check && !check.certain()
        ? new Observation.Check(
            check.role(),
            check.capacity(),
            check.anyOf(),
            check.object(),
            check.anyColumn(),
            true,
            check.heldByPublic(),
            check.boundAs())
        : observation;
  }
}
