package io.github.pgintrospect.access.internal.trace;

import io.github.pgintrospect.access.Explanation;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RoleExplanation;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.model.SnapshotModel;
import io.github.pgintrospect.role.RoleRight;
import java.sql.SQLException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Adds to a snapshot's model the answers that take a {@link Trace}. */
public final class TracingModel extends SnapshotModel {
  private @Nullable Relations relations;

  public TracingModel(Snapshot snapshot) {
    super(snapshot);
  }

  @Override
  public Explanation why(String role, String privilege, ObjectId object) throws SQLException {
    requireRole(role);
    require(privilege, object);
    Statement statement =
        new Typical(relations())
            .statement(isOwner(privilege) ? null : named(privilege, object), object);
    return Verdict.forLogin(relations(), role, statement);
  }

  @Override
  public RoleExplanation why(String role, RoleRight right, String target) throws SQLException {
    return new RoleRights(relations()).why(requireRealRole(role), right, requireRealRole(target));
  }

  @Override
  public List<RoleExplanation> who(RoleRight right, String target) throws SQLException {
    return new RoleRights(relations()).who(right, requireRealRole(target));
  }

  /** Made when it is first needed, which is never in most audits. */
  private synchronized Relations relations() {
    if (relations == null) {
      relations = new Relations(this);
    }
    return relations;
  }

  private void requireRole(String role) throws SQLException {
    if (!role.equals(Snapshot.PUBLIC)) {
      requireRealRole(role);
    }
  }

  private String requireRealRole(String role) throws SQLException {
    if (findRole(role).isEmpty()) {
      throw new SQLException("There is no role " + SqlText.name(role), "42704");
    }
    return role;
  }
}
