package io.github.pgintrospect.access.internal.read;

import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SequenceDetails;
import io.github.pgintrospect.access.SnapshotOptions;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.name.QualifiedName;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.sequence.DataCheck;
import io.github.pgintrospect.sequence.Sequence;
import io.github.pgintrospect.sequence.SequenceColumn;
import io.github.pgintrospect.sequence.SequencePosition;
import io.github.pgintrospect.sequence.Sequences;
import io.github.pgintrospect.sequence.internal.CatalogSequences;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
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
          "ROW_SECURITY", "row security may hide rows from the auditing role",
          "POSITION_UNKNOWN", "the sequence's position is unknown",
          "UNUSED", "it is unused or was restarted, and its next value needs SELECT to read");

  /** A generated column depends through its default from 15, and before that directly. */
  static final Query<Set<ObjectId>> PINNED =
      Query.live(
          """
          SELECT n.nspname, c.relname,
                 (SELECT attname FROM pg_attribute
                  WHERE attrelid = relation AND attnum = number) AS attname
          FROM (SELECT refobjid AS relation, refobjsubid AS number FROM pg_depend
                WHERE refobjsubid > 0 AND (objsubid > 0 OR (deptype = 'n'
                  AND classid <> 'pg_catalog.pg_constraint'::regclass))
                UNION
                SELECT objid, objsubid FROM pg_partitioned_table JOIN pg_depend
                  ON classid = 'pg_catalog.pg_class'::regclass AND objid = partrelid
                WHERE objsubid > 0 AND deptype = 'i') used
          JOIN pg_class c ON c.oid = relation JOIN pg_namespace n ON n.oid = c.relnamespace
          """,
          rows ->
              Set.copyOf(
                  rows.list(
                      row ->
                          ObjectId.of(ObjectKind.TABLE, row.text("nspname"), row.text("relname"))
                              .withColumn(row.text("attname")))));

  Map<ObjectId, SequenceDetails> read(List<Sequence> all, Set<ObjectId> pinned)
      throws SQLException {
    Sequences server = new CatalogSequences(catalog);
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
          check = server.checkAgainstData(sequence);
        }
        SequencePosition position =
            check != null ? check.position() : positions.get(sequence.oid());
        noteGaps(id, position, check);
        details.put(id, details(sequence, position, check, pinned));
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
      Set<ObjectId> pinned) {
    List<SequenceDetails.Column> columns = new ArrayList<>(sequence.columns().size());
    for (SequenceColumn column : sequence.columns()) {
      QualifiedName table = column.table();
      ObjectId id =
          new ObjectId(
              ObjectKind.COLUMN,
              table.schema().intern(),
              table.name(),
              null,
              column.name().intern());
      columns.add(
          new SequenceDetails.Column(
              id,
              column.type().intern(),
              column.minValue(),
              column.maxValue(),
              column.use(),
              pinned.contains(id)));
    }
    columns.sort(Comparator.comparing(SequenceDetails.Column::id));
    return new SequenceDetails(
        sequence.type().intern(),
        sequence.start(),
        sequence.increment(),
        sequence.minValue(),
        sequence.maxValue(),
        sequence.cycle(),
        columns,
        position == null ? null : position.state(),
        position == null ? null : boxed(position.value()),
        check == null ? null : check.status(),
        check == null ? null : boxed(check.furthestValue()));
  }

  private static @Nullable Long boxed(OptionalLong value) {
    return value.isPresent() ? value.getAsLong() : null;
  }
}
