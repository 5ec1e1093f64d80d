package io.github.pgintrospect.access.internal.change;

import io.github.pgintrospect.access.MembershipEntry;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.internal.query.Feature;

/** Gives a role an attribute, or takes it. */
public record SetAttribute(String role, Attribute attribute, boolean on) implements Change {
  @Override
  public boolean isOpenTo(String runner, Draft draft) {
    boolean special = attribute == Attribute.REPLICATION || attribute == Attribute.BYPASSRLS;
    return attribute != Attribute.SUPERUSER
        && new Administration(draft, runner).canAlter(role)
        && (draft.has(Feature.LIMITED_CREATEROLE)
            ? !(special || attribute == Attribute.CREATEDB) || draft.is(runner, attribute::isHeldBy)
            : !special && !draft.is(role, RoleEntry::replication));
  }

  @Override
  public void runIn(Draft draft) {
    draft.write("ALTER ROLE " + SqlText.name(role) + (on ? " " : " NO") + attribute);
    draft.updateRole(
        role,
        was ->
            Copies.role(
                was,
                each -> each == attribute ? on : each.isHeldBy(was),
                was.searchPath(),
                was.settings()));
    if (attribute == Attribute.INHERIT && !draft.has(Feature.MEMBERSHIP_OPTIONS)) {
      draft.setMemberships(
          draft.memberships().stream()
              .map(
                  each ->
                      each.member().equals(role)
                          ? new MembershipEntry(
                              role, each.role(), each.grantor(), each.admin(), on, true)
                          : each)
              .toList());
    }
  }
}
