package io.github.pgintrospect.audit.report.internal.json;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.RuleDescription;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.text.Printable;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.report.internal.Release;
import io.github.pgintrospect.audit.report.internal.ReportPage;
import io.github.pgintrospect.audit.report.internal.Sha256;
import java.io.IOException;
import java.io.Writer;
import java.net.URLEncoder;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Collectors;

/** The findings as SARIF 2.1.0. */
public final class SarifReport {
  private SarifReport() {}

  /** Writes one run. It has no time stamp, so an unchanged database gives the same file. */
  public static void write(Report report, Writer out) throws IOException {
    ObjectNode log = empty();
    add(log, report, "");
    write(log, out);
  }

  static ObjectNode empty() {
    ObjectNode log =
        Json.MAPPER
            .createObjectNode()
            .put("$schema", "https://json.schemastore.org/sarif-2.1.0.json")
            .put("version", "2.1.0");
    ObjectNode run = log.putArray("runs").addObject();
    ArrayNode rules =
        run.putObject("tool")
            .putObject("driver")
            .put("name", "pgintrospect")
            .put("version", Release.version())
            .putArray("rules");

    for (RuleDescription rule : Audit.rules()) {

      ObjectNode node = rules.addObject().put("id", rule.id());
      node.putObject("shortDescription").put("text", rule.title());
      node.putObject("defaultConfiguration").put("level", level(rule.severity()));
    }
    run.putArray("invocations")
        .addObject()
        .put("executionSuccessful", true)
        .putArray("toolExecutionNotifications");
    run.putArray("results");
    return log;
  }

  static void notChecked(ObjectNode log, String what) {
    ArrayNode notes = log.withArray("/runs/0/invocations/0/toolExecutionNotifications");
    message(notes.addObject().put("level", "warning"), List.of("Not checked: " + what));
  }

  /** Adds a report's findings and gaps, each of the latter after words that say where it is. */
  static void add(ObjectNode log, Report report, String where) {
    report.gaps().forEach(gap -> notChecked(log, where + ReportPage.describe(gap)));
    List<String> ids = Audit.rules().stream().map(RuleDescription::id).toList();
    ArrayNode results = log.withArray("/runs/0/results");
    for (Finding finding : report.findings()) {
      ObjectNode result =
          results
              .addObject()
              .put("ruleId", finding.id())
              .put("ruleIndex", ids.indexOf(finding.id()));
      describe(result, finding, report.snapshot().database());
    }
  }

  static void write(ObjectNode log, Writer out) throws IOException {
    Json.MAPPER.writerWithDefaultPrettyPrinter().writeValue(out, log);
    out.write('\n');
  }

  private static void describe(ObjectNode result, Finding finding, String database) {
    result.put("level", level(finding.severity()));
    List<String> lines =
        new ArrayList<>(
            List.of(finding.objectType() + " " + finding.object() + ": " + finding.reason()));
    lines.addAll(finding.path());
    finding.remedy().forEach(statement -> lines.add(Printable.sql(statement)));
    message(result, lines);

    // Code scanning services drop a result that has no file, so the database stands in for one.
    ObjectNode location = result.putArray("locations").addObject();
    ObjectNode physical = location.putObject("physicalLocation");
    physical
        .putObject("artifactLocation")
        .put("uri", "database/" + URLEncoder.encode(database, UTF_8).replace("+", "%20"));
    physical.putObject("region").put("startLine", 1);
    location
        .putArray("logicalLocations")
        .addObject()
        .put("fullyQualifiedName", finding.object())
        .put("kind", finding.objectType());

    String fingerprint = HexFormat.of().formatHex(Sha256.of(finding.identity()));
    result.putObject("fingerprints").put("finding/v1", fingerprint);
    result.putObject("partialFingerprints").put("primaryLocationLineHash", fingerprint);
    if (finding.accepted()) {
      result
          .putArray("suppressions")
          .addObject()
          .put("kind", "external")
          .put("status", "accepted")
          .put("justification", finding.acceptedBecause());
    }
    ObjectNode properties =
        result.putObject("properties").put("severity", Words.of(finding.severity()));
    properties.putPOJO("roles", finding.roles()).putPOJO("covers", finding.covers());
  }

  /** In a message, braces make a placeholder and brackets a link. */
  private static void message(ObjectNode parent, List<String> lines) {
    String text = lines.stream().map(Printable::text).collect(Collectors.joining("\n"));
    if (text.contains("](")) {
      text = text.replaceAll("[\\\\\\[\\]]", "\\\\$0");
    }
    parent.putObject("message").put("text", text.replace("{", "{{").replace("}", "}}"));
  }

  private static String level(Severity severity) {
    return switch (severity) {
      case HIGH -> "error";
      case MEDIUM -> "warning";
      case LOW, INFO -> "note";
    };
  }
}
