package io.github.pgintrospect.access.internal.change;

import io.github.pgintrospect.access.MembershipEntry;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.internal.query.Feature;
import java.util.Comparator;
import java.util.List;

/**
 * Ends a direct membership, whoever granted it. From PostgreSQL 16 that also ends the memberships
 * that the member has granted.
 */
public record RevokeRole(String member, String role) implements Change {
  private List<MembershipEntry> entries(Draft draft) {
    return draft.memberships().stream()
        .filter(each -> each.member().equals(member) && each.role().equals(role))
        // One with the admin option goes last, since the runner may rest on it.
        .sorted(Comparator.comparing(MembershipEntry::admin))
        .toList();
  }

  @Override
  public boolean isOpenTo(String runner, Draft draft) {
    return new Administration(draft, runner).canChooseMembersOf(role)
        && (!draft.has(Feature.MEMBERSHIP_OPTIONS)
            || entries(draft).stream()
                .allMatch(
                    each -> each.grantor() != null && draft.inherits(runner, each.grantor())));
  }

  @Override
  public void runIn(Draft draft) {
    String revoke = "REVOKE " + SqlText.name(role) + " FROM " + SqlText.name(member);
    for (MembershipEntry entry : entries(draft)) {
      if (role.equals(SetOwner.DATABASE_OWNER)) {
        draft.advise(
            "Give database " + draft.database() + " another owner than " + SqlText.name(member));
      } else if (draft.memberships().contains(entry)) {
        draft.write(
            draft.has(Feature.MEMBERSHIP_OPTIONS) && entry.grantor() != null
                ? revoke
                    + " GRANTED BY "
                    + SqlText.name(entry.grantor())
                    + (entry.admin() ? " CASCADE" : "")
                : revoke);
        end(draft, entry);
      }
    }
  }

  static void end(Draft draft, MembershipEntry entry) {
    draft.setMemberships(draft.memberships().stream().filter(each -> !each.equals(entry)).toList());
    if (draft.has(Feature.MEMBERSHIP_OPTIONS)
        && entry.admin()
        && !new Administration(draft, entry.member()).hasOption(entry.member(), entry.role())) {
      draft.memberships().stream()
          .filter(each -> each.role().equals(entry.role()) && entry.member().equals(each.grantor()))
          .forEach(each -> end(draft, each));
    }
  }
}
