package io.github.pgintrospect.access.internal.change;

import io.github.pgintrospect.access.LoginSettings;
import io.github.pgintrospect.access.MembershipEntry;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.internal.query.Feature;
import java.util.ArrayList;
import java.util.List;

/** Makes a role that cannot log in. */
public record CreateRole(String role, boolean bypassRowSecurity) implements Change {
  @Override
  public boolean isOpenTo(String runner, Draft draft) {
    return draft.is(runner, RoleEntry::createRole)
        && (!bypassRowSecurity
            || (draft.has(Feature.LIMITED_CREATEROLE)
                && draft.is(runner, RoleEntry::bypassRowSecurity)));
  }

  @Override
  public void runIn(Draft draft) {
    draft.write(
        "CREATE ROLE " + SqlText.name(role) + " NOLOGIN" + (bypassRowSecurity ? " BYPASSRLS" : ""));
    draft.addRole(
        new RoleEntry(
            role,
            false,
            false,
            true,
            false,
            false,
            false,
            bypassRowSecurity,
            null,
            null,
            LoginSettings.DEFAULT));
    if (draft.has(Feature.LIMITED_CREATEROLE) && !draft.isSuperuser(draft.acting())) {
      List<MembershipEntry> all = new ArrayList<>(draft.memberships());
      all.add(
          new MembershipEntry(draft.acting(), role, draft.firstSuperuser(), true, false, false));
      draft.setMemberships(all);
    }
  }
}
