package io.github.pgintrospect.audit.internal.rule.sequence;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SequenceDetails;
import io.github.pgintrospect.access.SequenceDetails.Column;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.sequence.SequenceColumn.Use;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Compares a sequence's range with those of the columns that must hold its values. */
record SequenceRange(Inspection in, SecuredObject sequence, SequenceDetails details) {
  /** Visits the reported sequences, except those that are left over. */
  static void each(Inspection in, Consumer<SequenceRange> action) {
    in.eachSequence(
        (sequence, details) -> {
          if (!details.leftOver()) {
            action.accept(new SequenceRange(in, sequence, details));
          }
        });
  }

  boolean ascends() {
    return details.increment() > 0;
  }

  /** The bound that the sequence is heading for. */
  long bound() {
    return ascends() ? details.maxValue() : details.minValue();
  }

  /** The furthest value that a column holds in that direction. */
  long bound(Column column) {
    return ascends() ? column.maxValue() : column.minValue();
  }

  boolean isBefore(long value, long other) {
    return ascends() ? value < other : value > other;
  }

  /** The furthest value of an integer type with this highest value. */
  long boundOfType(long highest) {
    return ascends() ? highest : -highest - 1;
  }

  /** Whether it ends where its type does. Any other bound was chosen by someone. */
  boolean endsWithItsType() {
    return bound()
        == boundOfType(
            switch (details.type()) {
              case "smallint" -> Short.MAX_VALUE;
              case "integer" -> Integer.MAX_VALUE;
              default -> Long.MAX_VALUE;
            });
  }

  /** The columns that store its values. A partition's or child's follow their parent's. */
  List<Column> columns() {
    List<Column> storing = details.storingColumns();
    if (storing.size() < 2) {
      return storing;
    }
    Set<ObjectId> ids = storing.stream().map(Column::id).collect(Collectors.toSet());
    return storing.stream().filter(column -> sources(column).noneMatch(ids::contains)).toList();
  }

  /** Those that get the values from the sequence itself, and not through a foreign key. */
  List<Column> filledColumns() {
    return columns().stream().filter(column -> column.use() != Use.REFERENCE).toList();
  }

  List<Column> columnsEndingBefore(long value) {
    return columns().stream().filter(column -> isBefore(bound(column), value)).toList();
  }

  /** The same column in each table of which its own is a partition or child. */
  Stream<ObjectId> sources(Column column) {
    return in.model.findObject(column.id().withoutColumn()).stream()
        .flatMap(table -> in.lineage(table).stream())
        .map(parent -> parent.id().withColumn(String.valueOf(column.id().column())));
  }

  boolean isAssumed(Column column) {
    return details.assumedColumns().contains(column);
  }

  String describe() {
    return sequence.id() + " ends at " + Words.number(bound());
  }

  String describe(Column column) {
    String tie =
        column.use() == Use.REFERENCE
            ? ", which holds its values through a foreign key,"
            : isAssumed(column) ? ", which it is assumed to fill," : "";
    return "column " + column.id() + tie + " ends at " + Words.number(bound(column));
  }
}
