package io.github.pgintrospect.audit.report.internal;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.AccessPath;
import io.github.pgintrospect.access.Blocker;
import io.github.pgintrospect.access.Explanation;
import io.github.pgintrospect.access.Holders;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Obstacle;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.RoleExplanation;
import io.github.pgintrospect.access.RowPolicy;
import io.github.pgintrospect.access.RowSecurity;
import io.github.pgintrospect.access.SetRolePermission;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.internal.text.Page;
import io.github.pgintrospect.audit.internal.text.Page.Tone;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.role.RoleRight;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** The answers to why and who, for people to read. */
public final class AnswerPages {
  private AnswerPages() {}

  /** Writes the verdict, each thing that the statement needs, and what would allow it. */
  public static void why(Page page, Explanation answer) throws IOException {
    String[] headline = answer.headline().split("(?<=:) ", 2);
    page.item(
        0,
        !answer.allowed() ? Tone.BAD : answer.caveats().isEmpty() ? Tone.GOOD : Tone.WARNING,
        headline[0],
        headline[1]);
    page.gap();
    // What is missing comes last, beside its fix, and not among what is there.
    for (Explanation.Requirement need :
        answer.requirements().stream().sorted(Comparator.comparing(each -> !each.met())).toList()) {
      page.item(
          2,
          need.met() ? Tone.GOOD : Tone.BAD,
          need.met() ? "has  " : "lacks",
          need.describe(answer.role()));
      for (AccessPath path : need.paths()) {
        page.item(8, Tone.PLAIN, "-", path + (path.grantable() ? "; may grant" : ""));
      }
    }
    List<String> obstacles = answer.obstacles().stream().map(Obstacle::reason).toList();
    ReportPage.writeList(page, "What stops it", obstacles);
    rowSecurity(page, answer);
    ReportPage.writeList(page, "Not checked", answer.caveats());
    ReportPage.writeList(
        page,
        "It works after SET ROLE",
        answer.afterSetRole().stream().map(AnswerPages::way).toList());
    end(
        page,
        answer.notes().stream()
            .filter(note -> !obstacles.contains(note) && !answer.caveats().contains(note))
            .toList(),
        answer.sql());
  }

  private static void rowSecurity(Page page, Explanation answer) throws IOException {
    if (answer.rowSecurity() == RowSecurity.OFF) {
      return;
    }
    page.heading(
        switch (answer.rowSecurity()) {
          case DENIED -> "Row security lets no row through";
          case FILTERED -> "Row security chooses the rows";
          default -> "Row security is on, but does not bind this role";
        });
    for (RowPolicy policy : answer.policies()) {
      String text =
          (policy.permissive() ? "policy " : "restrictive policy ")
              + SqlText.name(policy.name())
              + (policy.using() == null ? "" : " USING " + policy.using())
              + (policy.check() == null ? "" : " WITH CHECK " + policy.check());
      // The server prints a subquery on several lines.
      List<String> lines = List.of(text.split("\n"));
      page.item(2, Tone.PLAIN, "-", lines.get(0));
      for (String line : lines.subList(1, lines.size())) {
        page.text(6, line.strip());
      }
    }
  }

  private static void end(Page page, List<String> notes, List<String> sql) throws IOException {
    ReportPage.writeList(page, "Notes", notes);
    if (!sql.isEmpty()) {
      page.heading("To allow it");
      page.sql(2, sql);
    }
  }

  /** Writes whether one role has a right over another. */
  public static void why(Page page, RoleExplanation answer) throws IOException {
    page.item(
        0,
        answer.allowed() ? Tone.GOOD : Tone.BAD,
        answer.allowed() ? "Yes:" : "No:",
        SqlText.name(answer.role())
            + (answer.allowed() ? " has " : " lacks ")
            + right(answer.right(), answer.target()));
    for (String reason : answer.reasons()) {
      page.item(2, Tone.PLAIN, "-", reason);
    }
    end(page, answer.notes(), answer.sql());
  }

  /** Writes the roles that have a right over another. */
  public static void who(
      Page page, AccessModel model, RoleRight right, String target, List<RoleExplanation> holders)
      throws IOException {
    holders(
        page,
        model,
        right(right, target),
        holders.stream()
            .map(each -> Map.entry(each.role(), String.join("; ", each.reasons())))
            .toList());
  }

  private static String right(RoleRight right, String target) {
    return right
        + " on role "
        + SqlText.name(target)
        + switch (right) {
          case MEMBER -> "";
          case USAGE -> ", to inherit its privileges";
          case SET -> ", to SET ROLE to it";
          case ADMIN -> ", to grant it to others";
        };
  }

  private static void holders(
      Page page, AccessModel model, String what, List<Map.Entry<String, String>> ways)
      throws IOException {
    page.text(0, Tone.STRONG, what + ": " + Words.count(ways.size(), "role"));
    List<List<String>> rows = new ArrayList<>(List.of(List.of("Role", "Login", "Through")));
    for (Map.Entry<String, String> way : ways) {
      boolean login = model.findRole(way.getKey()).filter(RoleEntry::login).isPresent();
      rows.add(List.of(SqlText.role(way.getKey()), login ? "yes" : "no", way.getValue()));
    }
    if (rows.size() > 1) {
      page.gap();
      page.table(2, "ll", rows);
    }
  }

  /** Writes every holder with its paths, those that need SET ROLE, and the other routes. */
  public static void who(
      Page page, AccessModel model, String privilege, ObjectId object, Holders holders)
      throws IOException {
    List<Map.Entry<String, String>> ways = new ArrayList<>();
    for (Permission held : holders.permissions()) {
      String paths =
          model.paths(held).stream().map(AccessPath::toString).collect(Collectors.joining("; "));
      ways.add(
          Map.entry(
              held.role(),
              paths + (held.grantable() ? "; may grant" : "") + blocked(held.blockedBy())));
    }
    holders(page, model, privilege + " on " + object.describe(), ways);
    Map<String, List<Permission>> partial = new TreeMap<>();
    holders
        .onColumns()
        .forEach(held -> partial.computeIfAbsent(held.role(), role -> new ArrayList<>()).add(held));
    ReportPage.writeList(
        page, "Only on some columns", partial.values().stream().map(AnswerPages::columns).toList());
    ReportPage.writeList(
        page, "After SET ROLE", holders.afterSetRole().stream().map(AnswerPages::way).toList());
    RoutePage.write(page, model, object, holders);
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
