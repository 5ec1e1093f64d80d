package io.github.pgintrospect.role.internal;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.Rows;
import io.github.pgintrospect.name.ObjectRef;
import io.github.pgintrospect.role.Membership;
import io.github.pgintrospect.role.Role;
import io.github.pgintrospect.role.RoleDependencies;
import io.github.pgintrospect.role.RoleRight;
import io.github.pgintrospect.role.Roles;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;

/** Answers from the catalog. */
public record CatalogRoles(Catalog catalog) implements Roles {
  private static final String ROLES =
      """
      SELECT oid, rolname, rolsuper, rolinherit, rolcreaterole, rolcreatedb, rolcanlogin,
             rolreplication, #if(ROW_SECURITY) rolbypassrls #else false #end AS rolbypassrls,
             CASE WHEN rolconnlimit >= 0 THEN rolconnlimit END AS connections,
             CASE WHEN rolvaliduntil < 'infinity' THEN rolvaliduntil END AS expiry
      FROM pg_roles
      """;

  private static final Query<List<Role>> ALL =
      Query.cached(ROLES + "ORDER BY rolname", rows -> rows.list(CatalogRoles::role)).core();
  private static final Query<Optional<Role>> BY_NAME =
      Query.cached(ROLES + "WHERE rolname = ?::text::name", rows -> rows.first(CatalogRoles::role))
          .core();
  private static final Query<Optional<Role>> BY_OID =
      Query.cached(ROLES + "WHERE oid = ?::text::oid", rows -> rows.first(CatalogRoles::role))
          .core();

  private static final Query<Boolean> CURRENT_USER_HAS =
      Query.cached(
              "SELECT pg_has_role(?::text::name, ?::text) AS held", rows -> rows.one().bool("held"))
          .core();
  private static final Query<Boolean> HAS =
      Query.cached(
              "SELECT pg_has_role(?::text::name, ?::text::name, ?::text) AS held",
              rows -> rows.one().bool("held"))
          .core();
  private static final Query<Optional<Boolean>> HAS_BY_OID =
      Query.cached(
              """
          SELECT pg_has_role(m.oid, r.oid, ?::text) AS held
          FROM pg_roles m, pg_roles r WHERE m.oid = ?::text::oid AND r.oid = ?::text::oid
          """,
              rows -> rows.first(row -> row.bool("held")))
          .core();

  private static final Query<Optional<List<String>>> ROLES_OF =
      related("asked.oid, other.oid").core();
  private static final Query<Optional<List<String>>> MEMBERS_OF =
      related("other.oid, asked.oid").core();

  private static final Query<List<Membership>> MEMBERSHIPS =
      Query.cached(
          """
          SELECT r.rolname AS granted, m.rolname AS member, g.rolname AS grantor, admin_option,
                 #if(MEMBERSHIP_OPTIONS) inherit_option, set_option
                 #else m.rolinherit AS inherit_option, true AS set_option #end
          FROM pg_auth_members a
          JOIN pg_roles r ON r.oid = a.roleid
          JOIN pg_roles m ON m.oid = a.member
          LEFT JOIN pg_roles g ON g.oid = a.grantor
          UNION ALL
          SELECT r.rolname, m.rolname, NULL, false,
                 #if(MEMBERSHIP_OPTIONS) true #else m.rolinherit #end, true
          FROM pg_roles r, pg_database JOIN pg_roles m ON m.oid = datdba
          WHERE r.rolname = 'pg_database_owner' AND datname = current_database()
          ORDER BY 1, 2, 3
          """,
          rows ->
              rows.list(
                  row ->
                      new Membership(
                          row.text("granted"),
                          row.text("member"),
                          row.optionalText("grantor"),
                          row.bool("admin_option"),
                          row.bool("inherit_option"),
                          row.bool("set_option"))));

  private static Query<Optional<List<String>>> related(String memberAndRole) {
    return Query.cached(
        """
        SELECT ARRAY(SELECT other.rolname FROM pg_roles other
                     WHERE other.oid <> asked.oid AND pg_has_role(%s, ?::text)
                     ORDER BY 1)::text[] AS names
        FROM pg_roles asked WHERE asked.rolname = ?::text::name
        """
            .formatted(memberAndRole),
        rows -> rows.first(row -> row.texts("names")));
  }

  private static Role role(Rows row) throws SQLException {
    return new Role(
        row.number("oid"),
        row.text("rolname"),
        row.bool("rolsuper"),
        row.bool("rolinherit"),
        row.bool("rolcreaterole"),
        row.bool("rolcreatedb"),
        row.bool("rolcanlogin"),
        row.bool("rolreplication"),
        row.bool("rolbypassrls"),
        row.optionalInteger("connections"),
        row.optionalInstant("expiry"));
  }

  @Override
  public List<Role> all() throws SQLException {
    return catalog.ask(ALL);
  }

  @Override
  public Optional<Role> find(String name) throws SQLException {
    return catalog.ask(BY_NAME, name);
  }

  @Override
  public Role get(String name) throws SQLException {
    return find(name).orElseThrow(() -> missing(name));
  }

  @Override
  public Role get(long oid) throws SQLException {
    return catalog.ask(BY_OID, ObjectRef.oid(oid)).orElseThrow(() -> missing(oid));
  }

  @Override
  public boolean has(String role, RoleRight right) throws SQLException {
    return catalog.ask(CURRENT_USER_HAS, role, sql(right));
  }

  @Override
  public boolean has(String member, String role, RoleRight right) throws SQLException {
    return catalog.ask(HAS, member, role, sql(right));
  }

  @Override
  public boolean has(long member, long role, RoleRight right) throws SQLException {
    Optional<Boolean> held =
        catalog.ask(HAS_BY_OID, sql(right), ObjectRef.oid(member), ObjectRef.oid(role));
    if (held.isEmpty()) {
      throw missing(catalog.ask(BY_OID, ObjectRef.oid(member)).isEmpty() ? member : role);
    }
    return held.get();
  }

  @Override
  public List<String> rolesOf(String member, RoleRight right) throws SQLException {
    return catalog.ask(ROLES_OF, sql(right), member).orElseThrow(() -> missing(member));
  }

  @Override
  public List<String> membersOf(String role, RoleRight right) throws SQLException {
    return catalog.ask(MEMBERS_OF, sql(right), role).orElseThrow(() -> missing(role));
  }

  @Override
  public List<Membership> memberships() throws SQLException {
    return catalog.ask(MEMBERSHIPS);
  }

  @Override
  public RoleDependencies dependencies(String role) throws SQLException {
    return DependencyQuery.of(catalog, new CatalogRoles(catalog.fresh()).get(role).oid());
  }

  private String sql(RoleRight right) {
    return switch (right) {
      case MEMBER, USAGE -> right.name();
      case SET -> catalog.has(Feature.MEMBERSHIP_OPTIONS) ? "SET" : "MEMBER";
      case ADMIN -> "MEMBER WITH ADMIN OPTION";
    };
  }

  private static SQLException missing(String name) {
    return new SQLException("role \"" + name + "\" does not exist", "42704");
  }

  private static SQLException missing(long oid) {
    return new SQLException("role with OID " + oid + " does not exist", "42704");
  }
}
