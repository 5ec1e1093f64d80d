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
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What decides as whom a routine runs, and whether the server shows what it does.
 *
 * @param settings its SET clauses
 * @param tree its body, if the server stores that parsed
 * @param parameters the names of its input parameters, if any has one
 * @param types the OIDs of their types
 * @param defaultsNeedMore whether the default of a parameter uses a sequence or a user's routine
 */
public record RoutineFacts(
    ObjectId id,
    String owner,
    boolean definer,
    String language,
    boolean trigger,
    boolean returnsSet,
    Map<String, String> settings,
    String source,
    @Nullable String tree,
    List<String> parameters,
    List<Integer> types,
    boolean defaultsNeedMore) {

  /** The OIDs of nextval, currval and setval, and those of users' routines. */
  private static final Pattern NEEDY_CALL = Pattern.compile("funcid (157[456]|1765|\\d{5,}) ");

  private static final Query<List<RoutineFacts>> NAMED =
      Query.live(
          """
      SELECT n.nspname, p.proname, oidvectortypes(p.proargtypes) AS arguments, p.prosecdef, l.lanname,
             pg_get_userbyid(p.proowner) AS owner, p.prorettype = 2279::oid AS fires, p.proretset,
             p.proconfig, p.prosrc, p.proargnames, p.proargmodes::text[] AS modes, p.proargtypes::text AS types,
             p.proargdefaults::text AS defaults,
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
    return new RoutineFacts(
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
        IntStream.range(0, names.size())
            .filter(i -> modes.isEmpty() || "ibv".contains(modes.get(i)))
            .mapToObj(names::get)
            .toList(),
        Stream.of(row.text("types").split(" "))
            .filter(oid -> !oid.isEmpty())
            .map(Integer::parseUnsignedInt)
            .toList(),
        NEEDY_CALL.matcher(row.optionalText("defaults").orElse("")).find());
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

  /** The names before a dot among the declarations of a body in PL/pgSQL. */
  Set<String> declaredQualifiers() {
    return language.equals("plpgsql") ? declaredQualifiers(source) : Set.of();
  }

  static Set<String> declaredQualifiers(String source) {
    Set<String> names = new LinkedHashSet<>();
    boolean declaring = false;
    for (Tokens text : Tokens.split(source)) {
      boolean value = false;
      for (int i = 0; i < text.size(); i++) {
        Token token = text.at(i);
        declaring = token.is("declare") || (declaring && !token.is("begin"));
        value |= declaring && (token.is("=") || token.is("default") || token.is("cursor"));
        if (declaring
            && !value
            && token.name() != null
            && text.at(i + 1).is(".")
            && !text.at(i - 1).is(".")) {
          names.add(token.name());
        }
      }
    }
    return names;
  }
}
