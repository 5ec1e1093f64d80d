package io.github.pgintrospect.audit.needs;

import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.internal.text.Printable;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.needs.internal.Remarks;
import io.github.pgintrospect.audit.policy.internal.Additions;
import io.github.pgintrospect.audit.policy.internal.Allowance;
import java.io.IOException;
import java.io.Writer;
import java.util.ArrayList;
import java.util.List;

/** Writes needs as a script or a policy. Each starts with comments on what it cannot vouch for. */
record NeedsFiles(Needs needs) {
  void grants(Writer out) throws IOException {
    List<String> lines = new ArrayList<>(needs.sql());
    List<NeededGrant> open = needs.grants().stream().filter(NeededGrant::heldByPublic).toList();
    if (!open.isEmpty()) {
      lines.add("-- Every role had the following. Where PUBLIC lacks one, it is needed too:");
      open.forEach(
          grant -> lines.add("--   " + grant.privilege() + " on " + grant.object().describe()));
    }
    script(
        "The least access for "
            + Words.roles(needs.roles())
            + ". Make the role first, then run this as the owner or a superuser.",
        lines,
        out);
  }

  void revokes(UnusedAccess unused, Writer out) throws IOException {
    List<String> lines = new ArrayList<>(unused.sql());
    unused
        .missing()
        .forEach(
            grant ->
                lines.add(
                    "-- Needed and not held: "
                        + grant.privilege()
                        + " on "
                        + grant.object().describe()));
    script(
        "Takes from "
            + SqlText.name(unused.role())
            + " what it did not use. Review each statement, then run this as a superuser.",
        lines,
        out);
  }

  private void script(String purpose, List<String> lines, Writer out) throws IOException {
    comments("-- ", purpose, out);
    out.write("\nSET client_encoding = 'UTF8';\nSET standard_conforming_strings = on;\nBEGIN;\n");
    for (String line : lines) {
      out.write(Printable.sql(line) + "\n");
    }
    out.write("COMMIT;\n");
  }

  private void comments(String mark, String purpose, Writer out) throws IOException {
    out.write(mark + Printable.text(purpose) + "\n");
    for (String line : Remarks.all(needs)) {
      out.write(mark + Printable.text(line) + "\n");
    }
  }

  void policy(Writer out) throws IOException {
    comments(
        "# ",
        "What " + Words.roles(needs.roles()) + " needs. Anything more or less fails the check.",
        out);
    Additions lines = Additions.toNewPolicy("the policy", "version: 1\n");
    needs.roles().forEach(lines::role);
    needs.grants().stream()
        .filter(grant -> Allowance.covers(grant.object()))
        .forEach(grant -> lines.privilege(grant.role(), grant.privilege(), grant.object()));
    needs
        .roleSwitches()
        .forEach(
            each -> lines.membership(each.role(), each.target(), !needs.setsWithoutInheriting()));
    out.write(lines.text());
  }
}
