package io.github.pgintrospect.audit.report.internal;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.AccessPath;
import io.github.pgintrospect.access.Blocker;
import io.github.pgintrospect.access.Explanation;
import io.github.pgintrospect.access.Holders;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.RowPolicy;
import io.github.pgintrospect.access.RowSecurity;
import io.github.pgintrospect.access.SetRolePermission;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.internal.text.Page;
import io.github.pgintrospect.audit.internal.text.Page.Tone;
import io.github.pgintrospect.audit.internal.text.Words;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** The answers to why and who, for people to read. */
public final class AnswerPages {
  private AnswerPages() {}

  /** Writes the verdict, each thing that the statement needs, and what would allow it. */
  public static void why(Page page, Explanation answer) throws IOException {
    page.item(
        0,
        answer.allowed() ? Tone.GOOD : Tone.BAD,
        answer.allowed() ? "Yes:" : "No:",
        SqlText.role(answer.role())
            + (answer.allowed() ? " can use " : " cannot use ")
            + answer.privilege()
            + " on "
            + answer.object().describe());
    page.gap();
    for (Explanation.Requirement need : answer.requirements()) {
      String whose = need.role().equals(answer.role()) ? "" : " for " + SqlText.role(need.role());
      page.item(
          2,
          need.met() ? Tone.GOOD : Tone.BAD,
          need.met() ? "has  " : "lacks",
          need.privilege()
              + " on "
              + need.object().describe()
              + whose
              + (need.purpose().isEmpty() ? "" : ", " + need.purpose()));
      for (AccessPath path : need.paths()) {
        page.item(8, Tone.PLAIN, "-", path + (path.grantable() ? "; may grant" : ""));
      }
    }
    if (answer.rowSecurity() != RowSecurity.OFF) {
      page.heading(
          switch (answer.rowSecurity()) {
            case DENIED -> "Row security lets no row through";
            case FILTERED -> "Row security chooses the rows";
            default -> "Row security is on, but does not bind this role";
          });
      for (RowPolicy policy : answer.policies()) {
        page.item(
            2,
            Tone.PLAIN,
            "-",
            (policy.permissive() ? "policy " : "restrictive policy ")
                + SqlText.name(policy.name())
                + (policy.using() == null ? "" : " USING " + policy.using())
                + (policy.check() == null ? "" : " WITH CHECK " + policy.check()));
      }
    }
    ReportPage.writeList(
        page,
        "It works after SET ROLE",
        answer.afterSetRole().stream().map(AnswerPages::way).toList());
    ReportPage.writeList(page, "Notes", answer.notes());
    if (!answer.sql().isEmpty()) {
      page.heading("To allow it");
      page.sql(2, answer.sql());
    }
  }

  /** Writes every holder with its paths, and then those that need SET ROLE. */
  public static void who(
      Page page, AccessModel model, String privilege, ObjectId object, Holders holders)
      throws IOException {
    page.text(
        0,
        Tone.STRONG,
        privilege
            + " on "
            + object.describe()
            + ": "
            + Words.count(holders.permissions().size(), "role"));
    List<List<String>> rows = new ArrayList<>(List.of(List.of("Role", "Login", "Through")));
    for (Permission held : holders.permissions()) {
      boolean login = model.findRole(held.role()).filter(RoleEntry::login).isPresent();
      String paths =
          model.paths(held).stream().map(AccessPath::toString).collect(Collectors.joining("; "));
      rows.add(
          List.of(
              SqlText.role(held.role()),
              login ? "yes" : "no",
              paths + (held.grantable() ? "; may grant" : "") + blocked(held.blockedBy())));
    }
    if (rows.size() > 1) {
      page.gap();
      page.table(2, "ll", rows);
    }
    Map<String, List<Permission>> partial = new TreeMap<>();
    holders
        .onColumns()
        .forEach(held -> partial.computeIfAbsent(held.role(), role -> new ArrayList<>()).add(held));
    ReportPage.writeList(
        page, "Only on some columns", partial.values().stream().map(AnswerPages::columns).toList());
    ReportPage.writeList(
        page, "After SET ROLE", holders.afterSetRole().stream().map(AnswerPages::way).toList());
  }

  private static String columns(List<Permission> ofOneRole) {
    return SqlText.role(ofOneRole.get(0).role())
        + ": "
        + ofOneRole.stream()
            .map(held -> SqlText.name(String.valueOf(held.object().column())))
            .collect(Collectors.joining(", "))
        + blocked(ofOneRole.get(0).blockedBy());
  }

  private static String way(SetRolePermission way) {
    List<String> chain = way.roles().stream().map(SqlText::name).toList();
    String through =
        chain.size() > 2
            ? ", through " + String.join(" > ", chain.subList(1, chain.size() - 1))
            : "";
    return chain.get(0)
        + " as "
        + chain.get(chain.size() - 1)
        + through
        + blocked(way.permission().blockedBy());
  }

  static String blocked(List<Blocker> blockers) {
    return blockers.isEmpty()
        ? ""
        : blockers.stream()
            .map(Blocker::describe)
            .collect(Collectors.joining(", ", " (unusable: ", ")"));
  }
}
