package io.github.pgintrospect.access.internal.read;

import io.github.pgintrospect.access.Clause;
import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RelationBehavior.Trait;
import io.github.pgintrospect.access.RelationStructure;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.internal.tree.Dictionary;
import io.github.pgintrospect.access.internal.tree.Node;
import io.github.pgintrospect.access.internal.tree.References;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.Rows;
import io.github.pgintrospect.internal.sql.Tokens;
import io.github.pgintrospect.privilege.ObjectKind;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads what relations do: of all of them, or of a {@link Focus} and all that it leads to. Each
 * round reads the relations that the one before has come upon.
 */
final class StructureReader {
  private static final String ALL = "true";

  private final Catalog catalog;
  private final @Nullable Focus focus;
  private final Dictionary names;
  private final References wanted;

  /** Relations of which only the columns matter, such as the other end of a foreign key. */
  private final Set<Long> neighbours = new HashSet<>();

  private final Map<Long, StructureDraft> drafts = new HashMap<>();
  private final Set<Long> followed = new HashSet<>();
  private final Set<Long> askedTypes = new HashSet<>();
  private final Set<Long> askedRoutines = new HashSet<>();
  private final List<String> path;
  private boolean complete;

  /** Whether it takes the {@link Shortcuts}. */
  final boolean brief;

  StructureReader(
      Catalog catalog,
      @Nullable Focus focus,
      Dictionary names,
      List<String> usualPath,
      boolean brief) {
    this.brief = brief;
    this.names = names;
    this.catalog = catalog;
    this.focus = focus;
    wanted = focus == null ? new References() : focus.references();
    path = focus == null || focus.path().isEmpty() ? usualPath : focus.path();
  }

  /** If a catalog is denied, relations have their columns but no behavior. */
  void read(Gaps gaps) throws SQLException {
    if (focus != null && !focus.names().isEmpty()) {
      Map<Long, String> found = new HashMap<>();
      each(
          StructureQueries.NAMED_RELATIONS,
          row -> found.put(row.number("oid"), row.text("nspname")),
          List.copyOf(focus.names()));
      // With a schema for each tenant, thousands of tables have one name.
      if (focus.single() && !Collections.disjoint(found.values(), focus.names())) {
        found.values().retainAll(focus.names());
      }
      wanted.relations().addAll(found.keySet());
    }
    // The default of a parameter may lead to further routines and relations.
    do {
      complete = gaps.attempt(Gap.Kind.STRUCTURE, this::follow, false);
    } while (gaps.attempt(Gap.Kind.ROUTINES, this::routines, false));
  }

  private boolean follow() throws SQLException {
    if (focus == null && followed.isEmpty()) {
      columns(ALL);
      drafts.keySet().stream()
          .filter(oid -> oid >= References.FIRST_USER_OID)
          .forEach(followed::add);
      behavior("c.oid >= " + References.FIRST_USER_OID + "::oid", followed);
    }
    for (boolean more = true; more; ) {
      types();
      sequenceNames();
      Set<Long> next = focus == null ? Set.of() : without(wanted.relations(), followed);
      more = !next.isEmpty();
      if (more) {
        followed.addAll(next);
        columns(Focus.among("c.oid", next));
        behavior(Focus.among("c.oid", next), next);
      }
    }
    Set<Long> rest = without(neighbours, drafts.keySet());
    if (!rest.isEmpty()) {
      columns(Focus.among("c.oid", rest));
    }
    return true;
  }

  private static Set<Long> without(Set<Long> oids, Set<Long> done) {
    return oids.stream().filter(oid -> !done.contains(oid)).collect(Collectors.toSet());
  }

  private interface RowWork {
    void accept(Rows row) throws SQLException;
  }

  private void each(String sql, RowWork work, Object... arguments) throws SQLException {
    Query.Reader<Boolean> reader =
        rows -> {
          while (rows.next()) {
            work.accept(rows);
          }
          return true;
        };
    catalog.ask(Query.live(sql, reader), arguments);
  }

  /** Passes over a relation that was made after its columns were read. */
  private void eachOf(String sql, String scope, BiWork work) throws SQLException {
    each(
        sql.formatted(scope),
        row -> {
          StructureDraft draft = drafts.get(row.number("oid"));
          if (draft != null) {
            work.accept(draft, row);
          }
        });
  }

