package io.github.pgintrospect.audit.report.internal.json;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.cluster.ClusterReport;
import io.github.pgintrospect.audit.cluster.RoleReport;
import io.github.pgintrospect.audit.cluster.UncheckedDatabase;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.report.internal.ClusterPage;
import java.io.IOException;
import java.io.Writer;

/** The answers about a whole server, as JSON and SARIF. */
public final class ClusterDocuments {
  private ClusterDocuments() {}

  public static void role(RoleReport report, Writer out) throws IOException {
    Json.write(
        out,
        Document.ROLE,
        json -> {
          json.writeBooleanField("droppable", report.dependencies().droppable());
          json.writeObjectField("answer", report);
        });
  }

  /** Writes the summary, and with it each report as {@code audit} saves it if that is wanted. */
  public static void cluster(ClusterReport cluster, boolean withReports, Writer out)
      throws IOException {
    Json.write(
        out,
        Document.CLUSTER,
        json -> {
          json.writeNumberField("openFindings", cluster.openFindings(Severity.INFO).size());
          json.writeObjectField("notChecked", cluster.notChecked());
          json.writeObjectField("leftOut", cluster.leftOut());
          json.writeArrayFieldStart("databases");
          for (Report report : cluster.reports()) {
            json.writeStartObject();
            json.writeStringField("database", report.snapshot().database());
            json.writeObjectFieldStart("open");
            for (Severity level : Severity.values()) {
              json.writeNumberField(
                  Words.of(level),
                  report.openFindings(level).stream()
                      .filter(each -> each.severity() == level)
                      .mapToInt(each -> 1)
                      .sum());
            }
            json.writeEndObject();
            json.writeNumberField("gaps", report.gaps().size());
            if (withReports) {
              json.writeFieldName("report");
              json.writeRawValue("");
              json.flush();
              JsonDocuments.report(report, out);
            }
            json.writeEndObject();
          }
          json.writeEndArray();
        });
  }

  /** Writes one run, since code scanning services take only a few. A result names its database. */
  public static void sarif(ClusterReport cluster, Writer out) throws IOException {
    ObjectNode log = SarifReport.empty();
    for (UncheckedDatabase database : cluster.notChecked()) {
      SarifReport.notChecked(log, ClusterPage.describe(database));
    }
    for (Report report : cluster.reports()) {
      SarifReport.add(
          log, report, "in database " + SqlText.name(report.snapshot().database()) + ", ");
    }
    SarifReport.write(log, out);
  }
}
