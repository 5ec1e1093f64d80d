package io.github.pgintrospect.access.internal.read;

import io.github.pgintrospect.access.Clause;
import io.github.pgintrospect.access.Clause.Kind;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RelationBehavior;
import io.github.pgintrospect.access.RelationBehavior.Reference;
import io.github.pgintrospect.access.RelationBehavior.Trait;
import io.github.pgintrospect.access.RelationStructure;
import io.github.pgintrospect.access.RelationStructure.Dependency;
import io.github.pgintrospect.access.RelationStructure.Part;
import io.github.pgintrospect.access.Use;
import io.github.pgintrospect.access.internal.tree.ClauseReader;
import io.github.pgintrospect.access.internal.tree.Dictionary;
import io.github.pgintrospect.access.internal.tree.References;
import io.github.pgintrospect.internal.query.Rows;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.table.ForeignKey;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The catalog's rows about one relation, until all that they refer to by OID has a name. */
final class StructureDraft {
  /** The tree is kept as text, which takes a tenth of the memory. */
  private record Stored(
      Kind kind,
      String name,
      @Nullable String tree,
      List<String> columns,
      List<String> commands,
      long routine,
      boolean instead) {}

  record Key(
      String name,
      long table,
      List<String> columns,
      long referenced,
      List<String> referencedColumns,
      ForeignKey.Action onUpdate,
      ForeignKey.Action onDelete) {
    boolean writes() {
      return Stream.of(onUpdate, onDelete)
          .anyMatch(
              action ->
                  action != ForeignKey.Action.NO_ACTION && action != ForeignKey.Action.RESTRICT);
    }
  }

  private static final List<ForeignKey.Action> ACTIONS =
      List.of(
          ForeignKey.Action.NO_ACTION,
          ForeignKey.Action.RESTRICT,
          ForeignKey.Action.CASCADE,
          ForeignKey.Action.SET_NULL,
          ForeignKey.Action.SET_DEFAULT);

  private static final List<String> SEQUENCE_COLUMNS =
      List.of("last_value", "log_cnt", "is_called");

  final Dictionary.Relation relation;
  final boolean foreign;
  final String parts;
  private final boolean view;
  private final Set<String> virtual;

  /** The types that are not built in, by column. */
  final Map<String, Long> types = new HashMap<>(0);

  final List<Key> keys = new ArrayList<>();
  final List<Long> children = new ArrayList<>();
  final List<Long> foreignChildren = new ArrayList<>();
  final Set<Trait> traits = EnumSet.noneOf(Trait.class);
  final List<String> mapped = new ArrayList<>();
  private final List<Clause> identities = new ArrayList<>();
  private final List<Stored> stored = new ArrayList<>();

  StructureDraft(Rows row) throws SQLException {
    List<String> slots = new ArrayList<>();
    Set<String> computed = new HashSet<>();
    for (String column : row.texts("columns")) {
      int first = column.indexOf(':');
      int second = column.indexOf(':', first + 1);
      String name = column.substring(second + 1).intern();
      slots.add(name);
      if (second > first + 1) {
        types.put(name, Long.valueOf(column.substring(first + 1, second)));
      }
      if (column.charAt(0) == 'v') {
        computed.add(name);
      } else if (first > 0) {
        identities.add(
            Clause.of(
                column.charAt(0) == 'a' ? Kind.GENERATED : Kind.DEFAULT,
                name,
                List.of(),
                List.of()));
      }
    }
    String kind = row.text("relkind");
    parts = row.text("parts").intern();
    foreign = kind.equals("f");
    view = kind.equals("v");
    virtual = Set.copyOf(computed);
    ObjectId id =
        ObjectId.of(
            kind.equals("S") ? ObjectKind.SEQUENCE : ObjectKind.TABLE,
            row.text("nspname").intern(),
            row.text("relname"));
    relation =
        new Dictionary.Relation(
            id,
            view || !virtual.isEmpty(),
            kind.equals("S") ? SEQUENCE_COLUMNS : List.copyOf(slots));
  }

  void addClause(Rows row, References wanted) throws SQLException {
    Stored clause =
        new Stored(
            Kind.valueOf(row.text("kind")),
            row.text("name").intern(),
            row.optionalText("tree").orElse(null),
            row.texts("columns"),
            row.texts("commands"),
            row.number("routine"),
            row.bool("instead"));
    stored.add(clause);
    if (clause.tree != null) {
      wanted.parse(clause.tree);
    }
    if (clause.routine != 0) {
      wanted.routines().add(clause.routine);
    }
  }

  String tree(Kind kind, String name) {
    for (Stored each : stored) {
      if (each.kind == kind && each.name.equals(name) && each.tree != null) {
        return each.tree;
      }
    }
    return "<>";
  }

  void addFact(Rows row) throws SQLException {
    String value = row.text("value");
    switch (row.text("fact")) {
      case "CHILD" -> children.add(Long.valueOf(value));
      case "FOREIGN_CHILD" ->
          List.of(children, foreignChildren).forEach(list -> list.add(Long.valueOf(value)));
      case "MAPPED" -> mapped.add(value);
      default -> traits.add(Trait.valueOf(row.text("fact")));
    }
  }

