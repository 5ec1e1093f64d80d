package io.github.pgintrospect.access.internal.resolve;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.internal.read.SearchPaths;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.Rows;
import io.github.pgintrospect.internal.sql.Token;
import io.github.pgintrospect.internal.sql.Tokens;
import io.github.pgintrospect.privilege.ObjectKind;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A routine as the catalog has it.
 *
 * @param settings its SET clauses
 * @param tree its body, if the server stores that parsed
 * @param parameters all of them, in their order
 * @param supports for an aggregate, the OIDs of the functions that it is made of
 */
public record RoutineFacts(
    long oid,
    ObjectId id,
    String owner,
    boolean definer,
    String language,
    boolean trigger,
    boolean returnsSet,
    Map<String, String> settings,
    String source,
    @Nullable String tree,
    List<Parameter> parameters,
    List<Long> supports) {
  /** Its name may be empty. The type is an OID, and 0 if it depends on the call. */
  public record Parameter(String name, int type, boolean input) {}

  private static final Query<List<RoutineFacts>> NAMED =
      Query.live(
          """
      SELECT p.oid, n.nspname, p.proname, oidvectortypes(p.proargtypes) AS arguments, p.prosecdef, l.lanname,
             pg_get_userbyid(p.proowner) AS owner, p.prorettype = 2279::oid AS fires, p.proretset,
             p.proconfig, p.prosrc, p.proargnames, p.proargmodes::text[] AS modes, ARRAY (
               SELECT CASE WHEN typtype <> 'p' OR typname = 'record' THEN a.oid WHEN typname ~ '^any.*nonarray' THEN 0::oid
                           WHEN typname ~ '^any.*array' THEN 1009::oid WHEN typname ~ '^any(compatible)?range' THEN 3904::oid ELSE 0::oid END::text
               FROM unnest(COALESCE(p.proallargtypes, p.proargtypes::oid[])) WITH ORDINALITY a (oid, n)
               JOIN pg_type t ON t.oid = a.oid ORDER BY a.n) AS types, ARRAY (
               SELECT f::oid::text FROM pg_aggregate, LATERAL (VALUES (aggtransfn), (aggfinalfn)) s (f)
               WHERE aggfnoid::oid = p.oid AND f::oid <> 0::oid) AS supports,
             #if(SQL_FUNCTION_BODIES) p.prosqlbody::text #else NULL::text #end AS tree
      FROM pg_proc p JOIN pg_namespace n ON n.oid = p.pronamespace JOIN pg_language l ON l.oid = p.prolang
      WHERE p.proname = ANY (?::text[]::name[])
      """,
          rows -> rows.list(RoutineFacts::read));

  static List<RoutineFacts> named(Catalog catalog, List<String> names) throws SQLException {
    return catalog
        .withSetting("search_path", "")
        .withSetting("quote_all_identifiers", "off")
        .ask(NAMED, names);
  }

  private static RoutineFacts read(Rows row) throws SQLException {
    Map<String, String> settings = new HashMap<>();
    for (String setting : row.texts("proconfig")) {
      int equals = setting.indexOf('=');
      settings.put(
          setting.substring(0, equals).toLowerCase(Locale.ROOT), setting.substring(equals + 1));
    }
    List<String> names = row.texts("proargnames");
    List<String> modes = row.texts("modes");
    List<String> types = row.texts("types");
    return new RoutineFacts(
        row.number("oid"),
        new ObjectId(
            ObjectKind.ROUTINE,
            row.text("nspname"),
            row.text("proname"),
            row.text("arguments"),
            null),
        row.text("owner"),
        row.bool("prosecdef"),
        row.text("lanname"),
        row.bool("fires"),
        row.bool("proretset"),
        settings,
        row.text("prosrc"),
        row.optionalText("tree").orElse(null),
        IntStream.range(0, types.size())
            .mapToObj(
                i ->
                    new Parameter(
                        names.isEmpty() ? "" : names.get(i),
                        Integer.parseUnsignedInt(types.get(i)),
                        modes.isEmpty() || "ibv".contains(modes.get(i))))
            .toList(),
        row.texts("supports").stream().map(Long::valueOf).toList());
  }

  /** A body may hold a secret. */
  @Override
  public String toString() {
    return id.describe();
  }

  /** Who runs its body. */
  public Actor actor(Actor caller) {
    String role = settings.get("role");
    if (definer) {
      return Actor.owner(owner);
    }
    return role == null || role.equals(caller.role()) || !caller.isApplication()
        ? caller
        : new Actor(role, Observation.Capacity.SET_ROLE);
  }

  public List<String> path(List<String> callers) {
    String own = settings.get("search_path");
    return own == null ? callers : SearchPaths.parse(own);
  }

  /** Whether the planner may put its body in place of the call, and then sends no tree of that. */
  boolean mayBeInlined() {
    if (!language.equals("sql") || definer || returnsSet || !settings.isEmpty()) {
      return false;
    } else if (tree != null) {
      return !tree.contains("{RANGETBLREF");
    }
    List<Tokens> body = Tokens.split(source);
    int depth = 0;
    for (Token token : body.size() == 1 ? body.get(0).list() : List.<Token>of()) {
      depth += token.is("(") ? 1 : token.is(")") ? -1 : 0;
      if (depth == 0 && token.is("from")) {
        return false;
      }
    }
    return body.size() == 1 && body.get(0).at(0).is("select");
  }

  /** Whether its own settings keep the server from sending the trees of its statements. */
  boolean isSilent() {
    return settings.containsKey("debug_print_parse")
        || !settings.getOrDefault("client_min_messages", "log").matches("(?i)log|debug.?");
  }
}
