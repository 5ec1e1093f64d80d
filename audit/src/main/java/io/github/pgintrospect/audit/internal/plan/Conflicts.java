package io.github.pgintrospect.audit.internal.plan;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.internal.change.Change;
import io.github.pgintrospect.access.internal.change.Grant;
import io.github.pgintrospect.access.internal.change.Revoke;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Holds back what would undo a decision: the user's to accept a finding, or another step. */
final class Conflicts {
  private final Set<Candidate.Entry> accepted = new HashSet<>();
  private final Set<Candidate.Entry> granted = new HashSet<>();
  private final Set<Candidate.Entry> revoked = new HashSet<>();

  Conflicts(List<Remedy> ofAccepted, List<Change> earlier) {
    ofAccepted.stream()
        .flatMap(remedy -> remedy.proposals().stream())
        .flatMap(proposal -> proposal.changes().stream())
        .filter(Revoke.class::isInstance)
        .forEach(change -> accepted.addAll(entries(change)));
    earlier.forEach(
        change -> (change instanceof Grant ? granted : revoked).addAll(entries(change)));
  }

  void hold(List<Candidate> all) {
    for (Candidate each : all) {
      for (Change change : each.proposal.changes()) {
        List<Candidate.Entry> entries = each.reason() == null ? entries(change) : List.of();
        if (change instanceof Revoke && entries.stream().anyMatch(accepted::contains)) {
          each.hold("it takes away a grant that an accepted finding keeps");
        } else if (entries.stream()
            .anyMatch((change instanceof Grant ? revoked : granted)::contains)) {
          each.hold("it would undo a step above");
        }
      }
    }
  }

  private static List<Candidate.Entry> entries(Change change) {
    if (change instanceof Grant grant) {
      return grant.targets().stream()
          .flatMap(id -> entries(grant.grantee(), grant.privileges(), id).stream())
          .toList();
    }
    return change instanceof Revoke revoke && !revoke.optionOnly()
        ? entries(revoke.grantee(), revoke.privileges(), revoke.target())
        : List.of();
  }

  private static List<Candidate.Entry> entries(
      String grantee, List<String> privileges, ObjectId id) {
    return privileges.stream()
        .map(privilege -> new Candidate.Entry(grantee, privilege, id))
        .toList();
  }
}
