package io.github.pgintrospect.access.internal.resolve;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SnapshotOptions;
import io.github.pgintrospect.access.internal.read.Focus;
import io.github.pgintrospect.access.internal.read.Shortcuts;
import io.github.pgintrospect.access.internal.read.SnapshotReader;
import io.github.pgintrospect.access.internal.trace.Bodies;
import io.github.pgintrospect.access.internal.trace.Relations;
import io.github.pgintrospect.access.internal.tree.Dictionary;
import io.github.pgintrospect.access.internal.tree.References;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.HashSet;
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
  private record Neighbour(long oid, boolean routine) {}

  private static final int AHEAD_FOR_A_MISS = 100;
  private static final int MOST_AHEAD = 5_000;

  private static final Query<List<Neighbour>> NEIGHBOURS =
      Query.live(
          """
          WITH n AS (SELECT oid FROM pg_namespace WHERE nspname = ANY (?::text[]::name[]))
          SELECT c.oid, false AS routine FROM pg_class c JOIN n ON n.oid = c.relnamespace
          WHERE c.relkind = ANY ('{r,p,v,m,S}')
          UNION ALL
          SELECT p.oid, true FROM pg_proc p JOIN n ON n.oid = p.pronamespace
          WHERE (p.oid >= 16384::oid) AND (p.prolang <> ALL ('{12,13}'))
          LIMIT ?::int4
          """,
          rows -> rows.list(row -> new Neighbour(row.number("oid"), row.bool("routine"))));

  private final @Nullable Shortcuts shortcuts;
  private final Set<Long> newRoutines = new HashSet<>();
  private Focus wanted = Focus.of(Set.of(), Focus.Depth.READ);
  private SnapshotReader.@Nullable Result known;
  private @Nullable Relations relations;
  private boolean stale;
  private int misses;

  final Map<String, List<RoutineFacts>> routines = new HashMap<>();
  final Map<BodyReader.Key, Bodies.Body> bodies = new HashMap<>();

  /**
   * Takes whether statements come one at a time, and only their needs are wanted. Then it takes the
   * {@link Shortcuts}, and reads whole schemas ahead.
   */
  public Reading(boolean forNeeds) {
    shortcuts = forNeeds ? new Shortcuts() : null;
  }

  /** Call it when the catalog has changed, and say whether that may include the roles. */
  public void forget(boolean roles) {
    if (roles && shortcuts != null) {
      shortcuts.forgetRoles();
    }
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
    for (long routine : focus.references().routines()) {
      if (known != null && !known.names().routines().containsKey(routine)) {
        newRoutines.add(routine);
        stale |= routine >= References.FIRST_USER_OID;
      }
    }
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
    SnapshotReader reader = new SnapshotReader(catalog, shortcuts);
    if (known != null && !stale && !newRoutines.isEmpty()) {
      // Most statements bring an operator or a built-in function that none before had.
      stale = !reader.addPlainRoutines(known, newRoutines);
    }
    if (known == null || stale) {
      if (shortcuts != null && known != null) {
        readAhead(catalog, known);
      }
      // The reader adds to the focus all that it comes upon.
      known = reader.read(options, Focus.of(Set.of(), Focus.Depth.READ).and(wanted));
      stale = false;
    }
    newRoutines.clear();
    return known;
  }

  /** Takes the whole of the schemas in use, once the misses have cost about as much as that. */
  private void readAhead(Catalog catalog, SnapshotReader.Result before) throws SQLException {
    List<String> schemas =
        before.names().relations().values().stream()
            .map(relation -> String.valueOf(relation.id().schema()))
            .filter(schema -> !schema.matches("pg_.*|information_schema"))
            .distinct()
            .toList();
    if (!schemas.isEmpty()) {
      int limit = Math.min(MOST_AHEAD, AHEAD_FOR_A_MISS << Math.min(misses++, 10));
      List<Neighbour> all = catalog.ask(NEIGHBOURS, schemas, limit + 1);
      if (all.size() <= limit) {
        wanted = wanted.and(Focus.of(Set.of(), Focus.Depth.WRITE));
        References ahead = wanted.references();
        all.forEach(each -> (each.routine ? ahead.routines() : ahead.relations()).add(each.oid));
      }
    }
  }

  private static boolean covers(SnapshotReader.Result read, References wanted) {
    Dictionary names = read.names();
    return names.types().keySet().containsAll(wanted.types())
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
