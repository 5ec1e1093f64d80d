package io.github.pgintrospect.access.internal.read;

import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RelationStructure;
import io.github.pgintrospect.access.RelationStructure.Dependency;
import io.github.pgintrospect.access.RelationStructure.Part;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.Rows;
import io.github.pgintrospect.privilege.ObjectKind;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Reads each relation's {@link RelationStructure}, from catalog rows alone and so with no lock. */
final class StructureReader {
  // The bits of tgtype: 64 is INSTEAD OF, and 4, 16 and 8 are INSERT, UPDATE and DELETE.
  private static final String RELATIONS =
      """
      SELECT c.oid, ARRAY (SELECT attname::text FROM pg_attribute
                           WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped
                           ORDER BY attnum) AS columns,
             CASE WHEN c.relkind = 'v' AND c.oid >= 16384::oid THEN
               (SELECT ev_action::text FROM pg_rewrite WHERE ev_class = c.oid AND ev_type = '1')
             END AS tree,
             CASE WHEN c.relkind = 'v' THEN ARRAY (
               SELECT command
               FROM (VALUES ('INSERT', 68, '3'), ('UPDATE', 80, '2'), ('DELETE', 72, '4'))
                 w (command, bits, event)
               WHERE EXISTS (SELECT FROM pg_trigger
                             WHERE tgrelid = c.oid AND (tgtype::int4 & bits) = bits)
                  OR EXISTS (SELECT FROM pg_rewrite
                             WHERE ev_class = c.oid AND is_instead AND ev_type::text = event)
               ORDER BY command) ELSE '{}' END AS instead
      FROM pg_class c WHERE c.relkind <> ALL ('{i,I,t,c,S}')
      """;

  // The catalog does not say which of a policy's expressions names an object, but their trees do.
  private static final String DEPENDENCIES =
      """
      WITH d AS NOT MATERIALIZED (
        SELECT classid, objid, refobjid, refobjsubid,
               refclassid = 'pg_catalog.pg_proc'::regclass AS calls
        FROM pg_depend
        WHERE refclassid = 'pg_catalog.pg_proc'::regclass
           OR refclassid = 'pg_catalog.pg_class'::regclass)
      SELECT r.ev_class AS relation, 'QUERY' AS part, '' AS name, calls, refobjid, NULL AS attname
      FROM pg_rewrite r JOIN d ON classid = 'pg_catalog.pg_rewrite'::regclass AND objid = r.oid
      WHERE calls AND r.ev_type = '1'
      UNION ALL
      SELECT f.adrelid, 'DEFAULT', a.attname::text, calls, refobjid, NULL
      FROM pg_attrdef f JOIN d ON classid = 'pg_catalog.pg_attrdef'::regclass AND objid = f.oid
      JOIN pg_attribute a ON a.attrelid = f.adrelid AND a.attnum = f.adnum
      WHERE calls
      UNION ALL
      SELECT p.polrelid, e.part, p.polname::text, calls, refobjid,
             (SELECT attname::text FROM pg_attribute
              WHERE NOT calls AND attrelid = refobjid AND attnum = refobjsubid)
      FROM pg_policy p JOIN d ON classid = 'pg_catalog.pg_policy'::regclass AND objid = p.oid,
        LATERAL (VALUES ('POLICY_USING', p.polqual::text), ('POLICY_CHECK', p.polwithcheck::text))
          e (part, tree)
      WHERE (calls OR refobjid <> p.polrelid) AND strpos(e.tree, concat('id ', refobjid, ' ')) > 0
      """;

  private record Outline(List<String> columns, long target, List<String> insteadOf) {}

  private record Named(
      Part part, String name, boolean routine, long oid, Optional<String> column) {}

  private final Map<Long, Outline> outlines = new HashMap<>();
  private final Map<Long, List<Named>> named = new HashMap<>();

  StructureReader(Catalog catalog, Gaps gaps, boolean wanted) throws SQLException {
    if (wanted) {
      gaps.attempt(
          Gap.Kind.STRUCTURE,
          () ->
              catalog.ask(Query.live(DEPENDENCIES, this::readDependencies))
                  && catalog.ask(Query.live(RELATIONS, this::readOutlines)),
          false);
    }
  }

  private boolean readOutlines(Rows rows) throws SQLException {
    while (rows.next()) {
      outlines.put(
          rows.number("oid"),
          new Outline(
              rows.texts("columns").stream().map(String::intern).toList(),
              rows.optionalText("tree").map(ViewTree::target).orElse(0L),
              rows.texts("instead")));
    }
    return true;
  }

  private boolean readDependencies(Rows rows) throws SQLException {
    while (rows.next()) {
      named
          .computeIfAbsent(rows.number("relation"), relation -> new ArrayList<>())
          .add(
              new Named(
                  Part.valueOf(rows.text("part")),
                  rows.text("name"),
                  rows.bool("calls"),
                  rows.number("refobjid"),
                  rows.optionalText("attname")));
    }
    return true;
  }

  /** Returns null if the structures were not read. */
  @Nullable RelationStructure of(
      long oid, Map<Long, ObjectId> relations, Map<Long, ObjectId> routines) {
    Outline outline = outlines.get(oid);
    if (outline == null) {
      return null;
    }
    List<Dependency> dependencies = new ArrayList<>();
    for (Named each : named.getOrDefault(oid, List.of())) {
      ObjectId id = (each.routine() ? routines : relations).get(each.oid());
      if (id != null && id.kind() != ObjectKind.SEQUENCE) {
        dependencies.add(
            new Dependency(each.part(), each.name(), each.column().map(id::withColumn).orElse(id)));
      }
    }
    dependencies.sort(
        Comparator.comparing(Dependency::part)
            .thenComparing(Dependency::name)
            .thenComparing(Dependency::object));
    return new RelationStructure(
        outline.columns(), relations.get(outline.target()), outline.insteadOf(), dependencies);
  }
}
