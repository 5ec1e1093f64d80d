package io.github.pgintrospect.access.internal.read;

import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SequenceDetails;
import io.github.pgintrospect.access.SnapshotOptions;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.sequence.DataCheck;
import io.github.pgintrospect.sequence.Sequence;
import io.github.pgintrospect.sequence.SequencePosition;
import io.github.pgintrospect.sequence.internal.CatalogSequences;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** Adds positions to definitions. That takes locks, so it runs outside the transaction. */
record SequenceReader(Catalog catalog, SnapshotOptions options, Gaps gaps) {
  private static final int PER_STEP = 2000;
  private static final Map<String, String> REASONS =
      Map.of(
          "NOT_PERMITTED", "the auditing role lacks the privilege to read it",
          "UNAVAILABLE_ON_STANDBY", "it is unlogged, and the server is a standby",
          "LOCKED", "another transaction holds a lock on it",
          "DROPPED", "it was dropped during the snapshot",
          "TOO_MANY_LOCKS", "the open transaction would have kept too many locks",
          "WOULD_DISTURB_TRANSACTION", "reading it would have disturbed the open transaction",
          "ROW_SECURITY", "row security may hide rows from the auditing role",
          "POSITION_UNKNOWN", "the sequence's position is unknown",
          "UNUSED", "it is unused or was restarted, and its next value needs SELECT to read");

  Map<ObjectId, SequenceDetails> read(SequenceCatalog known) throws SQLException {
    List<Sequence> all = known.all();
    CatalogSequences server = new CatalogSequences(catalog);
    Map<ObjectId, SequenceDetails> details = new HashMap<>(all.size() * 2);
    if (!options.positions() && !all.isEmpty()) {
      gaps.add(Gap.Kind.SEQUENCE_POSITION, "positions were not asked for");
    }
    for (int from = 0; from < all.size(); from += PER_STEP) {
      List<Sequence> step = all.subList(from, Math.min(all.size(), from + PER_STEP));
      Map<Long, SequencePosition> positions = Map.of();
      if (options.positions()) {
        options.progress().accept("Reading sequence positions: " + from + " of " + all.size());
        positions = server.positions(step);
      }
      for (Sequence sequence : step) {
        ObjectId id =
            ObjectId.of(ObjectKind.SEQUENCE, sequence.name().schema(), sequence.name().name());
        DataCheck check = null;
        if (options.dataCheck().filter(filter -> filter.includes(id)).isPresent()) {
          options.progress().accept("Comparing " + id + " with its data");
          check = server.checkAgainstData(sequence, known.assumedColumns(sequence));
        }
        SequencePosition position =
            check != null ? check.position() : positions.get(sequence.oid());
        noteGaps(id, position, check);
        details.put(id, details(sequence, position, check, known));
      }
    }
    return details;
  }

  private void noteGaps(
      ObjectId id, @Nullable SequencePosition position, @Nullable DataCheck check) {
    if (position != null && position.value().isEmpty()) {
      String state = position.state().name();
      gaps.add(Gap.Kind.SEQUENCE_POSITION, REASONS.getOrDefault(state, state), id);
    }
    String reason = check == null ? null : REASONS.get(check.status().name());
    if (reason != null) {
      gaps.add(Gap.Kind.SEQUENCE_DATA, reason, id);
    }
  }

  private static SequenceDetails details(
      Sequence sequence,
      @Nullable SequencePosition position,
      @Nullable DataCheck check,
      SequenceCatalog known) {
    return new SequenceDetails(
        sequence.type().intern(),
        sequence.start(),
        sequence.increment(),
        sequence.minValue(),
        sequence.maxValue(),
        sequence.cycle(),
        known.columns(sequence.columns()),
        position == null ? null : position.state(),
        position == null ? null : boxed(position.value()),
        check == null ? null : check.status(),
        check == null ? null : boxed(check.furthestValue()),
        known.reach(sequence));
  }

  private static @Nullable Long boxed(OptionalLong value) {
    return value.isPresent() ? value.getAsLong() : null;
  }
}
