package io.github.pgintrospect.audit.report.internal;

import io.github.pgintrospect.access.AccessPath;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.Observation.Capacity;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.internal.text.Page;
import io.github.pgintrospect.audit.internal.text.Page.Tone;
import io.github.pgintrospect.audit.needs.NeededGrant;
import io.github.pgintrospect.audit.needs.Needs;
import io.github.pgintrospect.audit.needs.UnusedAccess;
import io.github.pgintrospect.audit.needs.internal.Remarks;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What an application needs and why, or what its role does not use, for people to read. */
public record NeedsPage(Needs needs, Page page) {
  public void needed() throws IOException {
    List<NeededGrant> grants = needs.grants();
    for (String role : needs.roles()) {
      page.heading("What " + SqlText.name(role) + " needs");
      grants(grants.stream().filter(grant -> grant.role().equals(role)).toList());
      for (Observation.RoleSwitch each : needs.roleSwitches()) {
        if (each.role().equals(role)) {
          page.text(2, "SET ROLE " + SqlText.name(each.target()));
        }
      }
    }
    statements("The grants", needs.sql());
    for (Map.Entry<Capacity, List<NeededGrant>> others : needs.others().entrySet()) {
      for (String role : others.getValue().stream().map(NeededGrant::role).distinct().toList()) {
        page.heading(Remarks.notGranted(others.getKey(), SqlText.name(role)));
        grants(others.getValue().stream().filter(grant -> grant.role().equals(role)).toList());
      }
    }
    remarks();
  }

  /** Takes these needs for the ones that their roles lack. */
  public void denied() throws IOException {
    List<NeededGrant> grants = needs.grants();
    page.heading("Denied in this database");
    for (String role : grants.stream().map(NeededGrant::role).distinct().toList()) {
      page.text(2, Tone.WARNING, SqlText.name(role) + " lacks:");
      grants(grants.stream().filter(grant -> grant.role().equals(role)).toList());
    }
    for (Observation.RoleSwitch each : needs.roleSwitches()) {
      page.text(
          2,
          Tone.WARNING,
          SqlText.name(each.role()) + " cannot SET ROLE " + SqlText.name(each.target()));
    }
    if (grants.isEmpty() && needs.roleSwitches().isEmpty()) {
      page.text(2, "Nothing.");
    }
  }

  public void unused(UnusedAccess unused) throws IOException {
    page.heading("What " + SqlText.name(unused.role()) + " holds and did not use");
    Map<List<Object>, List<String>> groups = new LinkedHashMap<>();
    for (UnusedAccess.Held held : unused.privileges()) {
      String paths =
          held.paths().stream()
              .map(AccessPath::toString)
              .distinct()
              .collect(Collectors.joining("; "));
      groups
          .computeIfAbsent(List.of(held.object().describe(), paths), key -> new ArrayList<>())
          .add(held.privilege());
    }
    for (Map.Entry<List<Object>, List<String>> group : groups.entrySet()) {
      page.text(
          2, Tone.STRONG, String.join(", ", group.getValue()) + " on " + group.getKey().get(0));
      page.text(4, group.getKey().get(1).toString());
    }
    if (groups.isEmpty()) {
      page.text(2, "Nothing.");
    }
    page.text(2, "This covers tables, sequences, routines, schemas and this database.");
    if (!unused.missing().isEmpty()) {
      page.heading("What it needs and does not hold");
      grants(unused.missing());
    }
    statements("To take it away", unused.sql());
    remarks();
  }

  private void statements(String heading, List<String> sql) throws IOException {
    if (!sql.isEmpty()) {
      page.heading(heading);
      page.sql(2, sql);
    }
  }

  /** The columns that one cause needs of a table share a line. */
  private void grants(List<NeededGrant> grants) throws IOException {
    Map<NeededGrant, StringJoiner> lines = new LinkedHashMap<>();
    for (NeededGrant grant : grants) {
      StringJoiner columns =
          lines.computeIfAbsent(
              new NeededGrant(
                  grant.role(),
                  grant.privilege(),
                  grant.object().withoutColumn(),
                  grant.heldByPublic(),
                  grant.certain(),
                  grant.cause()),
              key -> new StringJoiner(", ", " (", ")").setEmptyValue(""));
      Stream.ofNullable(grant.object().column()).map(SqlText::name).forEach(columns::add);
    }
    for (Map.Entry<NeededGrant, StringJoiner> line : lines.entrySet()) {
      NeededGrant grant = line.getKey();
      page.text(
          2,
          grant.heldByPublic() ? Tone.PLAIN : Tone.STRONG,
          grant.privilege()
              + line.getValue()
              + " on "
              + grant.object().describe()
              + (grant.heldByPublic()
                  ? ", which PUBLIC has"
                  : grant.certain() ? "" : ", for some rows or plans"));
      page.text(4, grant.cause().toString());
    }
  }

  private void remarks() throws IOException {
    if (!needs.ownerWork().isEmpty()) {
      page.heading("Not granted: work that takes an owner or a superuser");
      for (Map.Entry<Observation.OwnerWork, Observation.Cause> work :
          needs.ownerWork().entrySet()) {
        page.text(2, work.getKey().command() + " (" + work.getValue() + ")");
      }
    }
    if (!needs.rowSecurity().isEmpty()) {
      page.heading("Row security");
      for (Observation.GuardedTable guarded : needs.rowSecurity()) {
        page.text(2, Tone.WARNING, Remarks.rowSecurity(guarded));
      }
    }
    List<ObjectId> untouched = needs.untouched().orElse(List.of());
    if (!untouched.isEmpty()) {
      page.heading("What nothing touched");
      for (ObjectId id : untouched) {
        page.text(2, id.describe());
      }
    }
    page.heading("Not analysed");
    if (needs.firstStartOnly()) {
      page.text(2, Tone.WARNING, Remarks.FIRST_START);
    }
    for (Map.Entry<Observation.Unanalysed, Observation.Cause> gap : needs.unanalysed().entrySet()) {
      page.text(2, Tone.WARNING, gap.getKey().what() + " (" + gap.getValue() + ")");
    }
    page.text(2, Remarks.caveat(needs));
  }
}
