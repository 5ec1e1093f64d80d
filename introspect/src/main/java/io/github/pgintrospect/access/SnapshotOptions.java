package io.github.pgintrospect.access;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What a snapshot reads beyond the ACLs. Immutable: each {@code with} method returns a copy. */
public final class SnapshotOptions {
  private boolean allSystemObjects;
  private boolean sequences = true;
  private boolean structure = true;
  private boolean routineBodies = true;
  private boolean positions = true;
  private @Nullable AccessFilter dataCheck;
  private List<Map.Entry<String, String>> sequenceColumns = List.of();
  private Duration lockTimeout = Duration.ofSeconds(2);
  private Consumer<String> progress = step -> {};

  private List<String> focus = List.of();

  private SnapshotOptions() {}

  /** Returns options that read sequence positions, read no table data, and wait 2 s for a lock. */
  public static SnapshotOptions defaults() {
    return new SnapshotOptions();
  }

  /**
   * Also reads the built-in routines and types, array types and row types that have no ACL of their
   * own. System schemas and relations are always read.
   */
  public SnapshotOptions withAllSystemObjects(boolean read) {
    SnapshotOptions copy = copy();
    copy.allSystemObjects = read;
    return copy;
  }

  /**
   * Says whether to read more of sequences than their privileges. That is most of the work where
   * each table has one. Without it there are no definitions, positions or data checks, and {@link
   * AccessModel#why} does not know which sequences an INSERT needs.
   */
  public SnapshotOptions withSequenceDetails(boolean read) {
    SnapshotOptions copy = copy();
    copy.sequences = read;
    return copy;
  }

  /**
   * Says whether to read each relation's {@link RelationStructure}, which {@link AccessModel#why},
   * the lookup of columns and some rules of an audit need.
   */
  public SnapshotOptions withStructure(boolean read) {
    SnapshotOptions copy = copy();
    copy.structure = read;
    return copy;
  }

  /**
   * Says whether to read, along with the structure, the {@link RoutineBehavior} of the routines
   * that can lend or decide access. The server parses their statements and runs none. Unless the
   * reader may set {@code log_min_messages}, the parse trees also go to the server's log.
   */
  public SnapshotOptions withRoutineBodies(boolean read) {
    SnapshotOptions copy = copy();
    copy.routineBodies = read;
    return copy;
  }

  /** Says whether to read the position of each sequence. Positions not read are unknown. */
  public SnapshotOptions withPositions(boolean read) {
    SnapshotOptions copy = copy();
    copy.positions = read;
    return copy;
  }

  /**
   * Compares each sequence that the filter includes with the values in its columns. That reads
   * table data, and scans a table that has no index on the column.
   */
  public SnapshotOptions withDataCheck(AccessFilter sequences) {
    SnapshotOptions copy = copy();
    copy.dataCheck = sequences;
    return copy;
  }

  /**
   * Adds a column that an application fills from a sequence, where neither the catalog nor the
   * sequence's name shows that. Both are SQL names, such as {@code hibernate_sequence} and {@code
   * sales.orders.id}. The snapshot fails if one does not exist.
   */
  public SnapshotOptions withSequenceColumn(String sequence, String column) {
    SnapshotOptions copy = copy();
    copy.sequenceColumns =
        Stream.concat(sequenceColumns.stream(), Stream.of(Map.entry(sequence, column)))
            .distinct()
            .toList();
    return copy;
  }

  /**
   * Sets how long one query waits for a lock.
   *
   * @throws IllegalArgumentException unless it is from a millisecond to a day
   */
  public SnapshotOptions withLockTimeout(Duration timeout) {
    if (timeout.compareTo(Duration.ofMillis(1)) < 0 || timeout.compareTo(Duration.ofDays(1)) > 0) {
      throw new IllegalArgumentException(
          "A lock timeout is from a millisecond to a day, but got " + timeout);
    }
    SnapshotOptions copy = copy();
    copy.lockTimeout = timeout;
    return copy;
  }

  /** Sets who is told, on the calling thread and in plain words, that a step begins. */
  public SnapshotOptions withProgress(Consumer<String> listener) {
    SnapshotOptions copy = copy();
    copy.progress = listener;
    return copy;
  }

  /**
   * Reads only what {@link AccessModel#resolve}, {@code why} and {@code who} need for one privilege
   * and one name, which takes as long in a large database as in a small one. The snapshot is good
   * for no other question, and has a gap that says so. It lacks most {@linkplain AccessModel#routes
   * routes}.
   */
  public SnapshotOptions withFocus(String privilege, String name) {
    SnapshotOptions copy = copy();
    copy.focus = List.of(privilege, name);
    return copy;
  }

  /** Returns the privilege and the name that {@link #withFocus} set, or nothing. */
  public List<String> focus() {
    return focus;
  }

  /** Returns what {@link #withAllSystemObjects} set. */
  public boolean allSystemObjects() {
    return allSystemObjects;
  }

  /** Returns what {@link #withSequenceDetails} set. */
  public boolean sequenceDetails() {
    return sequences;
  }

  /** Returns what {@link #withStructure} set. */
  public boolean structure() {
    return structure;
  }

  /** Returns what {@link #withRoutineBodies} set. */
  public boolean routineBodies() {
    return routineBodies;
  }

  /** Returns what {@link #withPositions} set. */
  public boolean positions() {
    return positions;
  }

  /** Returns what {@link #withDataCheck} set, or empty if no data is read. */
  public Optional<AccessFilter> dataCheck() {
    return Optional.ofNullable(dataCheck);
  }

  /** Returns each sequence and column that {@link #withSequenceColumn} added. */
  public List<Map.Entry<String, String>> sequenceColumns() {
    return sequenceColumns;
  }

  /** Returns what {@link #withLockTimeout} set. */
  public Duration lockTimeout() {
    return lockTimeout;
  }

  /** Returns what {@link #withProgress} set. */
  public Consumer<String> progress() {
    return progress;
  }

  private SnapshotOptions copy() {
    SnapshotOptions copy = new SnapshotOptions();
    copy.allSystemObjects = allSystemObjects;
    copy.sequences = sequences;
    copy.structure = structure;
    copy.routineBodies = routineBodies;
    copy.positions = positions;
    copy.dataCheck = dataCheck;
    copy.sequenceColumns = sequenceColumns;
    copy.lockTimeout = lockTimeout;
    copy.progress = progress;
    copy.focus = focus;
    return copy;
  }
}