  void addKey(Rows row) throws SQLException {
    keys.add(
        new Key(
            row.text("conname"),
            row.number("conrelid"),
            row.texts("columns"),
            row.number("confrelid"),
            row.texts("referenced"),
            ACTIONS.get("arcnd".indexOf(row.text("confupdtype"))),
            ACTIONS.get("arcnd".indexOf(row.text("confdeltype")))));
  }

  RelationStructure build(Dictionary names, boolean withBehavior) {
    if (!withBehavior) {
      return new RelationStructure(relation.columns(), null, List.of(), List.of(), null);
    }
    ClauseReader reader = new ClauseReader(names, relation);
    List<Clause> clauses = new ArrayList<>(identities);
    Set<String> insteadOf = new TreeSet<>();
    ObjectId writesTo = null;
    for (Stored each : stored) {
      if (each.kind == Kind.QUERY) {
        ClauseReader.View query = reader.view(String.valueOf(each.tree));
        clauses.addAll(query.clauses());
        writesTo = view ? query.writesTo() : null;
        if (!query.lockable()) {
          traits.add(Trait.UNLOCKABLE);
        }
        continue;
      } else if (each.instead) {
        insteadOf.addAll(each.commands);
      }
      Dictionary.Routine routine = names.routines().get(each.routine);
      List<Use> runs =
          each.kind != Kind.TRIGGER
              ? List.of()
              : List.of(
                  routine == null
                      ? Use.of(Use.Action.UNKNOWN, relation.id())
                      : Use.of(Use.Action.RUN, routine.id()));
      Clause clause =
          new Clause(
              each.kind, each.name, each.commands, columns(relation, each.columns), runs, false);
      Clause read = each.tree == null ? clause : reader.with(clause, each.tree);
      // Its reader computes a virtual column, and its writer does not.
      boolean unstored = each.kind == Kind.GENERATED && virtual.contains(each.name);
      clauses.add(unstored ? Clause.of(each.kind, each.name, read.columns(), List.of()) : read);
    }
    types.forEach(
        (column, oid) -> {
          Dictionary.Type type = names.types().get(oid);
          if (type != null) {
            clauses.addAll(
                reader.domain(
                    column,
                    type,
                    stored.stream()
                        .anyMatch(each -> each.kind == Kind.DEFAULT && each.name.equals(column))));
          }
        });
    clauses.sort(Comparator.comparing(Clause::kind).thenComparing(Clause::name));
    RelationBehavior behavior =
        new RelationBehavior(
            clauses,
            references(names),
            children.stream()
                .map(names.relations()::get)
                .filter(Objects::nonNull)
                .map(Dictionary.Relation::id)
                .sorted()
                .toList(),
            List.copyOf(traits),
            mapped.stream().distinct().sorted().toList());
    return new RelationStructure(
        relation.columns(), writesTo, List.copyOf(insteadOf), dependencies(clauses), behavior);
  }

  private static List<String> columns(Dictionary.Relation table, List<String> numbers) {
    return numbers.stream()
        .flatMap(number -> table.columns(Long.parseLong(number)).stream())
        .toList();
  }

  private List<Reference> references(Dictionary names) {
    List<Reference> references = new ArrayList<>();
    for (Key key : keys) {
      Dictionary.Relation from = names.relations().get(key.table);
      Dictionary.Relation to = names.relations().get(key.referenced);
      if (from != null && to != null) {
        references.add(
            new Reference(
                key.name,
                from.id(),
                columns(from, key.columns),
                to.id(),
                columns(to, key.referencedColumns),
                key.onUpdate,
                key.onDelete));
      }
    }
    references.sort(Comparator.comparing(Reference::table).thenComparing(Reference::name));
    return references;
  }

  /** The short form of the clauses. */
  private List<Dependency> dependencies(List<Clause> clauses) {
    Set<Dependency> found =
        new TreeSet<>(
            Comparator.comparing(Dependency::part)
                .thenComparing(Dependency::name)
                .thenComparing(Dependency::object));
    for (Clause clause : clauses) {
      Part part =
          switch (clause.kind()) {
            case QUERY -> Part.QUERY;
            case OUTPUT -> virtual.isEmpty() ? Part.QUERY : Part.DEFAULT;
            case DEFAULT, GENERATED -> Part.DEFAULT;
            case POLICY_USING -> Part.POLICY_USING;
            case POLICY_CHECK -> Part.POLICY_CHECK;
            case FILTER, DOMAIN, INNER_DOMAIN, CHECK, INDEX, TRIGGER, RULE, SOURCE -> null;
          };
      for (Use use : part == null ? List.<Use>of() : clause.uses()) {
        ObjectId id = use.object();
        String name = part == Part.QUERY ? "" : clause.name();
        if (part != null && use.action() == Use.Action.CALL && !"pg_catalog".equals(id.schema())) {
          found.add(new Dependency(part, name, id));
        } else if (part != null
            && part != Part.QUERY
            && use.action() == Use.Action.READ
            && !id.equals(relation.id())) {
          (use.columns().isEmpty() ? Stream.of(id) : use.columns().stream().map(id::withColumn))
              .forEach(object -> found.add(new Dependency(part, name, object)));
        }
      }
    }
    return List.copyOf(found);
  }
}
