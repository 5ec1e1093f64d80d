package io.github.pgintrospect.privilege.internal;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.name.Identifiers;
import io.github.pgintrospect.name.ObjectRef;
import io.github.pgintrospect.privilege.Acl;
import io.github.pgintrospect.privilege.ObjectPrivileges;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.role.internal.CatalogRoles;
import java.sql.SQLException;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Asks about one role and one object. Nothing is parsed or built before the cache is asked. */
record CatalogObjectPrivileges<P extends Privilege>(
    Catalog catalog,
    Subject subject,
    Target target,
    ObjectRef object,
    @Nullable String column,
    boolean grantOption)
    implements ObjectPrivileges<P> {

  @Override
  public boolean has(P privilege) throws SQLException {
    target.require(catalog, privilege);
    return ask(queries().one(), grantOption ? new Wanted(privilege, true) : privilege.sqlName());
  }

  @Override
  @SafeVarargs
  public final boolean hasAll(P first, P... others) throws SQLException {
    Set<P> granted = granted();
    boolean all = isAmong(granted, first);
    for (P other : others) {
      all &= isAmong(granted, other);
    }
    return all;
  }

  @Override
  @SafeVarargs
  public final boolean hasAny(P first, P... others) throws SQLException {
    Set<P> granted = granted();
    boolean any = isAmong(granted, first);
    for (P other : others) {
      any |= isAmong(granted, other);
    }
    return any;
  }

  private boolean isAmong(Set<P> granted, P privilege) throws SQLException {
    target.require(catalog, privilege);
    return granted.contains(privilege);
  }

  @Override
  @SuppressWarnings("unchecked") // P is the enum of the target's kind
  public Set<P> granted() throws SQLException {
    target.requireFunction(catalog);
    return (Set<P>) ask(queries().all(), Wanted.suffix(grantOption));
  }

  @Override
  public ObjectPrivileges<P> withGrantOption() {
    return new CatalogObjectPrivileges<>(catalog, subject, target, object, column, true);
  }

  @Override
  public Acl acl() throws SQLException {
    if (target == Target.PARAMETER) {
      target.requireFunction(catalog);
    }
    Query<Optional<Acl>> query = AclQueries.of(target, target.isByOid(object));
    Optional<Acl> acl =
        column == null ? catalog.ask(query, object) : catalog.ask(query, object, column);
    if (acl.isEmpty()) {
      throw missingObject();
    }
    return acl.get();
  }

  private CheckQueries queries() {
    return CheckQueries.of(target, subject.isByOid(), target.isByOid(object));
  }

  private <T> T ask(Query<Optional<T>> query, Object wanted) throws SQLException {
    // A string knows its hash, and the key then needs no other object.
    Object name = object instanceof ObjectRef.ByName byName ? byName.sql() : object;
    Optional<T> answer =
        column == null
            ? catalog.ask(query, subject.argument(), name, wanted)
            : catalog.ask(query, subject.argument(), name, column, wanted);
    if (answer.isPresent()) {
      return answer.get();
    }
    if (subject.argument() instanceof ObjectRef.ByOid role) {
      // Throws if it is the role that is absent.
      new CatalogRoles(catalog).get(role.oid());
    }
    throw missingObject();
  }

  private SQLException missingObject() throws SQLException {
    if (column != null
        && catalog.ask(AclQueries.of(Target.TABLE, target.isByOid(object)), object).isPresent()) {
      return new SQLException(
          "column " + Identifiers.quote(column) + " of table " + object + " does not exist",
          "42703");
    }
    return target.missing(object);
  }
}
