package io.github.pgintrospect.access.internal.read;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SequenceDetails.Column;
import io.github.pgintrospect.access.SequenceDetails.Hindrance;
import io.github.pgintrospect.access.SequenceDetails.Reach;
import io.github.pgintrospect.access.SnapshotOptions;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.Rows;
import io.github.pgintrospect.name.QualifiedName;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.sequence.Sequence;
import io.github.pgintrospect.sequence.SequenceColumn;
import io.github.pgintrospect.sequence.SequenceColumn.Use;
import io.github.pgintrospect.sequence.internal.AssumedColumns;
import io.github.pgintrospect.sequence.internal.CatalogSequences;
import java.sql.SQLException;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What the catalog says about sequences and their columns, read inside the snapshot's transaction.
 *
 * @param assumed by OID, what {@link AssumedColumns} found
 * @param filled the columns that some sequence fills
 */
record SequenceCatalog(
    List<Sequence> all,
    Map<Long, Sequence> assumed,
    Set<Place> filled,
    Set<Place> pinned,
    Map<Place, Hindrance> hindrances) {
  static final SequenceCatalog NONE =
      new SequenceCatalog(List.of(), Map.of(), Set.of(), Set.of(), Map.of());

  private static final Reach NO_FURTHER = new Reach(List.of(), List.of(), false);

  record Place(long table, String column) {
    static Place of(SequenceColumn column) {
      return new Place(column.tableOid(), column.name());
    }

    static Place read(Rows row) throws SQLException {
      return new Place(row.number("relation"), row.text("attname"));
    }
  }

  /**
   * A generated column depends through its default from 15, and before that directly. What pins a
   * child's column pins its parent's.
   */
  private static final Query<Set<Place>> PINNED =
      Query.live(
          """
          WITH RECURSIVE pinned AS (
            SELECT relation, (SELECT attname FROM pg_attribute
                              WHERE attrelid = relation AND attnum = number) AS attname
            FROM (SELECT refobjid AS relation, refobjsubid AS number FROM pg_depend
                  WHERE refobjsubid > 0 AND (objsubid > 0 OR (deptype = 'n'
                    AND classid <> 'pg_catalog.pg_constraint'::regclass))
                  UNION
                  SELECT objid, objsubid FROM pg_partitioned_table JOIN pg_depend
                    ON classid = 'pg_catalog.pg_class'::regclass AND objid = partrelid
                  WHERE objsubid > 0 AND deptype = 'i') used
            UNION
            SELECT i.inhparent, p.attname FROM pinned p JOIN pg_inherits i ON i.inhrelid = p.relation
          )
          SELECT * FROM pinned
          """,
          rows -> Set.copyOf(rows.list(Place::read)));

  private static final Query<Map<Place, Hindrance>> HINDRANCES =
      Query.live(
          """
          SELECT relation, attname, (
            SELECT CASE
              WHEN a.attinhcount > 0 OR c.reloftype <> 0::oid THEN 'INHERITED'
              WHEN EXISTS (
                SELECT FROM pg_depend d
                WHERE d.refclassid = 'pg_catalog.pg_type'::regclass AND d.deptype = 'n'
                  AND d.refobjid = ANY (ARRAY[c.reltype,
                    (SELECT typarray FROM pg_type WHERE oid = c.reltype)])
                  AND (d.objsubid > 0 OR d.classid = 'pg_catalog.pg_type'::regclass))
                THEN 'ROW_TYPE_IN_USE'
              WHEN y.typtype = 'd' AND (y.typnotnull
                OR y.typbasetype <> ALL ('{pg_catalog.int2,pg_catalog.int4}'::regtype[]::oid[])
                OR y.typdefaultbin::text !~~ '%:funcid 1574 %'
                OR EXISTS (SELECT FROM pg_constraint WHERE contypid = y.oid)) THEN 'DOMAIN'
              WHEN EXISTS (
                SELECT FROM pg_depend d
                WHERE d.refclassid = 'pg_catalog.pg_class'::regclass AND d.refobjid = c.oid
                  AND d.refobjsubid = a.attnum::int4
                  AND ((d.classid = 'pg_catalog.pg_constraint'::regclass AND EXISTS (
                      SELECT FROM pg_constraint
                      WHERE oid = d.objid AND conbin::text ~~ '%:funcformat 0 %'))
                    OR (d.classid = 'pg_catalog.pg_class'::regclass AND EXISTS (
                      SELECT FROM pg_index
                      WHERE indexrelid = d.objid AND (indexprs::text ~~ '%:funcformat 0 %'
                        OR indpred::text ~~ '%:funcformat 0 %')))))
                THEN 'CALLED_WITH' END
            FROM pg_attribute a JOIN pg_class c ON c.oid = a.attrelid
            JOIN pg_type y ON y.oid = a.atttypid
            WHERE a.attrelid = u.relation AND a.attname = u.attname) AS hindrance
          FROM ROWS FROM (unnest(?::text[]::oid[]), unnest(?::text[]::name[])) AS u (relation, attname)
          """,
          rows -> {
            Map<Place, Hindrance> found = new HashMap<>();
            while (rows.next()) {
              Optional<String> hindrance = rows.optionalText("hindrance");
              if (hindrance.isPresent()) {
                found.put(Place.read(rows), Hindrance.valueOf(hindrance.get()));
              }
            }
            return found;
          });

  static SequenceCatalog read(Catalog catalog, SnapshotOptions options) throws SQLException {
    List<Sequence> all = new CatalogSequences(catalog).all();
    Map<Long, Sequence> assumed = new AssumedColumns(catalog).read(all, options.sequenceColumns());
    List<SequenceColumn> narrow =
        Stream.concat(all.stream(), assumed.values().stream())
            .flatMap(s -> Stream.concat(s.columns().stream(), s.referringColumns().stream()))
            .filter(column -> column.maxValue() < Long.MAX_VALUE)
            .toList();
    return new SequenceCatalog(
        all,
        assumed,
        all.stream()
            .flatMap(s -> s.drawingColumns().stream())
            .map(Place::of)
            .collect(Collectors.toSet()),
        catalog.ask(PINNED),
        catalog.ask(
            HINDRANCES,
            narrow.stream().map(SequenceColumn::tableOid).toList(),
            narrow.stream().map(SequenceColumn::name).toList()));
  }

  List<SequenceColumn> assumedColumns(Sequence sequence) {
    Sequence other = assumed.get(sequence.oid());
    return other == null
        ? List.of()
        : other.columns().stream()
            .filter(
                column ->
                    sequence.drawingColumns().stream()
                        .map(Place::of)
                        .noneMatch(Place.of(column)::equals))
            .toList();
  }

  Reach reach(Sequence sequence) {
    boolean superseded =
        sequence
            .owningColumn()
            .filter(owner -> owner.use() == Use.NONE && filled.contains(Place.of(owner)))
            .isPresent();
    Sequence other = assumed.get(sequence.oid());
    if (other == null && !superseded && sequence.referringColumns().isEmpty()) {
      return NO_FURTHER;
    }
    Set<SequenceColumn> referring =
        new HashSet<>(
            superseded && sequence.columns().size() == 1 ? List.of() : sequence.referringColumns());
    referring.addAll(other == null ? List.of() : other.referringColumns());
    return new Reach(
        columns(assumedColumns(sequence)), columns(List.copyOf(referring)), superseded);
  }

  List<Column> columns(List<SequenceColumn> columns) {
    return columns.stream().map(this::column).sorted(Comparator.comparing(Column::id)).toList();
  }

  private Column column(SequenceColumn column) {
    QualifiedName table = column.table();
    return new Column(
        new ObjectId(
            ObjectKind.COLUMN, table.schema().intern(), table.name(), null, column.name().intern()),
        column.type().intern(),
        column.minValue(),
        column.maxValue(),
        column.use(),
        pinned.contains(Place.of(column)),
        hindrances.get(Place.of(column)));
  }
}
