package io.github.pgintrospect.audit.report.internal.json;

import com.fasterxml.jackson.core.JsonGenerator;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Explanation;
import io.github.pgintrospect.access.Holders;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.RoleExplanation;
import io.github.pgintrospect.audit.Plan;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.drift.Drift;
import io.github.pgintrospect.audit.policy.Violation;
import io.github.pgintrospect.audit.rehearsal.RehearsalReport;
import io.github.pgintrospect.audit.report.internal.Holding;
import io.github.pgintrospect.audit.report.internal.SequenceList;
import io.github.pgintrospect.sequence.Headroom;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.util.List;

/** The answer of each command as JSON. */
public final class JsonDocuments {
  private JsonDocuments() {}

  /** Writes the report that {@link ReportReader} reads. */
  public static void report(Report report, Writer out) throws IOException {
    Json.write(
        out,
        Document.REPORT,
        json -> {
          json.writeObjectField("filter", report.filter());
          json.writeObjectField("untrusted", report.untrusted());
          json.writeObjectField("sensitive", report.sensitive());
          json.writeObjectField("findings", report.findings());
          // The first note has the time, and two reports are to differ in only one place.
          Plan plan = report.plan();
          json.writeObjectField(
              "plan",
              new Plan(
                  plan.notes().subList(1, plan.notes().size()), plan.steps(), plan.transaction()));
          json.writeObjectField("gaps", report.gaps());
          json.writeArrayFieldStart("access");
          try {
            Holding.forEach(report, row -> true, holding -> write(json, holding));
          } catch (UncheckedIOException e) {
            throw e.getCause();
          }
          json.writeEndArray();
          json.writeObjectField("snapshot", report.snapshot());
        });
  }

  private static void write(JsonGenerator json, Holding holding) {
    try {
      json.writeStartObject();
      json.writeObjectField("object", holding.object());
      json.writeObjectField("privileges", holding.terms().privileges());
      json.writeObjectField("grantable", holding.terms().grantable());
      json.writeObjectField("blockedBy", holding.terms().blockedBy());
      json.writeObjectField("roles", holding.roles());
      json.writeEndObject();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public static void why(Explanation answer, Writer out) throws IOException {
    Json.write(out, Document.WHY, json -> json.writeObjectField("answer", answer));
  }

  private static void write(
      JsonGenerator json, String key, AccessModel model, List<Permission> permissions)
      throws IOException {
    json.writeArrayFieldStart(key);
    for (Permission held : permissions) {
      json.writeStartObject();
      json.writeObjectField("permission", held);
      json.writeObjectField("paths", model.paths(held));
      json.writeEndObject();
    }
    json.writeEndArray();
  }

  public static void who(AccessModel model, Holders holders, Writer out) throws IOException {
    Json.write(
        out,
        Document.WHO,
        json -> {
          write(json, "holders", model, holders.permissions());
          write(json, "onColumns", model, holders.onColumns());
          json.writeObjectField("afterSetRole", holders.afterSetRole());
          json.writeObjectField("routes", holders.routes());
          json.writeObjectField("caveats", holders.caveats());
        });
  }

  public static void why(RoleExplanation answer, Writer out) throws IOException {
    Json.write(out, Document.WHY_ROLE, json -> json.writeObjectField("answer", answer));
  }

  public static void who(List<RoleExplanation> holders, Writer out) throws IOException {
    Json.write(out, Document.WHO_ROLE, json -> json.writeObjectField("holders", holders));
  }

  public static void sequences(SequenceList list, Writer out) throws IOException {
    Json.write(
        out,
        Document.SEQUENCES,
        json -> {
          json.writeArrayFieldStart("sequences");
          for (SequenceList.Entry entry : list.entries()) {
            json.writeStartObject();
            json.writeObjectField("object", entry.id());
            Headroom room = entry.headroom();
            if (room != null) {
              json.writeNumberField("usedFraction", room.usedFraction());
              json.writeObjectField("remaining", room.remaining());
              json.writeObjectField("limit", room.limit());
              json.writeBooleanField("wraps", room.wraps());
            }
            json.writeObjectField("sequence", entry.details());
            json.writeEndObject();
          }
          json.writeEndArray();
          json.writeObjectField("findings", list.findings());
          json.writeObjectField("gaps", list.gaps());
        });
  }

  public static void diff(Drift drift, Writer out) throws IOException {
    Json.write(
        out,
        Document.DIFF,
        json -> {
          json.writeBooleanField("drift", drift.drifted());
          json.writeObjectField("access", drift.access());
          json.writeObjectField("changes", drift.changes());
          json.writeObjectField("newFindings", drift.newFindings());
          json.writeObjectField("fixedFindings", drift.fixedFindings());
          json.writeObjectField("gaps", drift.gaps());
        });
  }

  /** The keys about access are those of {@link #diff}. */
  public static void rehearsal(RehearsalReport report, Writer out) throws IOException {
    Json.write(
        out,
        Document.TRY,
        json -> {
          json.writeObjectField("answer", report.answer());
          json.writeObjectField("access", report.drift().access());
          json.writeObjectField("changes", report.drift().changes());
          json.writeObjectField("brokenNeeds", report.brokenNeeds());
          json.writeObjectField("needsNotChecked", report.needsNotChecked());
          json.writeObjectField("newFindings", report.newFindings());
          json.writeObjectField("fixedFindings", report.drift().fixedFindings());
          json.writeObjectField("newViolations", report.newViolations());
          json.writeObjectField("gaps", report.gaps());
        });
  }

  public static void check(List<Violation> violations, Plan plan, Writer out) throws IOException {
    Json.write(
        out,
        Document.CHECK,
        json -> {
          json.writeObjectField("violations", violations);
          json.writeObjectField("plan", plan);
        });
  }
}
