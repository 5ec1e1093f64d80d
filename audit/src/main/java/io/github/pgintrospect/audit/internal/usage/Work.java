package io.github.pgintrospect.audit.internal.usage;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Explanation;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.sql.SQLException;

/** A role's command on a table, view or column. */
public record Work(String role, TablePrivilege command, ObjectId object) {
  public Explanation in(AccessModel model) {
    try {
      return model.why(role, command, object);
    } catch (SQLException e) {
      throw new IllegalArgumentException("The snapshot contradicts itself: " + e.getMessage(), e);
    }
  }

  @Override
  public String toString() {
    return command + " on " + object + " by " + SqlText.role(role);
  }
}
