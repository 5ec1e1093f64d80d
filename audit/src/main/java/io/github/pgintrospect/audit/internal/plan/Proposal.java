package io.github.pgintrospect.audit.internal.plan;

import io.github.pgintrospect.access.internal.change.Change;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Changes that stand or fall together.
 *
 * @param advice words for the reader
 * @param held why it is left to a person whatever the review finds, or null
 * @param meantFor null, or it is held only while it is unknown what this grantee needs
 * @param keepers the roles that are not to lose by a revoke, each with the reason
 * @param askedFor whether the user has asked for what it opens, or for whom it locks out
 * @param fallback what to do if it is held
 */
public record Proposal(
    List<Change> changes,
    List<String> advice,
    @Nullable String held,
    @Nullable String meantFor,
    Map<String, String> keepers,
    boolean askedFor,
    List<Proposal> fallback) {

  static Proposal of(List<? extends Change> changes, List<String> advice) {
    return new Proposal(List.copyOf(changes), advice, null, null, Map.of(), false, List.of());
  }
}
