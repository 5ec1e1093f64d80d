package io.github.pgintrospect.audit.internal.plan;

import io.github.pgintrospect.access.MembershipEntry;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.internal.change.Attribute;
import io.github.pgintrospect.access.internal.change.Change;
import io.github.pgintrospect.access.internal.change.CreateRole;
import io.github.pgintrospect.access.internal.change.Disown;
import io.github.pgintrospect.access.internal.change.Grant;
import io.github.pgintrospect.access.internal.change.GrantRole;
import io.github.pgintrospect.access.internal.change.PortableGrant;
import io.github.pgintrospect.access.internal.change.Revoke;
import io.github.pgintrospect.access.internal.change.SetAttribute;
import io.github.pgintrospect.access.internal.change.SetDefault;
import io.github.pgintrospect.access.internal.change.SetForLogin;
import io.github.pgintrospect.access.internal.change.SetRoutinePath;
import io.github.pgintrospect.access.internal.change.Upkeep;
import io.github.pgintrospect.audit.internal.usage.Workload;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/** Which relations a proposal can reach. A review asks about the statements on no others. */
final class Areas {
  private final Workload workload;
  private final Set<ObjectId> declared;
  private final Map<Candidate, Set<ObjectId>> areas = new HashMap<>();

  /** Takes the relations on which the user has named work. */
  Areas(Workload workload, Set<ObjectId> declared) {
    this.workload = workload;
    this.declared = declared;
  }

  /** Whether a proposal has been part of some round. */
  boolean knows(Candidate each) {
    return areas.containsKey(each);
  }

  /** Whether a change alters what a statement needs or finds, and not only who is granted that. */
  static boolean redefines(Change change) {
    return !(change instanceof Grant
        || change instanceof PortableGrant
        || change instanceof Revoke
        || change instanceof GrantRole
        || change instanceof SetDefault
        || change instanceof Upkeep
        || change instanceof SetRoutinePath
        || change instanceof SetForLogin
        || change instanceof CreateRole);
  }

  /** The relations on which a statement may fare differently. */
  Set<ObjectId> of(Candidate each) {
    return areas.computeIfAbsent(
        each,
        key -> {
          boolean redefines = each.proposal.changes().stream().anyMatch(Areas::redefines);
          Set<ObjectId> roots =
              new HashSet<>(redefines || !each.lost.isEmpty() ? each.objects : Set.of());
          Set<ObjectId> area = new HashSet<>(redefines ? roots : Set.of());
          for (Candidate.Entry entry : each.lost.keySet()) {
            if (entry.object().kind() == ObjectKind.SCHEMA && entry.privilege().equals("USAGE")) {
              workload
                  .contents()
                  .of(entry.object().name())
                  .forEach(object -> area.add(object.id()));
            }
          }
          for (MembershipEntry cut : each.ended) {
            workload.held(cut.role()).forEach(holder -> area.addAll(workload.concerning(holder)));
          }
          for (Change change : each.proposal.changes()) {
            if (change instanceof Disown disown) {
              workload
                  .held(disown.role())
                  .forEach(holder -> area.addAll(workload.concerning(holder)));
            }
            if (change instanceof SetAttribute set
                && !set.on()
                && (set.attribute() == Attribute.BYPASSRLS
                    || set.attribute() == Attribute.SUPERUSER)) {
              area.addAll(declared);
            }
          }
          roots.addAll(area);
          roots.stream().filter(workload.bodies()::uses).forEach(area::add);
          roots.forEach(id -> workload.above(id).forEach(relation -> area.add(relation.id())));
          return area;
        });
  }
}
