package io.github.pgintrospect.audit.report.internal.json;

import com.fasterxml.jackson.core.JsonGenerator;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.cluster.RoleReport;
import io.github.pgintrospect.audit.cluster.internal.ClusterSummary;
import io.github.pgintrospect.audit.cluster.internal.ClusterSummary.Database;
import io.github.pgintrospect.audit.internal.file.WholeFile;
import io.github.pgintrospect.audit.internal.text.Words;
import java.io.IOException;
import java.io.Writer;

/** The answers about a whole server, as JSON. */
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

  /** Writes the summary with each database in figures. */
  public static void summary(ClusterSummary summary, Writer out) throws IOException {
    Json.write(
        out,
        Document.CLUSTER,
        json -> {
          start(summary, json);
          for (Database database : summary.databases()) {
            json.writeStartObject();
            figures(database, json);
            json.writeEndObject();
          }
          json.writeEndArray();
        });
  }

  /** Writes the summary around what {@link #database} wrote. */
  public static void cluster(ClusterSummary summary, WholeFile.Content databases, Writer out)
      throws IOException {
    Json.write(
        out,
        Document.CLUSTER,
        json -> {
          start(summary, json);
          json.flush();
          databases.writeTo(out);
          json.writeEndArray();
        });
  }

  /** Writes one element of {@code databases}, with the report as {@code audit} saves it. */
  public static void database(Report report, boolean first, Writer out) throws IOException {
    out.write(first ? "\n    " : ",\n    ");
    try (JsonGenerator json = Json.MAPPER.createGenerator(out)) {
      json.writeStartObject();
      figures(Database.of(report), json);
      json.writeFieldName("report");
      json.writeRawValue("");
      json.flush();
      JsonDocuments.report(report, out);
      json.writeEndObject();
    }
  }

  private static void start(ClusterSummary summary, JsonGenerator json) throws IOException {
    json.writeNumberField("openFindings", summary.open().total());
    json.writeObjectField("notChecked", summary.skipped().notChecked());
    json.writeObjectField("leftOut", summary.skipped().leftOut());
    json.writeArrayFieldStart("databases");
  }

  private static void figures(Database database, JsonGenerator json) throws IOException {
    json.writeStringField("database", database.name());
    json.writeObjectFieldStart("open");
    for (Severity level : Severity.values()) {
      json.writeNumberField(Words.of(level), database.open().get(level));
    }
    json.writeEndObject();
    json.writeNumberField("gaps", database.gaps());
  }
}
