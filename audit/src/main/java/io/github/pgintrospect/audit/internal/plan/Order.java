package io.github.pgintrospect.audit.internal.plan;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.internal.change.Change;
import io.github.pgintrospect.access.internal.change.CreateRole;
import io.github.pgintrospect.access.internal.change.Grant;
import io.github.pgintrospect.access.internal.change.GrantRole;
import io.github.pgintrospect.access.internal.change.PortableGrant;
import io.github.pgintrospect.access.internal.change.Revoke;
import io.github.pgintrospect.access.internal.change.RevokeRole;
import io.github.pgintrospect.access.internal.change.SetAttribute;
import io.github.pgintrospect.access.internal.change.SetOwner;
import io.github.pgintrospect.privilege.ObjectKind;

/** Which changes must come before which. Those of one rank keep the order of their findings. */
final class Order {
  private static final int MOST_DEPTH = 8;

  private Order() {}

  /**
   * A role must exist before anything names it. A grant that was passed on is revoked as its
   * grantor, so that goes while the grantor still has its option: on columns first, since no
   * cascade reaches those from the table. Memberships end before others begin, since the server
   * refuses a circle. A new owner takes over what the old one has, and a table's takes its
   * sequences. Grants come last, where no revoke can take them again.
   */
  static int rank(Change change, AccessModel model) {
    if (change instanceof CreateRole) {
      return Integer.MIN_VALUE;
    } else if (change instanceof Revoke revoke) {
      int depth =
          model
              .findObject(revoke.target())
              .map(object -> depth(object, revoke.grantee(), MOST_DEPTH))
              .orElse(0);
      return depth > 0 && revoke.target().column() != null ? -depth - MOST_DEPTH : -depth;
    } else if (change instanceof RevokeRole || (change instanceof SetAttribute set && !set.on())) {
      return 1;
    } else if (change instanceof SetOwner owner) {
      return owner.object().kind() == ObjectKind.SEQUENCE ? 3 : 2;
    }
    return change instanceof Grant || change instanceof PortableGrant || change instanceof GrantRole
        ? 4
        : 0;
  }

  /** How many roles have passed a grant on before it reached a grantee. */
  private static int depth(SecuredObject object, String grantee, int limit) {
    return object.acl().stream()
        .filter(
            entry ->
                limit > 0
                    && entry.grantee().equals(grantee)
                    && !entry.grantor().equals(object.owner()))
        .mapToInt(entry -> 1 + depth(object, entry.grantor(), limit - 1))
        .max()
        .orElse(0);
  }
}
