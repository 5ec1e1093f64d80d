package io.github.pgintrospect.access.internal.change;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One change to access. A {@link Draft} runs it, which gives its SQL and the snapshot after it from
 * the same code, so the two cannot drift apart.
 */
public sealed interface Change
    permits Grant,
        PortableGrant,
        Revoke,
        GrantRole,
        RevokeRole,
        SetOwner,
        SetDefault,
        SetAttribute,
        SetForLogin,
        SetRoutinePath,
        Protect,
        CreatePolicy,
        AlterPolicy,
        DropPolicy,
        CreateRole,
        Disown,
        Upkeep {

  /** Returns the object that it changes, a table for its columns; null if it is about a role. */
  default @Nullable ObjectId object() {
    return null;
  }

  /** Returns whether the server lets a role that is no superuser make it, as things stand. */
  boolean isOpenTo(String role, Draft draft);

  /** Writes its statements and makes their effect. Only {@link Draft#run} calls this. */
  void runIn(Draft draft);

  /** Returns its statements for a superuser, with no closing semicolon, if it were run alone. */
  default List<String> sql(AccessModel model) {
    return Line.plain(new Draft(model).run(this));
  }
}
