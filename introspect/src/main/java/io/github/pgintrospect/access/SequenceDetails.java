package io.github.pgintrospect.access;

import io.github.pgintrospect.name.QualifiedName;
import io.github.pgintrospect.sequence.DataCheck;
import io.github.pgintrospect.sequence.Headroom;
import io.github.pgintrospect.sequence.Sequence;
import io.github.pgintrospect.sequence.SequenceColumn;
import io.github.pgintrospect.sequence.SequencePosition;
import io.github.pgintrospect.storage.Persistence;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * A sequence's definition and position, in a snapshot.
 *
 * @param type {@code smallint}, {@code integer} or {@code bigint}
 * @param start the START value
 * @param increment the step, negative for a descending sequence
 * @param minValue the lowest value
 * @param maxValue the highest value
 * @param cycle whether it starts over at its bound
 * @param columns the column that owns it and those that draw on it
 * @param state what {@code value} means or why there is none; null if it was not asked for
 * @param value its position, or null if that is unknown
 * @param dataCheck how it compares with the data in its columns; null if that was not asked for
 * @param furthestValue the highest value in that data, or the lowest if it descends; else null
 */
public record SequenceDetails(
    String type,
    long start,
    long increment,
    long minValue,
    long maxValue,
    boolean cycle,
    List<Column> columns,
    SequencePosition.@Nullable State state,
    @Nullable Long value,
    DataCheck.@Nullable Status dataCheck,
    @Nullable Long furthestValue) {
  /** Copies the list, and rejects a step of zero. */
  public SequenceDetails {
    columns = List.copyOf(columns);
    if (increment == 0) {
      throw new IllegalArgumentException("A sequence's increment cannot be zero");
    }
  }

  /**
   * A column that is tied to a sequence.
   *
   * @param id the column
   * @param type its type as SQL text
   * @param minValue the lowest {@code long} that the type holds
   * @param maxValue the highest {@code long} that the type holds
   * @param use how it gets values from the sequence
   * @param pinned whether a view, policy, trigger, generated column, partition key or the like uses
   *     it, so that the server refuses to change its type
   */
  public record Column(
      ObjectId id,
      String type,
      long minValue,
      long maxValue,
      SequenceColumn.Use use,
      boolean pinned) {
    /** Returns whether an INSERT that uses its default needs a privilege on the sequence. */
    public boolean needsPrivilege() {
      return use == SequenceColumn.Use.DEFAULT || use == SequenceColumn.Use.EXPRESSION;
    }
  }

  /**
   * Returns the room that is left, or nothing if the position is unknown. A snapshot keeps no OIDs,
   * so the limiting column's table has the OID 0.
   */
  public Optional<Headroom> headroom() {
    if (state == null || value == null) {
      return Optional.empty();
    }
    List<SequenceColumn> tied = new ArrayList<>();
    for (Column column : columns) {
      ObjectId id = column.id();
      tied.add(
          new SequenceColumn(
              0,
              new QualifiedName(String.valueOf(id.schema()), id.name()),
              String.valueOf(id.column()),
              column.type(),
              column.minValue(),
              column.maxValue(),
              column.use(),
              false));
    }
    QualifiedName unnamed = new QualifiedName("", "");
    return new Sequence(
            0,
            unnamed,
            type,
            start,
            increment,
            minValue,
            maxValue,
            1,
            cycle,
            Persistence.PERMANENT,
            tied)
        .headroom(new SequencePosition(state, OptionalLong.of(value)));
  }
}
