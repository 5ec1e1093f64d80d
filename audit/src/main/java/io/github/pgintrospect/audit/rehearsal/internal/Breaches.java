package io.github.pgintrospect.audit.rehearsal.internal;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.audit.policy.Policy;
import io.github.pgintrospect.audit.policy.Violation;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds the violations of a policy that a migration brings. */
public final class Breaches {
  private record Part(Violation.Kind kind, String role, @Nullable ObjectId object, String access) {}

  private Breaches() {}

  /** One that the migration only makes smaller is not new. */
  public static List<Violation> added(Policy policy, Snapshot before, Snapshot after) {
    Set<Part> known =
        check(policy, before, after).stream().flatMap(Breaches::parts).collect(Collectors.toSet());
    return check(policy, after, before).stream()
        .filter(violation -> !parts(violation).allMatch(known::contains))
        .toList();
  }

  private static Stream<Part> parts(Violation violation) {
    return Stream.of(violation.access().split(", ", -1))
        .map(access -> new Part(violation.kind(), violation.role(), violation.object(), access));
  }

  /**
   * A policy may name what the migration makes or drops. Such things are then borrowed from the
   * other side, so that the policy can be read, and what is found about them does not count.
   */
  private static List<Violation> check(Policy policy, Snapshot side, Snapshot other) {
    AccessModel model = AccessModel.of(side);
    try {
      return policy.check(model);
    } catch (IllegalArgumentException namesWhatIsNotThere) {
      Stream<RoleEntry> roles =
          other.roles().stream().filter(role -> model.findRole(role.name()).isEmpty());
      Stream<SecuredObject> objects =
          other.objects().stream()
              .filter(object -> model.findObject(object.id().withoutColumn()).isEmpty());
      Snapshot both =
          new Snapshot(
              side.database(),
              side.serverVersion(),
              side.serverMajor(),
              side.takenAt(),
              side.takenBy(),
              side.searchPath(),
              side.untrustedLanguages(),
              Stream.concat(side.roles().stream(), roles).toList(),
              side.memberships(),
              Stream.concat(side.objects().stream(), objects)
                  .sorted(Comparator.comparing(SecuredObject::id))
                  .toList(),
              side.defaultPrivileges(),
              side.gaps());
      return policy.check(AccessModel.of(both)).stream()
          .filter(
              each ->
                  each.role().equals(Snapshot.PUBLIC) || model.findRole(each.role()).isPresent())
          .filter(
              each ->
                  each.object() == null
                      || model.findObject(each.object().withoutColumn()).isPresent())
          .toList();
    }
  }
}
