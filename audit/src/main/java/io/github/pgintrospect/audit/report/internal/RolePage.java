package io.github.pgintrospect.audit.report.internal;

import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.cluster.RoleReport;
import io.github.pgintrospect.audit.internal.text.Page;
import io.github.pgintrospect.audit.internal.text.Page.Tone;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.role.RoleDependencies;
import io.github.pgintrospect.role.RoleDependency;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** One role, for people to read. */
public record RolePage(RoleReport report) {
  private static final int NAMED = 20;
  private static final int STATEMENTS = 40;

  public void write(Page page) throws IOException {
    RoleEntry role = report.role();
    page.text(0, Tone.STRONG, "Role " + SqlText.name(role.name()) + attributes(role));
    if (role.comment() != null) {
      page.text(0, role.comment());
    }
    writeAccess(page);
    ReportPage.writeList(page, "Who can become it", reaches());
    page.heading("What stops DROP ROLE");
    RoleDependencies held = report.dependencies();
    if (held.builtIn() || held.droppable()) {
      page.text(
          2,
          held.builtIn()
              ? "The server needs this role, so it can never be dropped."
              : "Nothing, in any database.");
    }
    writeGroup(page, "In the whole cluster", dependencies(held.shared()));
    for (RoleReport.InDatabase database : report.databases()) {
      writeGroup(page, in(database.database()), dependencies(database.dependencies()));
    }
    for (String name : report.stillHeldIn()) {
      writeGroup(
          page,
          in(name),
          List.of(
              Words.count(held.elsewhere().getOrDefault(name, 0), "object")
                  + "; --all-databases names them, if it can connect"));
    }
    ReportPage.writeList(page, "If it is dropped", report.consequences());
    for (RoleReport.InDatabase database : report.databases()) {
      List<String> sql = database.sql();
      if (!sql.isEmpty()) {
        page.heading("To free it, as a superuser in database " + SqlText.name(database.database()));
        if (sql.size() <= STATEMENTS) {
          page.sql(2, sql);
        } else {
          page.text(2, Words.count(sql.size(), "statement") + "; --format sql has them.");
        }
      }
    }
    ReportPage.writeList(page, "Not checked", notChecked(report));
  }

  static List<String> notChecked(RoleReport report) {
    List<String> lines =
        new ArrayList<>(report.notChecked().stream().map(ClusterPage::describe).toList());
    for (RoleReport.InDatabase database : report.databases()) {
      database
          .gaps()
          .forEach(
              gap ->
                  lines.add(
                      "in database " + SqlText.name(database.database()) + ", " + Words.gap(gap)));
    }
    return lines;
  }

  private static String attributes(RoleEntry role) {
    return role.superuser()
        ? " (superuser)" + RoleSummary.attributes(role)
        : RoleSummary.attributes(role);
  }

  private void writeAccess(Page page) throws IOException {
    page.heading("What it can do");
    if (report.role().superuser()) {
      page.text(2, "Everything, in every database.");
      return;
    }
    page.text(
        2,
        report.role().predefined()
            ? "What PostgreSQL gives this predefined role, which who shows for each object."
            : "All that PUBLIC can, and what follows.");
    if (!report.inherits().isEmpty()) {
      page.item(4, Tone.PLAIN, "-", "inherits from " + names(report.inherits(), ", "));
    }
    if (!report.canSet().isEmpty()) {
      page.item(4, Tone.PLAIN, "-", "can SET ROLE to " + names(report.canSet(), ", "));
    }
    for (RoleReport.InDatabase database : report.databases()) {
      record Alike(ObjectKind kind, Holding.Terms terms) {}
      Map<Alike, List<String>> objects = new LinkedHashMap<>();
      Holding.forEach(
          database.access().stream(),
          held ->
              objects
                  .computeIfAbsent(
                      new Alike(held.object().kind(), held.terms()), any -> new ArrayList<>())
                  .add(held.object().toString()));
      List<String> lines = new ArrayList<>();
      objects.forEach(
          (alike, names) -> {
            Holding.Terms terms = alike.terms();
            String option =
                terms.grantable().equals(terms.privileges())
                    ? ""
                    : " " + String.join(", ", terms.grantable());
            lines.add(
                String.join(", ", terms.privileges())
                    + " on "
                    + Words.of(alike.kind())
                    + (names.size() == 1 ? " " : "s ")
                    + Words.some(names, NAMED)
                    + (terms.grantable().isEmpty() ? "" : "; may grant" + option)
                    + AnswerPages.blocked(terms.blockedBy()));
          });
      writeGroup(page, in(database.database()), lines);
    }
  }

  private List<String> reaches() {
    List<String> lines = new ArrayList<>();
    for (RoleReport.Reach reach : report.reachedBy()) {
      List<String> through = new ArrayList<>(reach.chain().subList(1, reach.chain().size()));
      through.remove(report.role().name());
      String how =
          switch (reach.way()) {
            case SET_ROLE -> " can SET ROLE to it";
            case INHERIT -> " inherits its privileges";
            case ADMIN -> " can grant itself the way, by an ADMIN option";
            case CREATEROLE -> " can grant itself the way, by CREATEROLE";
            case SUPERUSER -> through.isEmpty() ? " is a superuser" : " can become a superuser";
          };
      lines.add(
          SqlText.name(reach.role())
              + how
              + (through.isEmpty() ? "" : ", through " + names(through, " > ")));
    }
    return lines;
  }

  private static List<String> dependencies(List<RoleDependency> held) {
    Map<String, List<String>> groups = new LinkedHashMap<>();
    for (RoleDependency each : held) {
      String tie =
          switch (each.reason()) {
            case OWNER -> "owns " + each.type();
            case GRANT ->
                each.type().equals("role membership")
                    ? "granted the"
                    : "holds or made a grant on " + each.type();
            case INITIAL_GRANT -> "is in the initial grants of " + each.type();
            case POLICY, OTHER -> "is named in " + each.type();
          };
      groups.computeIfAbsent(tie, any -> new ArrayList<>()).add(each.identity());
    }
    return groups.entrySet().stream()
        .map(group -> group.getKey() + " " + Words.some(group.getValue(), NAMED))
        .toList();
  }

  private static void writeGroup(Page page, String title, List<String> lines) throws IOException {
    if (!lines.isEmpty()) {
      page.text(2, Tone.STRONG, title);
    }
    for (String line : lines) {
      page.item(4, Tone.PLAIN, "-", line);
    }
  }

  private static String in(String database) {
    return "In database " + SqlText.name(database);
  }

  private static String names(List<String> roles, String between) {
    return roles.stream().map(SqlText::name).collect(Collectors.joining(between));
  }
}
