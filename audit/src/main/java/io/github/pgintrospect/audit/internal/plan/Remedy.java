package io.github.pgintrospect.audit.internal.plan;

import io.github.pgintrospect.access.internal.change.Change;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * What a rule or a check proposes. It says what should change and why a person may have to decide.
 * What the changes would stop or open is for the {@link Review} to find.
 */
public record Remedy(List<Proposal> proposals) {
  public static final Remedy NONE = new Remedy(List.of());

  /** Changes that stand or fall together. */
  public static Remedy of(Change... changes) {
    return of(List.of(changes));
  }

  /** Changes that stand or fall together. */
  public static Remedy of(List<? extends Change> changes) {
    return changes.isEmpty() ? NONE : new Remedy(List.of(Proposal.of(changes, List.of())));
  }

  /** Changes of which each can run without the others. */
  public static Remedy each(Collection<? extends Change> changes) {
    return new Remedy(
        changes.stream().map(change -> Proposal.of(List.of(change), List.of())).toList());
  }

  /** Words, where no statement can do the job. */
  public static Remedy advice(String words) {
    return new Remedy(List.of(Proposal.of(List.of(), List.of(words))));
  }

  public static Remedy all(List<Remedy> parts) {
    return new Remedy(parts.stream().flatMap(part -> part.proposals.stream()).toList());
  }

  public Remedy and(Remedy next) {
    return all(List.of(this, next));
  }

  /** Leaves it to a person. An earlier reason stays. */
  public Remedy held(String because) {
    return hold(because, null);
  }

  /** Leaves it to a person, and says what work it would stop. */
  public Remedy wouldStop(String work) {
    return held("it would stop " + work);
  }

  /** As {@link #wouldStop}, unless the user says what the grantee needs. */
  public Remedy meantFor(String grantee, String work) {
    return hold("it would stop " + work, grantee);
  }

  private Remedy hold(String because, @Nullable String grantee) {
    return map(
        each ->
            each.held() != null && each.meantFor() == null
                ? each
                : new Proposal(
                    each.changes(),
                    each.advice(),
                    because,
                    grantee,
                    each.keepers(),
                    each.askedFor(),
                    each.fallback()));
  }

  /** Grants by name to these roles what they would lose. Each reason starts with "since". */
  public Remedy sparing(Map<String, String> keepers) {
    return map(
        each ->
            new Proposal(
                each.changes(),
                each.advice(),
                each.held(),
                each.meantFor(),
                keepers,
                each.askedFor(),
                each.fallback()));
  }

  /** Says that the user has asked for what it opens, or for whom it locks out. */
  public Remedy askedFor() {
    return map(
        each ->
            new Proposal(
                each.changes(),
                each.advice(),
                each.held(),
                each.meantFor(),
                each.keepers(),
                true,
                each.fallback()));
  }

  /** Adds what to do instead if the review holds this back. */
  public Remedy orElse(Remedy instead) {
    return map(
        each ->
            new Proposal(
                each.changes(),
                each.advice(),
                each.held(),
                each.meantFor(),
                each.keepers(),
                each.askedFor(),
                instead.proposals));
  }

  private Remedy map(UnaryOperator<Proposal> change) {
    return new Remedy(proposals.stream().map(change).toList());
  }
}
