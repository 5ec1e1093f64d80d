package io.github.pgintrospect.audit.internal.plan;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.audit.internal.usage.Workload;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/**
 * All that a command proposes for one model, and what it means by that.
 *
 * @param stated the roles whose access the user has stated in full, as a policy does. They get no
 *     grant that is not stated, and what they lose of their own grants is meant
 * @param presumes whether to keep what the catalog only suggests is needed, such as what an unread
 *     body may use. Strangers are then meant to lose
 * @param dormant by role, the dangerous grants that only missing CONNECT or USAGE keeps from it
 * @param accepted the remedies of the findings that the user has accepted
 */
public record Agenda(
    Workload workload,
    List<Item> items,
    Predicate<String> stated,
    boolean presumes,
    Map<String, Set<ObjectId>> dormant,
    List<Remedy> accepted) {

  /** For changes that bring roles to the access that the user has stated. */
  public static Agenda stating(Workload workload, List<Item> items, Predicate<String> roles) {
    return new Agenda(workload, items, roles, false, Map.of(), List.of());
  }

  AccessModel model() {
    return workload.model();
  }
}
