package io.github.pgintrospect.access;

import io.github.pgintrospect.name.QualifiedName;
import io.github.pgintrospect.sequence.DataCheck;
import io.github.pgintrospect.sequence.Headroom;
import io.github.pgintrospect.sequence.Sequence;
import io.github.pgintrospect.sequence.SequenceColumn;
import io.github.pgintrospect.sequence.SequencePosition;
import io.github.pgintrospect.storage.Persistence;
import java.util.ArrayList;
import java.util.Collections;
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
 * @param reach where else its values go; null if that was not read, as in a report of version 1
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
    @Nullable Long furthestValue,
    @Nullable Reach reach) {
  /** Copies the list, and rejects a step of zero. */
  public SequenceDetails {
    columns = List.copyOf(columns);
    if (increment == 0) {
      throw new IllegalArgumentException("A sequence's increment cannot be zero");
    }
  }

  /** A sequence whose reach was not read. */
  public SequenceDetails(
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
    this(
        type,
        start,
        increment,
        minValue,
        maxValue,
        cycle,
        columns,
        state,
        value,
        dataCheck,
        furthestValue,
        null);
  }

  /**
   * What a sequence's own columns do not tell about where its values go.
   *
   * @param assumed the columns that an application is taken to fill from it, because it is named
   *     after them or {@link SnapshotOptions#withSequenceColumn} says so
   * @param referring the columns that hold its values through foreign keys
   * @param ownerSuperseded whether another sequence now fills the column that owns this one
   */
  public record Reach(List<Column> assumed, List<Column> referring, boolean ownerSuperseded) {
    /** Copies the lists. */
    public Reach {
      assumed = List.copyOf(assumed);
      referring = List.copyOf(referring);
    }
  }

  /** Why a column cannot simply be given a wider type. */
  public enum Hindrance {
    /** It has its type from a parent table, or from the composite type of a typed table. */
    INHERITED,
    /** Another column stores whole rows of its table. */
    ROW_TYPE_IN_USE,
    /** Its domain is more than another name for {@code smallint} or {@code integer}. */
    DOMAIN,
    /** A check or an index uses it and calls a function, which may not take a wider type. */
    CALLED_WITH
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
   * @param hindrance what else is in the way of widening it, if it is narrower than {@code bigint};
   *     else null
   */
  public record Column(
      ObjectId id,
      String type,
      long minValue,
      long maxValue,
      SequenceColumn.Use use,
      boolean pinned,
      @Nullable Hindrance hindrance) {
    /** A column with no hindrance. */
    public Column(
        ObjectId id,
        String type,
        long minValue,
        long maxValue,
        SequenceColumn.Use use,
        boolean pinned) {
      this(id, type, minValue, maxValue, use, pinned, null);
    }

    /** Returns whether an INSERT that uses its default needs a privilege on the sequence. */
    public boolean needsPrivilege() {
      return use == SequenceColumn.Use.DEFAULT || use == SequenceColumn.Use.EXPRESSION;
    }
  }

  /** Returns the columns that it is only assumed to fill. */
  public List<Column> assumedColumns() {
    return reach == null ? List.of() : reach.assumed();
  }

  /** Returns every column that must hold its values as they are: tied, assumed and referring. */
  public List<Column> storingColumns() {
    boolean superseded = reach != null && reach.ownerSuperseded();
    List<Column> storing = new ArrayList<>(columns);
    storing.removeIf(
        column ->
            column.use() == SequenceColumn.Use.EXPRESSION
                || (superseded && column.use() == SequenceColumn.Use.NONE));
    if (reach != null) {
      storing.addAll(reach.assumed());
      storing.addAll(reach.referring());
    }
    return Collections.unmodifiableList(storing);
  }

  /** Returns whether its only tie is to a column that another sequence now fills. */
  public boolean leftOver() {
    return reach != null
        && reach.ownerSuperseded()
        && columns.size() == 1
        && reach.assumed().isEmpty();
  }

  /**
   * Returns the room that is left, or nothing if the position is unknown. A snapshot keeps no OIDs,
   * so the limiting column's table has the OID 0.
   */
  public Optional<Headroom> headroom() {
    if (state == null || value == null) {
      return Optional.empty();
    }
    return headroomAt(new SequencePosition(state, OptionalLong.of(value)));
  }

  /** Like {@link #headroom}, if it stood at another position. */
  public Optional<Headroom> headroomAt(SequencePosition position) {
    List<SequenceColumn> tied = new ArrayList<>();
    for (Column column : storingColumns()) {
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
        .headroom(position);
  }
}
