package io.github.pgintrospect.audit.rehearsal.internal;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.internal.change.Attribute;
import io.github.pgintrospect.access.internal.change.Change;
import io.github.pgintrospect.access.internal.change.GrantRole;
import io.github.pgintrospect.access.internal.change.SetAttribute;
import io.github.pgintrospect.access.internal.change.SetOwner;
import io.github.pgintrospect.privilege.ObjectKind;
import org.jspecify.annotations.Nullable;

/**
 * A change that lets a migration get further.
 *
 * @param at null if an administrator makes it ahead of the migration. One that names a role or an
 *     object which the migration makes must go into the migration, before this step. SUPERUSER is
 *     rehearsed for its step alone, so that it hides no other obstacle
 */
record Fix(Change change, @Nullable Step at) {
  static Fix superuser(String role, Step step) {
    return new Fix(new SetAttribute(role, Attribute.SUPERUSER, true), step);
  }

  boolean isSuperuser() {
    return change instanceof SetAttribute set && set.attribute() == Attribute.SUPERUSER;
  }

  boolean isAddition() {
    return at != null && !isSuperuser();
  }

  /** Whether it might make another needless. Only running the migration without that one tells. */
  boolean mayCover(Fix other) {
    ObjectId mine = change.object();
    ObjectId theirs = other.change.object();
    if (change instanceof GrantRole) {
      return true;
    } else if (mine == null || theirs == null) {
      return change instanceof SetAttribute && other.change instanceof GrantRole && !isSuperuser();
    }
    return mine.equals(theirs)
        || (change instanceof SetOwner
            && (mine.schema() == null || theirs.kind() == ObjectKind.SEQUENCE));
  }
}
