package io.github.pgintrospect.audit.internal.plan;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Snapshot;
import org.jspecify.annotations.Nullable;

/**
 * A privilege that a role must keep.
 *
 * @param work what stops without it; null if it is only worth keeping where a grant by name can
 * @param because the end of the sentence "It keeps its access, ..."
 * @param declared whether the user has named the work
 */
record Need(
    String role,
    String privilege,
    ObjectId object,
    @Nullable String work,
    String because,
    boolean declared) {
  static Need ifPossible(String role, String privilege, ObjectId object, String because) {
    return new Need(role, privilege, object, null, because, false);
  }

  Candidate.Entry entry() {
    return new Candidate.Entry(role, privilege, object);
  }

  /**
   * Whether a role has a privilege, in a model that may lack the role, the privilege or the object.
   */
  static boolean isHeld(AccessModel model, String role, String privilege, ObjectId object) {
    return (role.equals(Snapshot.PUBLIC) || model.findRole(role).isPresent())
        && model.findObject(object.withoutColumn()).isPresent()
        && model.privileges(object.kind()).contains(privilege)
        && model.has(role, privilege, object);
  }

  boolean isHeldIn(AccessModel model) {
    return isHeld(model, role, privilege, object);
  }
}
