package io.github.pgintrospect.sequence;

import io.github.pgintrospect.name.ObjectRef;
import java.sql.SQLException;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/**
 * Questions about sequences, identity columns and how much room they have left. Definitions are
 * read without locking any table or sequence. Positions are never cached, and no call advances one.
 * Before PostgreSQL 10 the bounds are read as the positions are: see {@link Sequence#hasBounds}.
 *
 * <pre>{@code
 * for (SequenceUsage usage : pg.sequences().headrooms()) {
 *   String used = usage.headroom().map(room -> room.usedFraction() * 100 + "%").orElse("unknown");
 *   System.out.println(usage.sequence().name() + ": " + used);
 * }
 * }</pre>
 */
public interface Sequences {
  /** Returns every sequence that is not temporary, by schema and name, in one query. */
  List<Sequence> all() throws SQLException;

  /** Returns the sequences of a schema, by name, in one query. */
  List<Sequence> inSchema(ObjectRef schema) throws SQLException;

  /** Like {@link #inSchema(ObjectRef)}, by SQL text. */
  default List<Sequence> inSchema(String schema) throws SQLException {
    return inSchema(ObjectRef.sql(schema));
  }

  /** Returns a sequence's definition. Any other relation fails like a missing one, with 42P01. */
  Sequence get(ObjectRef sequence) throws SQLException;

  /** Like {@link #get(ObjectRef)}, by SQL text. */
  default Sequence get(String sequence) throws SQLException {
    return get(ObjectRef.sql(sequence));
  }

  /** Finds a sequence, or nothing if there is none or the relation is of another kind. */
  Optional<Sequence> find(ObjectRef sequence) throws SQLException;

  /** Like {@link #find(ObjectRef)}, by SQL text. */
  default Optional<Sequence> find(String sequence) throws SQLException {
    return find(ObjectRef.sql(sequence));
  }

  /**
   * Returns the sequence that fills a column, through its identity, its default or its domain's
   * default. Unlike {@code pg_get_serial_sequence}, this needs no OWNED BY and works on partitions.
   * Of several sequences in one default, it returns the one with the lowest OID.
   */
  Optional<Sequence> forColumn(ObjectRef table, String column) throws SQLException;

  /** Like {@link #forColumn(ObjectRef, String)}, by SQL text. */
  default Optional<Sequence> forColumn(String table, String column) throws SQLException {
    return forColumn(ObjectRef.sql(table), column);
  }

  /** Returns the sequence that a column owns, used or not, like {@code pg_get_serial_sequence}. */
  Optional<Sequence> ownedBy(ObjectRef table, String column) throws SQLException;

  /** Like {@link #ownedBy(ObjectRef, String)}, by SQL text. */
  default Optional<Sequence> ownedBy(String table, String column) throws SQLException {
    return ownedBy(ObjectRef.sql(table), column);
  }

  /** Returns where a sequence stands now, read as {@link #positions} does. */
  SequencePosition position(ObjectRef sequence) throws SQLException;

  /** Like {@link #position(ObjectRef)}, by SQL text. */
  default SequencePosition position(String sequence) throws SQLException {
    return position(ObjectRef.sql(sequence));
  }

  /**
   * Returns where any number of sequences stand now, with an entry under the OID of each. They are
   * read a few hundred at a time, waiting at most 100 ms for a lock.
   *
   * <p>A role with SELECT on a sequence and USAGE on its schema keeps no lock. Any other would keep
   * one until an open transaction ends, so there it gets {@link
   * SequencePosition.State#WOULD_DISTURB_TRANSACTION} unless that has drawn from the sequence.
   */
  Map<Long, SequencePosition> positions(Collection<Sequence> sequences) throws SQLException;

  /** Returns the room that a sequence has left now, or nothing if its position is unknown. */
  Optional<Headroom> headroom(ObjectRef sequence) throws SQLException;

  /** Like {@link #headroom(ObjectRef)}, by SQL text. */
  default Optional<Headroom> headroom(String sequence) throws SQLException {
    return headroom(ObjectRef.sql(sequence));
  }

  /**
   * Returns the room left in every sequence that is not temporary, by schema and name. One whose
   * position is unknown is listed too, with no headroom.
   *
   * <p>This takes one query for the definitions, and usually one to three for each 200 positions.
   * Reading all at once would fill the server's lock table.
   */
  default List<SequenceUsage> headrooms() throws SQLException {
    return headrooms(all());
  }

  /** Like {@link #headrooms()}, for these sequences and in their order. */
  default List<SequenceUsage> headrooms(Collection<Sequence> sequences) throws SQLException {
    Map<Long, SequencePosition> positions = positions(sequences);
    return sequences.stream()
        .map(one -> new SequenceUsage(one, Objects.requireNonNull(positions.get(one.oid()))))
        .toList();
  }

  /**
   * Checks whether a sequence is behind the data in its columns, as happens after an import. This
   * reads each table, in full unless the column has an index, and waits at most 100 ms for a lock.
   * A column that still owns the sequence but is now filled by another is left out.
   */
  DataCheck checkAgainstData(Sequence sequence) throws SQLException;

  /** Like {@link #checkAgainstData(Sequence)}, by reference. */
  default DataCheck checkAgainstData(ObjectRef sequence) throws SQLException {
    return checkAgainstData(get(sequence));
  }

  /** Like {@link #checkAgainstData(Sequence)}, by SQL text. */
  default DataCheck checkAgainstData(String sequence) throws SQLException {
    return checkAgainstData(get(sequence));
  }
}
