package io.github.pgintrospect.sequence.internal;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.name.ObjectRef;
import io.github.pgintrospect.object.ObjectClass;
import io.github.pgintrospect.object.internal.Missing;
import io.github.pgintrospect.object.internal.NameLookup;
import io.github.pgintrospect.sequence.DataCheck;
import io.github.pgintrospect.sequence.Headroom;
import io.github.pgintrospect.sequence.Sequence;
import io.github.pgintrospect.sequence.SequenceColumn;
import io.github.pgintrospect.sequence.SequencePosition;
import io.github.pgintrospect.sequence.Sequences;
import io.github.pgintrospect.sequence.internal.SequenceQueries.Tie;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Answers from the catalog. */
public record CatalogSequences(Catalog catalog) implements Sequences {
  private static final Query<Optional<Long>> OID =
      Query.cached(
              "SELECT oid FROM pg_class WHERE oid = regclassin(?::text::cstring) AND relkind = 'S'",
              rows -> rows.first(row -> row.number("oid")))
          .core();

  private Optional<List<Sequence>> definitions(
      Query<Optional<List<Sequence>>> query, Object... arguments) throws SQLException {
    Optional<List<Sequence>> found = catalog.ask(query, arguments);
    return found.isEmpty() ? found : Optional.of(PositionReader.withBounds(catalog, found.get()));
  }

  @Override
  public List<Sequence> all() throws SQLException {
    return definitions(SequenceQueries.ALL).orElse(List.of());
  }

  @Override
  public List<Sequence> inSchema(ObjectRef schema) throws SQLException {
    return definitions(SequenceQueries.IN_SCHEMA, schema, schema)
        .orElseThrow(() -> Missing.SCHEMA.named(schema));
  }

  @Override
  public Optional<Sequence> find(ObjectRef sequence) throws SQLException {
    Optional<NameLookup.Found> found =
        NameLookup.findForCore(catalog, ObjectClass.RELATION, sequence);
    return found.isEmpty()
        ? Optional.empty()
        : definitions(SequenceQueries.ONE, found.get().ref(), found.get().ref())
            .map(one -> one.get(0));
  }

  @Override
  public Sequence get(ObjectRef sequence) throws SQLException {
    return definitions(SequenceQueries.ONE, sequence, sequence)
        .orElseThrow(() -> Missing.SEQUENCE.named(sequence))
        .get(0);
  }

  @Override
  public Optional<Sequence> forColumn(ObjectRef table, String column) throws SQLException {
    Optional<List<Sequence>> usual = definitions(SequenceQueries.OF_SOLE_COLUMN, column, table);
    return usual.isPresent()
        ? Optional.of(usual.get().get(0))
        : tied(SequenceQueries.DRAWN, table, column);
  }

  @Override
  public Optional<Sequence> ownedBy(ObjectRef table, String column) throws SQLException {
    return tied(SequenceQueries.OWNED, table, column);
  }

  private Optional<Sequence> tied(Query<Optional<Tie>> query, ObjectRef table, String column)
      throws SQLException {
    Tie tie = catalog.ask(query, column, table).orElseThrow(() -> Missing.RELATION.named(table));
    if (!tie.columnExists()) {
      throw Missing.column(table, column);
    }
    return tie.sequence().isPresent()
        ? Optional.of(get(ObjectRef.oid(tie.sequence().getAsLong())))
        : Optional.empty();
  }

  @Override
  public SequencePosition position(ObjectRef sequence) throws SQLException {
    long oid =
        catalog.fresh().ask(OID, sequence).orElseThrow(() -> Missing.SEQUENCE.named(sequence));
    return PositionReader.readOne(catalog, oid);
  }

  @Override
  public Map<Long, SequencePosition> positions(Collection<Sequence> sequences) throws SQLException {
    return PositionReader.read(catalog, sequences.stream().map(Sequence::oid).distinct().toList());
  }

  @Override
  public Optional<Headroom> headroom(ObjectRef sequence) throws SQLException {
    Sequence definition = get(sequence);
    return definition.headroom(PositionReader.readOne(catalog, definition.oid()));
  }

  @Override
  public DataCheck checkAgainstData(Sequence sequence) throws SQLException {
    return checkAgainstData(sequence, List.of());
  }

  /** Also compares it with some {@link AssumedColumns}. */
  public DataCheck checkAgainstData(Sequence sequence, List<SequenceColumn> assumed)
      throws SQLException {
    catalog.require(Feature.SEQUENCE_DATA_CHECK);
    List<SequenceColumn> columns = new ArrayList<>(assumed);
    for (SequenceColumn column : sequence.columns()) {
      if (column.use() != SequenceColumn.Use.NONE || !isFilledByAnother(column, sequence)) {
        columns.add(column);
      }
    }
    Sequence inUse =
        new Sequence(
            sequence.oid(),
            sequence.name(),
            sequence.type(),
            sequence.start(),
            sequence.increment(),
            sequence.minValue(),
            sequence.maxValue(),
            sequence.cache(),
            sequence.cycle(),
            sequence.persistence(),
            columns);
    return new DataChecker(catalog, inUse).check();
  }

  private boolean isFilledByAnother(SequenceColumn column, Sequence sequence) throws SQLException {
    return catalog
        .ask(SequenceQueries.DRAWN, column.name(), ObjectRef.oid(column.tableOid()))
        .filter(tie -> tie.sequence().orElse(sequence.oid()) != sequence.oid())
        .isPresent();
  }
}
