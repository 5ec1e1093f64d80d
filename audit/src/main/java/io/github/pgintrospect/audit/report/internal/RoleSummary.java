package io.github.pgintrospect.audit.report.internal;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.internal.text.Page;
import io.github.pgintrospect.audit.internal.text.Page.Tone;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.SchemaPrivilege;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Says in a few lines what each role can do. */
final class RoleSummary {
  private static final int FEW = 4;

  private record Line(ObjectKind kind, Holding.Terms terms) {}

  private static final class Tally {
    final List<ObjectId> first = new ArrayList<>();
    final Set<String> schemas = new LinkedHashSet<>();
    int count;
  }

  private final AccessModel model;
  private final AccessFilter filter;
  private final Map<String, Map<Line, Tally>> lines = new HashMap<>();

  /** The same tallies by line and then by role, so that a line is hashed once for all its roles. */
  private final Map<Line, Map<String, Tally>> ofLine = new HashMap<>();

  /** Objects that are alike share their instance of terms, and so their kind and roles. */
  private final IdentityHashMap<Holding.Terms, List<Tally>> tallies = new IdentityHashMap<>();

  private final Map<String, Boolean> ofPublic = new HashMap<>();
  private final Map<String, String> quoted = new HashMap<>();
  private @Nullable ObjectId current;

  /** How many objects of a line are named before they are counted by schema instead. */
  private final int named;

  RoleSummary(Report report) {
    model = report.model();
    filter = report.filter();
    named = filter.roles().isEmpty() ? FEW : Integer.MAX_VALUE;
    Holding.forEach(report, this::isNews, this::add);
  }

  private boolean isNews(Permission row) {
    return row.role().equals(Snapshot.PUBLIC)
        || row.grantable()
        || !publicHas(row)
        || (row.blockedBy().isEmpty() && isBlockedForPublic(row.object()));
  }

  /** Rows come by object, and each object has far more rows than privileges. */
  private boolean publicHas(Permission row) {
    if (!row.object().equals(current)) {
      current = row.object();
      ofPublic.clear();
    }
    return ofPublic.computeIfAbsent(
        row.privilege(),
        privilege ->
            filter.includesRole(Snapshot.PUBLIC)
                && model.has(Snapshot.PUBLIC, privilege, row.object()));
  }

  private boolean isBlockedForPublic(ObjectId id) {
    String schema = id.schema();
    return schema != null
        && !model.has(
            Snapshot.PUBLIC, SchemaPrivilege.USAGE, ObjectId.of(ObjectKind.SCHEMA, schema));
  }

  private void add(Holding holding) {
    ObjectId id = holding.object();
    List<Tally> known = tallies.get(holding.terms());
    if (known == null) {
      Line line = new Line(id.kind(), holding.terms());
      Map<String, Tally> byRole = ofLine.computeIfAbsent(line, any -> new HashMap<>());
      Function<String, Tally> start =
          role ->
              lines
                  .computeIfAbsent(role, any -> new LinkedHashMap<>())
                  .computeIfAbsent(line, any -> new Tally());
      known = holding.roles().stream().map(role -> byRole.computeIfAbsent(role, start)).toList();
      tallies.put(holding.terms(), known);
    }
    for (Tally tally : known) {
      if (tally.count++ < named) {
        tally.first.add(id);
      }
      if (id.schema() != null) {
        tally.schemas.add(id.schema());
      }
    }
  }

  void write(Page page) throws IOException {
    page.heading("Who can do what");
    List<String> superusers =
        model.snapshot().roles().stream()
            .filter(RoleEntry::superuser)
            .map(role -> SqlText.name(role.name()))
            .toList();
    page.text(2, "Superusers, who can do everything: " + String.join(", ", superusers));
    if (filter.includesRole(Snapshot.PUBLIC)) {
      page.gap();
      page.text(2, Tone.STRONG, "PUBLIC (every role has this too)");
      writeAccess(page, Snapshot.PUBLIC);
    }
    for (RoleEntry role : model.snapshot().roles()) {
      String name = role.name();
      if (role.ordinary() && filter.includesRole(name)) {
        page.gap();
        page.text(2, Tone.STRONG, SqlText.name(name) + attributes(role));
        Set<String> inherited = model.inheritedRoles(name).keySet();
        List<String> settable = new ArrayList<>(model.settableRoles(name).keySet());
        settable.removeIf(
            other ->
                inherited.contains(other)
                    && model.findRole(other).filter(RoleEntry::superuser).isEmpty());
        writeRoles(page, "inherits from ", inherited);
        writeRoles(page, "can SET ROLE to ", settable);
        writeAccess(page, name);
      }
    }
  }

  static String attributes(RoleEntry role) {
    StringJoiner held = new StringJoiner(", ", " (", ")").setEmptyValue("");
    Stream.of(
            role.login() ? "login" : "",
            role.createRole() ? "CREATEROLE" : "",
            role.createDatabase() ? "CREATEDB" : "",
            role.replication() ? "REPLICATION" : "",
            role.bypassRowSecurity() ? "BYPASSRLS" : "")
        .filter(word -> !word.isEmpty())
        .forEach(held::add);
    return held.toString();
  }

  private static void writeRoles(Page page, String how, Collection<String> roles)
      throws IOException {
    if (!roles.isEmpty()) {
      page.item(
          4, Tone.PLAIN, "-", how + String.join(", ", roles.stream().map(SqlText::name).toList()));
    }
  }

  private void writeAccess(Page page, String role) throws IOException {
    if (!lines.containsKey(role)) {
      page.item(
          4,
          Tone.PLAIN,
          "-",
          role.equals(Snapshot.PUBLIC) ? "no privileges" : "no grant here beyond what PUBLIC has");
    }
    for (var entry : lines.getOrDefault(role, Map.of()).entrySet()) {
      ObjectKind kind = entry.getKey().kind();
      Holding.Terms terms = entry.getKey().terms();
      String option =
          terms.grantable().isEmpty()
              ? ""
              : terms.grantable().equals(terms.privileges())
                  ? "; may grant"
                  : "; may grant " + String.join(", ", terms.grantable());
      boolean all =
          terms.privileges().size() > 3 && terms.privileges().equals(model.privileges(kind));
      page.item(
          4,
          Tone.PLAIN,
          "-",
          (all ? "ALL" : String.join(", ", terms.privileges()))
              + " on "
              + objects(kind, entry.getValue())
              + option
              + AnswerPages.blocked(terms.blockedBy()));
    }
  }

  private String objects(ObjectKind kind, Tally tally) {
    String names = String.join(", ", tally.first.stream().map(ObjectId::toString).toList());
    if (tally.count == tally.first.size()) {
      return Words.of(kind) + (tally.count == 1 ? " " : "s ") + names;
    }
    String count = Words.count(tally.count, Words.of(kind));
    List<String> schemas =
        tally.schemas.stream().map(name -> quoted.computeIfAbsent(name, SqlText::name)).toList();
    return schemas.isEmpty()
        ? count + ", such as " + names
        : count + " in " + Words.some(schemas, FEW);
  }
}