  private interface BiWork {
    void accept(StructureDraft draft, Rows row) throws SQLException;
  }

  private void columns(String scope) throws SQLException {
    each(
        StructureQueries.RELATIONS.formatted(scope),
        row -> {
          StructureDraft draft = new StructureDraft(row);
          drafts.put(row.number("oid"), draft);
          names.relations().put(row.number("oid"), draft.relation);
        });
  }

  private void behavior(String scope, Set<Long> oids) throws SQLException {
    List<StructureDraft> round =
        oids.stream()
            .filter(drafts::containsKey)
            // The server's own tables have no default, trigger or key.
            .filter(oid -> !brief || oid >= References.FIRST_USER_OID || has(oid, Part.RULES))
            .map(drafts::get)
            .toList();
    if (round.stream().allMatch(draft -> draft.relation.id().kind() == ObjectKind.SEQUENCE)) {
      return;
    }
    round.forEach(draft -> wanted.types().addAll(draft.types.values()));
    Focus.Depth depth = focus == null ? Focus.Depth.READ : focus.depth();
    eachOf(
        StructureQueries.clauses(part -> mayHave(round, part)),
        scope,
        (draft, row) -> draft.addClause(row, wanted));
    if (mayHave(round, Part.CHILDREN)
        || mayHave(round, Part.RULES)
        || depth == Focus.Depth.TRUNCATE) {
      eachOf(StructureQueries.FACTS, scope, StructureDraft::addFact);
    }
    if (round.stream().anyMatch(draft -> draft.foreign)) {
      optional(
          StructureQueries.FOREIGN_TABLES,
          scope,
          round,
          draft -> draft.mapped.add(Snapshot.PUBLIC));
    }
    if (focus != null && depth == Focus.Depth.READ) {
      round.forEach(draft -> wanted.relations().addAll(draft.foreignChildren));
      return;
    }
    if (!brief) {
      optional(
          StructureQueries.PUBLISHED,
          scope,
          round,
          draft -> draft.traits.add(Trait.PUBLICATIONS_UNREAD));
    }
    if (mayHave(round, Part.TRIGGERS)) {
      eachOf(StructureQueries.FOREIGN_KEYS, scope, StructureDraft::addKey);
    }
    for (StructureDraft draft : focus == null ? List.<StructureDraft>of() : round) {
      wanted.relations().addAll(draft.children);
      for (StructureDraft.Key key : draft.keys) {
        neighbours.add(key.referenced());
        (depth == Focus.Depth.TRUNCATE || key.writes() ? wanted.relations() : neighbours)
            .add(key.table());
      }
    }
  }

  private boolean has(long oid, Part part) {
    return part.isIn(Objects.requireNonNull(drafts.get(oid)).parts);
  }

  private boolean mayHave(Collection<StructureDraft> some, Part part) {
    return !brief || some.stream().anyMatch(draft -> part.isIn(draft.parts));
  }

  /** Whether a part is to be read for the relations that were found. */
  boolean mayHave(Part part) {
    return mayHave(drafts.values(), part);
  }

  /** Hardened servers often hide these catalogs, and the rest is of use without them. */
  private void optional(
      String sql, String scope, List<StructureDraft> round, Consumer<StructureDraft> otherwise)
      throws SQLException {
    try {
      eachOf(sql, scope, StructureDraft::addFact);
    } catch (SQLException e) {
      if (!"42501".equals(e.getSQLState())) {
        throw e;
      }
      round.forEach(otherwise);
    }
  }

  /** A domain's constraint may name another domain. */
  private void types() throws SQLException {
    while (!askedTypes.containsAll(wanted.types())) {
      Set<Long> next = without(wanted.types(), askedTypes);
      askedTypes.addAll(next);
      each(
          StructureQueries.TYPES.formatted(Focus.among("t.oid", next)),
          row -> {
            List<Node> checks = row.texts("checks").stream().map(wanted::parse).toList();
            List<Node> inner = row.texts("inner_checks").stream().map(wanted::parse).toList();
            Node byDefault = row.optionalText("tree").map(wanted::parse).orElse(null);
            ObjectId id = ObjectId.of(ObjectKind.TYPE, row.text("nspname"), row.text("typname"));
            names.types().put(row.number("oid"), new Dictionary.Type(id, checks, inner, byDefault));
          });
    }
  }

