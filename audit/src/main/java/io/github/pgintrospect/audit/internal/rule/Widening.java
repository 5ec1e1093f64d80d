package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SequenceDetails;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.internal.text.Printable;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.name.Identifiers;
import io.github.pgintrospect.sequence.SequenceColumn;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Compares a sequence's range with its columns', and writes the SQL that makes them bigint. */
record Widening(Inspection in, SecuredObject sequence, SequenceDetails details) {
  boolean ascends() {
    return details.increment() > 0;
  }

  /** The bound that the sequence is heading for. */
  long bound() {
    return ascends() ? details.maxValue() : details.minValue();
  }

  /** The furthest value that a column holds in that direction. */
  long bound(SequenceDetails.Column column) {
    return ascends() ? column.maxValue() : column.minValue();
  }

  boolean isBefore(long value, long other) {
    return ascends() ? value < other : value > other;
  }

  /**
   * The columns that store its values as they are. A partition's or child's follow their parent's.
   */
  List<SequenceDetails.Column> columns() {
    List<SequenceDetails.Column> storing =
        details.columns().stream().filter(c -> c.use() != SequenceColumn.Use.EXPRESSION).toList();
    if (storing.size() < 2) {
      return storing;
    }
    Set<ObjectId> ids =
        storing.stream().map(SequenceDetails.Column::id).collect(Collectors.toSet());
    return storing.stream().filter(column -> sources(column).noneMatch(ids::contains)).toList();
  }

  /** The same column in each table of which its own is a partition or child. */
  private Stream<ObjectId> sources(SequenceDetails.Column column) {
    return in.model.findObject(column.id().withoutColumn()).stream()
        .flatMap(table -> in.lineage(table).stream())
        .map(parent -> parent.id().withColumn(name(column)));
  }

  /** Gives advice alone where the server would refuse, which would undo a whole script. */
  List<String> widen(List<SequenceDetails.Column> columns, boolean sequenceToo) {
    List<String> sql = new ArrayList<>();
    for (SequenceDetails.Column column : columns) {
      String alter =
          "ALTER TABLE %s ALTER COLUMN %s "
              .formatted(column.id().withoutColumn(), SqlText.name(name(column)));
      if (!column.type().equals("bigint")) {
        sql.add("-- This locks and rewrites the table. Columns that refer to it need widening too");
        sql.add(alter + "TYPE bigint");
      }
      if (column.use() == SequenceColumn.Use.DEFAULT) {
        // A new type keeps a narrow cast in the old default, and loses a domain's default.
        sql.add(alter + "SET DEFAULT pg_catalog.nextval(" + literal() + ")");
      }
    }
    if (sequenceToo) {
      sql.add(
          "ALTER SEQUENCE %s AS bigint NO %s"
              .formatted(sequence.id(), ascends() ? "MAXVALUE" : "MINVALUE"));
    }
    List<String> pinned =
        columns.stream().filter(this::isPinned).map(c -> c.id().toString()).toList();
    if (!pinned.isEmpty()) {
      sql.replaceAll(line -> line.startsWith("--") ? line : "-- " + line);
      sql.add(
          0,
          "-- First drop the view, policy, trigger, generated column or partition key that uses "
              + Words.some(pinned, 3));
    }
    return sql;
  }

  private boolean isPinned(SequenceDetails.Column column) {
    return !column.type().equals("bigint")
        && (column.pinned()
            || details.columns().stream()
                .anyMatch(other -> other.pinned() && sources(other).anyMatch(column.id()::equals)));
  }

  /** The sequence's name as a string constant on one line. A regclass takes no U&"..." name. */
  private String literal() {
    ObjectId id = sequence.id();
    String plain =
        Identifiers.quoteLiteral(Identifiers.quote(String.valueOf(id.schema()), id.name()));
    String escaped =
        plain
            .codePoints()
            .mapToObj(
                c -> Printable.isInvisible(c) ? "\\U%08X".formatted(c) : Character.toString(c))
            .collect(Collectors.joining());
    return escaped.equals(plain) || plain.startsWith("E") ? escaped : "E" + escaped;
  }

  String describe() {
    return sequence.id() + " ends at " + Words.number(bound());
  }

  String describe(SequenceDetails.Column column) {
    return "column " + column.id() + " ends at " + Words.number(bound(column));
  }

  private static String name(SequenceDetails.Column column) {
    return String.valueOf(column.id().column());
  }
}
