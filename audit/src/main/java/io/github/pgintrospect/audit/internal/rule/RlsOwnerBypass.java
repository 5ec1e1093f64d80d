package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.text.Words;
import java.util.List;

final class RlsOwnerBypass extends Rule {
  RlsOwnerBypass() {
    super(
        "rls-owner-bypass",
        Severity.MEDIUM,
        "A login owns a table and is exempt from its policies");
  }

  @Override
  void check(Inspection in) {
    in.eachRelation(
        (table, details) -> {
          if (!details.rowSecurity() || details.forceRowSecurity()) {
            return;
          }
          // FORCE would not bind a login that has BYPASSRLS.
          List<String> logins =
              in.logins.using(table.owner()).stream()
                  .filter(l -> in.model.findRole(l).filter(RoleEntry::bypassRowSecurity).isEmpty())
                  .toList();
          if (!logins.isEmpty()) {
            in.problems.add(
                table,
                new Problem(
                    Severity.MEDIUM,
                    logins,
                    "Row security does not bind a table's owner without FORCE, and a login has"
                        + " the owner's rights. An application that uses it sees every row.",
                    List.of(
                        "%s is owned by %s, whose rights %s can use"
                            .formatted(
                                table.id(), SqlText.name(table.owner()), Words.roles(logins))),
                    List.of("ALTER TABLE " + table.id() + " FORCE ROW LEVEL SECURITY")));
          }
        });
  }
}