  /** Returns whether any has defaults that call something. */
  private boolean routines() throws SQLException {
    Set<Long> next = without(wanted.routines(), askedRoutines);
    askedRoutines.addAll(next);
    List<Node> defaults = new ArrayList<>();
    if (!next.isEmpty()) {
      each(
          StructureQueries.ROUTINES.formatted(Focus.among("p.oid", next)),
          row -> {
            ObjectId id =
                new ObjectId(
                    ObjectKind.ROUTINE,
                    row.text("nspname"),
                    row.text("proname"),
                    row.text("arguments"),
                    null);
            List<Node> own =
                row.optionalText("defaults")
                    .filter(tree -> tree.contains("funcid") || tree.contains("DOMAIN"))
                    .map(wanted::parseAll)
                    .orElse(List.of());
            defaults.addAll(own);
            names
                .routines()
                .put(
                    row.number("oid"),
                    new Dictionary.Routine(
                        id,
                        row.bool("guarded"),
                        row.bool("opaque"),
                        row.bool("volatile"),
                        row.integer("inputs"),
                        own));
          });
    }
    return !defaults.isEmpty();
  }

  /** A name that is malformed or fits nothing stays unknown. */
  private void sequenceNames() throws SQLException {
    Map<String, List<String>> parts = new HashMap<>();
    for (String text : wanted.sequenceNames()) {
      int end = text.indexOf(References.COLUMN);
      for (Tokens tokens : Tokens.split(end < 0 ? text : text.substring(0, end))) {
        parts.put(
            text,
            tokens.list().stream().flatMap(token -> Stream.ofNullable(token.name())).toList());
      }
    }
    wanted.sequenceNames().clear();
    if (parts.isEmpty()) {
      return;
    }
    Map<List<String>, Long> found = new HashMap<>();
    each(
        StructureQueries.NAMED_RELATIONS,
        row -> found.put(List.of(row.text("nspname"), row.text("relname")), row.number("oid")),
        parts.values().stream().flatMap(List::stream).toList());
    for (Map.Entry<String, List<String>> each : parts.entrySet()) {
      String text = each.getKey();
      List<String> name = each.getValue();
      List<String> full =
          (name.size() == 1
                  ? path.stream().map(schema -> List.of(schema, name.get(0)))
                  : Stream.of(name))
              .filter(found::containsKey)
              .findFirst()
              .orElse(null);
      int end = text.indexOf(References.COLUMN);
      if (full != null && end < 0) {
        sequence(text, Objects.requireNonNull(found.get(full)), full.get(0), full.get(1));
      } else if (full != null) {
        each(
            StructureQueries.OWNED_SEQUENCE.formatted(found.get(full)),
            row -> sequence(text, row.number("oid"), row.text("nspname"), row.text("relname")),
            text.substring(end + 1));
      }
    }
  }

  private void sequence(String lateName, long oid, String schema, String name) {
    wanted.relations().add(oid);
    names.sequences().put(lateName, ObjectId.of(ObjectKind.SEQUENCE, schema, name));
  }

  /** Narrows a query to the rows whose column holds a relation that the focus has led to. */
  String narrow(String sql, String column) {
    Set<Long> all = new HashSet<>(wanted.relations());
    all.addAll(neighbours);
    return focus == null
        ? sql
        : "SELECT * FROM (" + sql + ") o WHERE " + Focus.among("o." + column, all);
  }

  /** Has the next reading look up what a tree refers to. */
  void want(String tree) {
    wanted.parse(tree);
  }

  /** The tree of a clause, which is an empty one if there is no such clause. */
  String tree(long relation, Clause.Kind kind, String name) {
    StructureDraft draft = drafts.get(relation);
    return draft == null ? "<>" : draft.tree(kind, name);
  }

  Dictionary names() {
    return names;
  }

  Set<Long> routineOids() {
    return wanted.routines();
  }

  /** Returns null if the relation was not read. */
  @Nullable RelationStructure of(long oid) {
    StructureDraft draft = drafts.remove(oid);
    return draft == null ? null : draft.build(names, complete && followed.contains(oid));
  }
}
