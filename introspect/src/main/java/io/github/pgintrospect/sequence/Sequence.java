package io.github.pgintrospect.sequence;

import io.github.pgintrospect.name.QualifiedName;
import io.github.pgintrospect.storage.Persistence;
import java.util.List;
import java.util.Optional;

/**
 * A sequence's definition, and the columns tied to it.
 *
 * @param oid the sequence's OID
 * @param name the sequence's name
 * @param type {@code smallint}, {@code integer} or {@code bigint}
 * @param start the START value
 * @param increment the step, negative for a descending sequence
 * @param minValue the lowest value
 * @param maxValue the highest value
 * @param cache how many values a session reserves at a time
 * @param cycle whether it starts over at its bound
 * @param persistence whether it is logged, unlogged or temporary
 * @param columns the column that owns it and every column that draws on it, by table and position
 * @param referringColumns the other columns that must hold its values, since a foreign key or a
 *     chain of them leads to one of {@code columns}; by table and position
 */
public record Sequence(
    long oid,
    QualifiedName name,
    String type,
    long start,
    long increment,
    long minValue,
    long maxValue,
    long cache,
    boolean cycle,
    Persistence persistence,
    List<SequenceColumn> columns,
    List<SequenceColumn> referringColumns) {

  /** Copies the lists. */
  public Sequence {
    columns = List.copyOf(columns);
    referringColumns = List.copyOf(referringColumns);
  }

  /** A sequence to whose columns no foreign key refers. */
  public Sequence(
      long oid,
      QualifiedName name,
      String type,
      long start,
      long increment,
      long minValue,
      long maxValue,
      long cache,
      boolean cycle,
      Persistence persistence,
      List<SequenceColumn> columns) {
    this(
        oid,
        name,
        type,
        start,
        increment,
        minValue,
        maxValue,
        cache,
        cycle,
        persistence,
        columns,
        List.of());
  }

  /**
   * Returns whether the start, increment, bounds and cycle are known. If not, the numbers are 0.
   *
   * <p>From PostgreSQL 10 they always are. Before, they are in the sequence itself, and can be read
   * where its position can. A role with only USAGE gets them too, but not the cache size, and in an
   * open transaction only after that has drawn from the sequence.
   */
  public boolean hasBounds() {
    return increment != 0;
  }

  /** Returns the column with which the sequence is dropped: its identity or OWNED BY column. */
  public Optional<SequenceColumn> owningColumn() {
    return columns.stream().filter(SequenceColumn::ownsSequence).findFirst();
  }

  /** Returns the columns that an INSERT fills from this sequence. */
  public List<SequenceColumn> drawingColumns() {
    return columns.stream().filter(c -> c.use() != SequenceColumn.Use.NONE).toList();
  }

  /**
   * Returns the room left at a position, or nothing without its value or the bounds. Asks no
   * server.
   */
  public Optional<Headroom> headroom(SequencePosition position) {
    return position
        .next(increment)
        .filter(next -> hasBounds())
        .map(next -> Headroom.of(this, next));
  }
}
