package io.github.pgintrospect.sequence;

import java.util.Optional;

/**
 * A sequence together with where it stood when it was read.
 *
 * @param sequence the definition
 * @param position the position, whose state says why it has no value if it has none
 */
public record SequenceUsage(Sequence sequence, SequencePosition position) {
  /** Returns the room that is left, or nothing if the position is unknown. Asks no server. */
  public Optional<Headroom> headroom() {
    return sequence.headroom(position);
  }
}
