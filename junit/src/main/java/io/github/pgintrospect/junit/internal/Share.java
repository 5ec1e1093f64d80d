package io.github.pgintrospect.junit.internal;

import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.Observation.Capacity;
import io.github.pgintrospect.access.Observation.Cause;
import io.github.pgintrospect.access.Observation.Check;
import io.github.pgintrospect.access.Observation.GuardedTable;
import io.github.pgintrospect.access.Observation.OwnerWork;
import io.github.pgintrospect.access.Observation.RoleSwitch;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.audit.needs.internal.Recording;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The part of what was heard that falls to a role once it takes the place of some logins.
 *
 * @param logins empty for all
 */
record Share(String role, Set<String> logins) {
  /** Returns the logins that did the application's work, which a migration tool's own is not. */
  static Set<String> logins(Collection<Observation> heard) {
    return heard.stream()
        .filter(each -> each instanceof Check check && check.capacity() == Capacity.LOGIN)
        .filter(each -> !Recording.isOfTheSession(each))
        .map(Observation::role)
        .collect(Collectors.toSet());
  }

  Map<Observation, Cause> of(Map<Observation, Cause> heard) {
    Map<Observation, Cause> share = new LinkedHashMap<>();
    heard.forEach(
        (each, cause) -> {
          Observation taken = take(each);
          if (taken != null) {
            share.putIfAbsent(taken, cause);
          }
        });
    return share;
  }

  private @Nullable Observation take(Observation each) {
    boolean mine = logins.isEmpty() || logins.contains(each.role()) || each.role().equals(role);
    if (each instanceof Check check) {
      if (check.capacity() == Capacity.OWNER || check.capacity() == Capacity.SET_ROLE) {
        return check.boundAs() == null ? check : null;
      }
      return mine && applies(check) ? as(check, role, check.capacity()) : null;
    } else if (each instanceof RoleSwitch change) {
      return mine && !change.target().equals(role) ? new RoleSwitch(role, change.target()) : null;
    } else if (each instanceof GuardedTable guarded) {
      return mine
          ? new GuardedTable(role, guarded.table(), guarded.command(), guarded.admitted())
          : null;
    }
    return each instanceof OwnerWork && !mine ? null : each;
  }

  /** Row security passes over an owner, and will bind the role that takes its place. */
  private boolean applies(Check check) {
    String bound = check.boundAs();
    return bound == null
        || (!check.role().equals(role) && (bound.equals(role) || bound.equals(Snapshot.PUBLIC)));
  }

  static Check as(Check check, String role, Capacity capacity) {
    return new Check(
        role,
        capacity,
        check.anyOf(),
        check.object(),
        check.anyColumn(),
        check.certain(),
        check.heldByPublic(),
        null);
  }
}
