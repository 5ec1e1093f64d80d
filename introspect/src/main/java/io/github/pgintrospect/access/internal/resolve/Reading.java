package io.github.pgintrospect.access.internal.resolve;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SnapshotOptions;
import io.github.pgintrospect.access.internal.read.Focus;
import io.github.pgintrospect.access.internal.read.SnapshotReader;
import io.github.pgintrospect.access.internal.trace.Bodies;
import io.github.pgintrospect.access.internal.trace.Relations;
import io.github.pgintrospect.access.internal.tree.Dictionary;
import io.github.pgintrospect.access.internal.tree.References;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One reading of the catalog, which many statements share while it does not change. Each says what
 * it wants before any asks for the result, so that the catalog is read once for all of them. It is
 * read again only for something new. One thread at a time may use it.
 */
public final class Reading {
  private static final int MISSES_BEFORE_READING_AHEAD = 2;

  private static final Query<List<Long>> NEIGHBOURS =
      Query.live(
          """
          SELECT c.oid FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
          WHERE n.nspname = ANY (?::text[]::name[]) AND c.relkind = ANY ('{r,p,v,m,S}') LIMIT 2001
          """,
          rows -> rows.list(row -> row.number("oid")));

  private final boolean readsAhead;
  private Focus wanted = Focus.of(Set.of(), Focus.Depth.READ);
  private SnapshotReader.@Nullable Result known;
  private @Nullable Relations relations;
  private boolean stale;
  private int misses;

  final Map<String, List<RoutineFacts>> routines = new HashMap<>();
  final Map<BodyReader.Key, Bodies.Body> bodies = new HashMap<>();

  /** Reading ahead suits statements that come one at a time: it takes whole schemas. */
  public Reading(boolean readsAhead) {
    this.readsAhead = readsAhead;
  }

  /** Call it when the catalog has changed. */
  public void forget() {
    wanted = Focus.of(Set.of(), Focus.Depth.READ);
    known = null;
    misses = 0;
    routines.clear();
    bodies.clear();
  }

  public void want(Focus focus) {
    stale |=
        known == null
            || !wanted.names().containsAll(focus.names())
            || !wanted.kinds().containsAll(focus.kinds())
            || focus.depth().compareTo(wanted.depth()) > 0
            || !covers(known, focus.references());
    wanted = wanted.and(focus);
  }

  /** Made once for each model. */
  Relations relations(AccessModel model) {
    if (relations == null || relations.model() != model) {
      relations = new Relations(model);
    }
    return relations;
  }

  void readAgain() {
    stale = true;
  }

  /** The roles and the schemas, whatever else is wanted. */
  AccessModel outline(Catalog catalog, SnapshotOptions options) throws SQLException {
    return (known != null ? known : read(catalog, options)).model();
  }

  /** All that was wanted so far. */
  SnapshotReader.Result read(Catalog catalog, SnapshotOptions options) throws SQLException {
    if (known == null || stale) {

      if (readsAhead && known != null && ++misses >= MISSES_BEFORE_READING_AHEAD) {
        List<String> schemas =
            known.names().relations().values().stream()
                .map(relation -> String.valueOf(relation.id().schema()))
                .filter(schema -> !schema.matches("pg_.*|information_schema"))
                .distinct()
                .toList();
        List<Long> all = catalog.ask(NEIGHBOURS, schemas);
        if (all.size() <= 2000) {
          wanted = wanted.and(Focus.of(Set.of(), Focus.Depth.WRITE));
          wanted.references().relations().addAll(all);
        }
      }
      // The reader adds to the focus all that it comes upon.
      known =
          new SnapshotReader(catalog)
              .read(options, Focus.of(Set.of(), Focus.Depth.READ).and(wanted));
      stale = false;
    }
    return known;
  }

  private static boolean covers(SnapshotReader.Result read, References wanted) {
    Dictionary names = read.names();
    return names.routines().keySet().containsAll(wanted.routines())
        && names.types().keySet().containsAll(wanted.types())
        && names.sequences().keySet().containsAll(wanted.sequenceNames())
        && wanted.relations().stream()
            .map(names.relations()::get)
            .allMatch(relation -> relation != null && isFollowed(read, relation.id()));
  }

  /** Of the other end of a foreign key, only the columns are read. */
  private static boolean isFollowed(SnapshotReader.Result read, ObjectId id) {
    return read.model()
        .findObject(id)
        .map(SecuredObject::relation)
        .map(RelationDetails::structure)
        .filter(structure -> structure.behavior() == null)
        .isEmpty();
  }
}
