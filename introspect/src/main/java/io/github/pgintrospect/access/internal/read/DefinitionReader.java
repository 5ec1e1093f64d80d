package io.github.pgintrospect.access.internal.read;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.pgintrospect.access.Clause;
import io.github.pgintrospect.access.Definition;
import io.github.pgintrospect.access.Definition.Kind;
import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.internal.tree.Dictionary;
import io.github.pgintrospect.access.internal.tree.Shape;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.Rows;
import io.github.pgintrospect.privilege.ObjectKind;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Reads the definitions that decide access. It runs before the {@link StructureReader}, which then
 * looks up what their trees refer to, and which has the trees of views and policies anyway.
 */
final class DefinitionReader {
  private static final int HASH_BYTES = 16;

  private record Draft(
      Kind kind,
      long relation,
      @Nullable ObjectId object,
      String name,
      Map<String, String> facts,
      List<String> trees,
      String text) {}

  private final StructureReader structures;
  private final List<Draft> drafts = new ArrayList<>();
  private final List<Definition> settings;
  private final Map<Long, String> labels = new HashMap<>();
  private final Gaps gaps;

  DefinitionReader(Catalog catalog, StructureReader structures, Gaps gaps) throws SQLException {
    this.structures = structures;
    this.gaps = gaps;
    drafts.addAll(
        catalog.ask(Query.live(DefinitionQueries.LOGINS, rows -> rows.list(this::draft))));
    read(catalog, Gap.Kind.ROUTINES, DefinitionQueries.ROUTINES, Definition.WITHHELD);
    read(catalog, Gap.Kind.DEFINITIONS, DefinitionQueries.OF_RELATIONS);
    read(catalog, Gap.Kind.EVENT_TRIGGERS, DefinitionQueries.EVENT_TRIGGERS);
    read(catalog, Gap.Kind.PUBLICATIONS, DefinitionQueries.PUBLICATIONS);
    Query<List<Map.Entry<Long, String>>> enums =
        Query.live(
            DefinitionQueries.LABELS,
            rows -> rows.list(row -> Map.entry(row.number("oid"), row.text("enumlabel"))));
    gaps.attempt(Gap.Kind.DEFINITIONS, () -> catalog.ask(enums), List.<Map.Entry<Long, String>>of())
        .forEach(label -> labels.put(label.getKey(), label.getValue()));
    settings = gaps.attempt(Gap.Kind.SEARCH_PATHS, () -> settings(catalog), List.of());
  }

  private void read(Catalog catalog, Gap.Kind gap, String sql, Object... arguments)
      throws SQLException {
    Query<List<Draft>> query = Query.live(sql, rows -> rows.list(this::draft));
    drafts.addAll(gaps.attempt(gap, () -> catalog.ask(query, arguments), List.of()));
  }

  private Draft draft(Rows row) throws SQLException {
    Kind kind = Kind.valueOf(row.text("kind"));
    ObjectId object = null;
    if (kind == Kind.ROUTINE || kind == Kind.EVENT_TRIGGER) {
      object =
          new ObjectId(
              ObjectKind.ROUTINE,
              row.text("schema").intern(),
              row.text("routine"),
              row.text("arguments"),
              null);
    } else if (kind == Kind.PUBLISHED) {
      object =
          row.optionalText("schema").map(name -> ObjectId.of(ObjectKind.SCHEMA, name)).orElse(null);
    }
    List<String> trees = row.texts("trees");
    trees.forEach(structures::want);
    return new Draft(
        kind,
        row.number("relation"),
        object,
        row.text("name"),
        facts(row),
        trees,
        row.text("text"));
  }

  private static Map<String, String> facts(Rows row) throws SQLException {
    Map<String, String> facts = new HashMap<>(0);
    for (String fact : row.texts("facts")) {
      int end = fact.indexOf('=');
      facts.put(fact.substring(0, end), fact.substring(end + 1));
    }
    return facts;
  }

  /**
   * The transaction that last wrote a row shows a change to a withheld value, and gives none away.
   */
  private static List<Definition> settings(Catalog catalog) throws SQLException {
    List<Definition> found =
        catalog.ask(
            Query.live(
                DefinitionQueries.SETTINGS,
                rows ->
                    rows.list(
                        row ->
                            new Definition(
                                Kind.valueOf(row.text("kind")),
                                null,
                                row.text("name"),
                                facts(row),
                                row.text("written")))),
            Definition.WITHHELD);
    String cluster = found.stream().anyMatch(DefinitionReader::withholds) ? cluster(catalog) : null;
    return found.stream()
        .map(
            each ->
                new Definition(
                    each.kind(),
                    null,
                    each.name(),
                    each.facts(),
                    !withholds(each) ? "" : cluster == null ? null : cluster + '/' + each.hash()))
        .toList();
  }

  private static boolean withholds(Definition settings) {
    return settings.facts().containsValue(Definition.WITHHELD);
  }

  private static @Nullable String cluster(Catalog catalog) throws SQLException {
    try {
      return catalog.ask(Query.live(DefinitionQueries.CLUSTER, rows -> rows.one().text("id")));
    } catch (SQLException e) {
      if (!"42501".equals(e.getSQLState()) && !"0A000".equals(e.getSQLState())) {
        throw e;
      }
      return null;
    }
  }

  /**
   * It asks nothing, and must run before the structures are built, which lets go of their trees.
   */
  List<Definition> definitions() {
    List<Definition> all = new ArrayList<>(settings);
    MessageDigest digest = sha256();
    for (Draft draft : drafts) {
      Dictionary.Relation relation = structures.names().relations().get(draft.relation);
      ObjectId object = relation == null ? draft.object : relation.id();
      if (draft.relation == 0
          || (relation != null && !String.valueOf(relation.id().schema()).startsWith("pg_temp_"))) {
        all.add(new Definition(draft.kind, object, draft.name, draft.facts, hash(draft, digest)));
      }
    }
    all.sort(
        Comparator.comparing(Definition::kind)
            .thenComparing(Definition::object, Comparator.nullsFirst(Comparator.naturalOrder()))
            .thenComparing(Definition::name));
    return all;
  }

  private @Nullable String hash(Draft draft, MessageDigest digest) {
    List<String> trees =
        draft.kind == Kind.VIEW
            ? List.of(structures.tree(draft.relation, Clause.Kind.QUERY, "_RETURN"))
            : draft.kind == Kind.POLICY
                ? List.of(
                    structures.tree(draft.relation, Clause.Kind.POLICY_USING, draft.name),
                    structures.tree(draft.relation, Clause.Kind.POLICY_CHECK, draft.name))
                : draft.trees;
    if (trees.isEmpty() && draft.text.isEmpty()) {
      return "";
    } else if (!trees.isEmpty()
        && (gaps.has(Gap.Kind.STRUCTURE) || gaps.has(Gap.Kind.DEFINITIONS))) {
      return null;
    }
    StringBuilder text = new StringBuilder(draft.text);
    for (String tree : trees) {
      String shape = Shape.of(tree, structures.names(), labels, draft.relation);
      if (shape == null) {
        return null;
      }
      text.append('\n').append(shape);
    }
    return HexFormat.of().formatHex(digest.digest(text.toString().getBytes(UTF_8)), 0, HASH_BYTES);
  }

  private static MessageDigest sha256() {
    try {
      return MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("Every Java platform has SHA-256", e);
    }
  }
}
