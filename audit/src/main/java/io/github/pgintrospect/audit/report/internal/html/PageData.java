package io.github.pgintrospect.audit.report.internal.html;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toList;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.FuturePermission;
import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.MembershipEntry;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SequenceDetails;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.RuleDescription;
import io.github.pgintrospect.audit.internal.text.Printable;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.report.internal.Causes;
import io.github.pgintrospect.audit.report.internal.ReportPage;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What the page's scripts draw. Names are SQL text, so that PUBLIC and a role called "PUBLIC" stay
 * apart. Sequence values are text, since a JavaScript number cannot hold every bigint.
 */
final class PageData {
  private static final DateTimeFormatter MOMENT =
      DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm:ss 'UTC'", Locale.ROOT)
          .withZone(ZoneOffset.UTC);

  private PageData() {}

  static ObjectNode of(Report report) {
    Snapshot snapshot = report.snapshot();
    ObjectNode out =
        JsonNodeFactory.instance
            .objectNode()
            .put("database", Printable.text(snapshot.database()))
            .put("server", Printable.text(snapshot.serverVersion()))
            .put("takenAt", MOMENT.format(snapshot.takenAt()))
            .put("takenBy", SqlText.role(snapshot.takenBy()));
    scope(report.filter(), out.putObject("scope"));
    out.put("untrusted", report.untrusted().isEmpty() ? null : ReportPage.untrusted(report));
    ArrayNode rules = out.putArray("rules");
    for (RuleDescription rule : Audit.rules()) {
      rules.addObject().put("id", rule.id()).put("title", rule.title());
    }
    ArrayNode findings = out.putArray("findings");
    int cause = 0;
    for (List<Finding> alike : Causes.group(report.findings())) {
      cause++;
      for (Finding finding : alike) {
        finding(finding, findings.addObject().put("cause", cause));
      }
    }
    ArrayNode roles = out.putArray("roles");
    snapshot.roles().forEach(role -> role(report, role, roles.addObject()));
    ArrayNode memberships = out.putArray("memberships");
    snapshot.memberships().forEach(entry -> membership(entry, memberships.addObject()));
    future(report, out.putArray("future"));
    ArrayNode sequences = out.putArray("sequences");
    for (SecuredObject object : snapshot.objects()) {
      if (object.sequence() != null && report.filter().includes(object)) {
        sequence(object.sequence(), sequences.addObject().put("name", object.id().toString()));
      }
    }
    ArrayNode gaps = out.putArray("gaps");
    for (Gap gap : report.gaps()) {
      gaps.addObject()
          .put("subject", Printable.text(gap.subject()))
          .put("reason", Printable.text(gap.reason()))
          .putPOJO("objects", gap.objects().stream().map(ObjectId::toString).toList());
    }
    MatrixData.write(report, out);
    return out;
  }

  private static void scope(AccessFilter filter, ObjectNode out) {
    out.put("system", filter.system())
        .putPOJO("schemas", printable(filter.schemas()))
        .putPOJO("excludedSchemas", printable(filter.excludedSchemas()))
        .putPOJO("roles", printable(filter.roles()))
        .putPOJO("excludedRoles", printable(filter.excludedRoles()));
  }

  private static void finding(Finding finding, ObjectNode out) {
    out.put("rule", finding.id())
        .put("severity", Words.of(finding.severity()))
        .put("type", finding.objectType())
        .put("object", Printable.text(finding.object()))
        .put("reason", Printable.text(finding.reason()))
        .put("remedy", finding.remedy().stream().map(Printable::sql).collect(joining("\n")))
        .putPOJO("roles", roleNames(finding.roles()))
        .putPOJO("path", printable(finding.path()))
        .putPOJO("covers", printable(finding.covers()));
    putText(out, "extension", finding.extension());
    putText(out, "platform", finding.platform());
    putText(out, "accepted", finding.acceptedBecause());
  }

  private static void role(Report report, RoleEntry role, ObjectNode out) {
    out.put("name", SqlText.role(role.name()))
        .put("login", role.login())
        .put("superuser", role.superuser())
        .put("predefined", role.predefined())
        .put("reported", report.filter().includesRole(role.name()))
        .putPOJO("inherits", roleNames(report.model().inheritedRoles(role.name()).keySet()))
        .putPOJO("sets", roleNames(report.model().settableRoles(role.name()).keySet()));
    ArrayNode attributes = out.putArray("attributes");
    addIf(attributes, role.superuser(), "SUPERUSER");
    addIf(attributes, role.createRole(), "CREATEROLE");
    addIf(attributes, role.createDatabase(), "CREATEDB");
    addIf(attributes, role.replication(), "REPLICATION");
    addIf(attributes, role.bypassRowSecurity(), "BYPASSRLS");
    addIf(attributes, !role.inherit(), "NOINHERIT");
    putText(out, "comment", role.comment());
    if (role.searchPath() != null) {
      out.put("searchPath", role.searchPath().stream().map(SqlText::name).collect(joining(", ")));
    }
  }

  private static void addIf(ArrayNode words, boolean condition, String word) {
    if (condition) {
      words.add(word);
    }
  }

  private static void membership(MembershipEntry entry, ObjectNode out) {
    out.put("member", SqlText.role(entry.member()))
        .put("role", SqlText.role(entry.role()))
        .put("grantor", entry.grantor() == null ? null : SqlText.role(entry.grantor()))
        .put("inherit", entry.inherit())
        .put("set", entry.set())
        .put("admin", entry.admin());
  }

  private static void future(Report report, ArrayNode out) {
    report
        .model()
        .futurePermissions(report.filter())
        .collect(
            groupingBy(
                row -> List.of(SqlText.role(row.role()), row.objects().describe()),
                LinkedHashMap::new,
                toList()))
        .forEach(
            (key, rows) ->
                out.addObject()
                    .put("role", key.get(0))
                    .put("objects", key.get(1))
                    .putPOJO(
                        "privileges", rows.stream().map(FuturePermission::privilege).toList()));
  }

  private static void sequence(SequenceDetails sequence, ObjectNode out) {
    out.put("type", Printable.text(sequence.type()))
        .put("state", sequence.state() == null ? "not asked for" : Words.of(sequence.state()))
        .put("dataCheck", sequence.dataCheck() == null ? null : Words.of(sequence.dataCheck()))
        .put("value", number(sequence.value()))
        .put("furthest", number(sequence.furthestValue()))
        .putPOJO(
            "columns",
            Stream.concat(sequence.columns().stream(), sequence.storingColumns().stream())
                .distinct()
                .map(column -> column.id() + " (" + Printable.text(column.type()) + ')')
                .toList());
    sequence
        .headroom()
        .ifPresent(
            room -> {
              out.put("used", room.usedFraction())
                  .put("limit", number(room.limit()))
                  .put("remaining", number(room.remaining()))
                  .put("wraps", room.wraps());
              room.limitingColumn().ifPresent(column -> putText(out, "limitedBy", column.type()));
            });
  }

  private static @Nullable String number(@Nullable Number value) {
    return value == null ? null : value.toString();
  }

  static List<String> roleNames(Collection<String> roles) {
    return roles.stream().map(SqlText::role).toList();
  }

  /** Adds free text that may be absent. It keeps its line breaks. */
  static void putText(ObjectNode out, String key, @Nullable String text) {
    if (text != null) {
      out.put(key, text.lines().map(Printable::text).collect(joining("\n")));
    }
  }

  private static List<String> printable(List<String> texts) {
    return texts.stream().map(Printable::text).toList();
  }
}
