package io.github.pgintrospect.access.internal.read;

import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.LoginSettings;
import io.github.pgintrospect.access.MembershipEntry;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.Rows;
import io.github.pgintrospect.role.Membership;
import io.github.pgintrospect.role.internal.CatalogRoles;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads roles, memberships and search paths, from catalogs that hold no password. */
final class RoleReader {
  private static final long FIRST_SUPERUSER = 10;
  private static final long ALL_ROLES = 0;
  private static final String BUILT_IN_PATH = "\"$user\", public";

  private record Stored(long role, String name, String value) {}

  // Only these are selected, since other settings may hold secrets.
  private static final Query<List<Stored>> STORED_SETTINGS =
      Query.live(
          """
          SELECT r.setrole, name, substr(s, length(name) + 2) AS value
          FROM pg_db_role_setting r LEFT JOIN pg_database d ON d.oid = r.setdatabase,
            unnest(r.setconfig) s, lower(split_part(s, '=', 1)) name
          WHERE (r.setdatabase = 0::oid OR d.datname = current_database())
            AND name = ANY ('{search_path,role,default_transaction_read_only,row_security}')
          ORDER BY r.setdatabase
          """,
          rows ->
              rows.list(
                  row -> new Stored(row.number("setrole"), row.text("name"), row.text("value"))));

  // A setting of the auditor's own role or connection hides the server's.
  private static final Query<Optional<String>> SERVER_PATH =
      Query.live(
          """
          SELECT reset_val FROM pg_settings
          WHERE name = 'search_path' AND (reset_val = boot_val OR source = ANY (
            '{configuration file,command line,environment variable}'))
          """,
          rows -> rows.first(row -> row.text("reset_val")));

  private static final Query<Map<Long, String>> COMMENTS =
      Query.live(
          """
          SELECT objoid, description FROM pg_shdescription
          WHERE classoid = 'pg_catalog.pg_authid'::regclass
          """,
          rows -> {
            Map<Long, String> comments = new HashMap<>();
            while (rows.next()) {
              comments.put(rows.number("objoid"), rows.text("description"));
            }
            return comments;
          });

  private static final String ROLES =
      """
      SELECT oid, rolname, rolsuper, rolcanlogin, rolinherit, rolcreaterole, rolcreatedb,
             rolreplication, rolbypassrls
      FROM pg_roles
      """;

  private final Gaps gaps;
  private final Map<Long, String> names = new HashMap<>();
  private final Set<String> known = new HashSet<>(Set.of(Snapshot.PUBLIC));
  private final List<RoleEntry> roles = new ArrayList<>();
  private final List<MembershipEntry> memberships = new ArrayList<>();
  private final List<String> searchPath;
  private final Map<Long, Map<String, String>> settings = new HashMap<>();
  private final boolean settingsRead;

  RoleReader(Catalog catalog, Gaps gaps) throws SQLException {
    this.gaps = gaps;
    List<Stored> stored =
        gaps.attempt(Gap.Kind.SEARCH_PATHS, () -> catalog.ask(STORED_SETTINGS), List.of());
    settingsRead = !gaps.has(Gap.Kind.SEARCH_PATHS);
    // A role's setting beats the database's, and each is beaten by its form for this database.
    stored.forEach(
        each ->
            settings
                .computeIfAbsent(each.role(), role -> new HashMap<>())
                .put(each.name(), each.value()));
    String shared = own(ALL_ROLES, "search_path");
    searchPath = shared != null ? SearchPaths.parse(shared) : serverPath(catalog, gaps);
    Map<Long, String> comments =
        gaps.attempt(Gap.Kind.ROLE_COMMENTS, () -> catalog.ask(COMMENTS), Map.of());
    roles.addAll(catalog.ask(Query.live(ROLES, rows -> rows.list(row -> role(row, comments)))));
    roles.sort(Comparator.comparing(RoleEntry::name));
    new CatalogRoles(catalog).memberships().forEach(each -> memberships.add(entry(each)));
    memberships.sort(
        Comparator.comparing(MembershipEntry::member)
            .thenComparing(MembershipEntry::role)
            .thenComparing(entry -> String.valueOf(entry.grantor())));
  }

  private static List<String> serverPath(Catalog catalog, Gaps gaps) throws SQLException {
    Optional<String> path =
        gaps.attempt(
            Gap.Kind.SERVER_SEARCH_PATH,
            () -> catalog.ask(SERVER_PATH),
            Optional.of(BUILT_IN_PATH));
    if (path.isEmpty()) {
      gaps.add(
          Gap.Kind.SERVER_SEARCH_PATH,
          "the auditing session has its own, so the built-in default was assumed");
    }
    return SearchPaths.parse(path.orElse(BUILT_IN_PATH));
  }

  private RoleEntry role(Rows row, Map<Long, String> comments) throws SQLException {
    long oid = row.number("oid");
    String name = row.text("rolname").intern();
    names.put(oid, name);
    known.add(name);
    String path = own(oid, "search_path");
    return new RoleEntry(
        name,
        row.bool("rolsuper"),
        row.bool("rolcanlogin"),
        row.bool("rolinherit"),
        row.bool("rolcreaterole"),
        row.bool("rolcreatedb"),
        row.bool("rolreplication"),
        row.bool("rolbypassrls"),
        path == null ? null : SearchPaths.parse(path),
        comments.get(oid),
        settingsRead ? settings(oid) : null);
  }

  private @Nullable String own(long role, String setting) {
    return settings.getOrDefault(role, Map.of()).get(setting);
  }

  private @Nullable String effective(long role, String setting) {
    String own = own(role, setting);
    return own != null ? own : own(ALL_ROLES, setting);
  }

  private LoginSettings settings(long oid) {
    String role = effective(oid, "role");
    return new LoginSettings(
        "none".equals(role) ? null : role,
        isOn(effective(oid, "default_transaction_read_only"), false),
        isOn(effective(oid, "row_security"), true));
  }

  /** The server stores a boolean as it was typed: on, 1, or the start of true or yes. */
  private static boolean isOn(@Nullable String value, boolean otherwise) {
    return value == null ? otherwise : value.matches("(?i)on|1|[ty].*");
  }

  private MembershipEntry entry(Membership membership) {
    return new MembershipEntry(
        checked(membership.member().intern()),
        checked(membership.role().intern()),
        membership.grantor().filter(known::contains).map(String::intern).orElse(null),
        membership.admin(),
        membership.inherit(),
        membership.set());
  }

  String name(long oid) {
    String name = oid == 0 ? Snapshot.PUBLIC : names.get(oid);
    return name != null ? name : checked(Long.toString(oid));
  }

  /** The server prints an ACL with the names of now, not those of the transaction's snapshot. */
  String checked(String name) {
    if (!known.contains(name)) {
      gaps.addNamed(
          Gap.Kind.ROLE_GRANTS,
          SqlText.name(name),
          "the role was created, renamed or dropped during the snapshot");
    }
    return name;
  }

  String firstSuperuser() {
    return name(FIRST_SUPERUSER);
  }

  List<RoleEntry> roles() {
    return roles;
  }

  List<MembershipEntry> memberships() {
    return memberships;
  }

  List<String> searchPath() {
    return searchPath;
  }
}
