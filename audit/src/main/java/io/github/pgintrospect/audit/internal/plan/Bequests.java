package io.github.pgintrospect.audit.internal.plan;

import io.github.pgintrospect.access.Explanation.Requirement;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.internal.change.Disown;
import io.github.pgintrospect.audit.internal.usage.Work;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The heir of a view or a definer gets what that has used with the rights of its owner. */
final class Bequests {
  private final Review review;

  /** The active changes that pass a role's objects to an heir, each with its proposal. */
  private final Map<Disown, Candidate> leaving = new LinkedHashMap<>();

  Bequests(Review review) {
    this.review = review;
  }

  void startRound(List<Candidate> all) {
    leaving.clear();
    all.forEach(each -> each.changes(Disown.class).forEach(disown -> leaving.put(disown, each)));
  }

  /** For what a body does today as the role that leaves. */
  void forBody(Work work, String user) {
    if (leaving.keySet().stream().anyMatch(disown -> disown.role().equals(work.role()))) {
      review.agenda.workload().answer(work).requirements().stream()
          .filter(
              need ->
                  need.role().equals(work.role()) && need.object().kind() != ObjectKind.DATABASE)
          .forEach(need -> give(need.role(), need.privilege(), need.object(), user));
    }
  }

  /** For what a statement on a relation will need of the heir. */
  void forHeir(Requirement need, ObjectId relation) {
    leaving.keySet().stream()
        .filter(disown -> need.role().equals(disown.heir()))
        .forEach(
            disown -> give(disown.role(), need.privilege(), need.object(), relation.toString()));
  }

  void give(String role, String privilege, ObjectId object, String user) {
    leaving.forEach(
        (disown, step) -> {
          String heir = disown.heir();
          if (heir != null
              && disown.role().equals(role)
              && Need.isHeld(review.before, role, privilege, object)
              && !Need.isHeld(review.after, heir, privilege, object)) {
            review.spare(
                step,
                Need.ifPossible(heir, privilege, object, "which " + user + " needs of its owner"));
          }
        });
  }
}
