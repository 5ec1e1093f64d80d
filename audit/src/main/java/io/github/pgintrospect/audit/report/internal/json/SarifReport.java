package io.github.pgintrospect.audit.report.internal.json;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.util.DefaultPrettyPrinter;
import com.fasterxml.jackson.core.util.Separators;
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
import io.github.pgintrospect.audit.report.internal.Sha256;
import java.io.IOException;
import java.io.Writer;
import java.net.URLEncoder;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The findings as one run of SARIF 2.1.0. With no time stamp, equal findings give equal files. */
public final class SarifReport {
  private final JsonGenerator json;
  private final List<String> gaps = new ArrayList<>();

  /** Starts a log, which {@link #finish} ends. */
  public SarifReport(Writer out) throws IOException {
    Separators usual =
        Separators.createDefaultInstance().withObjectFieldValueSpacing(Separators.Spacing.AFTER);
    json = Json.MAPPER.createGenerator(out).setPrettyPrinter(new DefaultPrettyPrinter(usual));
    json.writeStartObject();
    json.writeStringField("$schema", "https://json.schemastore.org/sarif-2.1.0.json");
    json.writeStringField("version", "2.1.0");
    json.writeArrayFieldStart("runs");
    json.writeStartObject();
    json.writeObjectField("tool", tool());
    json.writeArrayFieldStart("results");
  }

  public static void write(Report report, Writer out) throws IOException {
    SarifReport log = new SarifReport(out);
    log.add(report, "");
    log.finish(List.of());
  }

  /** Adds a report's findings and gaps, each of the latter after words that say where it is. */
  public void add(Report report, String where) throws IOException {
    report.gaps().forEach(gap -> gaps.add(where + Words.gap(gap)));
    List<String> ids = Audit.rules().stream().map(RuleDescription::id).toList();
    for (Finding finding : report.findings()) {
      ObjectNode result =
          Json.MAPPER
              .createObjectNode()
              .put("ruleId", finding.id())
              .put("ruleIndex", ids.indexOf(finding.id()));
      describe(result, finding, report.snapshot().database());
      json.writeObject(result);
    }
  }

  /** Ends the log with what was not checked: these things, and then the gaps of the reports. */
  public void finish(List<String> notChecked) throws IOException {
    ObjectNode invocation = Json.MAPPER.createObjectNode().put("executionSuccessful", true);
    ArrayNode notes = invocation.putArray("toolExecutionNotifications");
    for (String what : Stream.concat(notChecked.stream(), gaps.stream()).toList()) {
      message(notes.addObject().put("level", "warning"), List.of("Not checked: " + what));
    }
    json.writeEndArray();
    json.writeObjectField("invocations", List.of(invocation));
    json.writeEndObject();
    json.writeEndArray();
    json.writeEndObject();
    json.writeRaw('\n');
    json.close();
  }

  private static ObjectNode tool() throws IOException {
    ObjectNode tool = Json.MAPPER.createObjectNode();
    ArrayNode rules =
        tool.putObject("driver")
            .put("name", "pgintrospect")
            .put("version", Release.version())
            .putArray("rules");
    RuleHelp help = new RuleHelp();
    for (RuleDescription rule : Audit.rules()) {
      ObjectNode node = rules.addObject().put("id", rule.id());
      node.putObject("shortDescription").put("text", rule.title());
      node.putObject("fullDescription").put("text", literal(help.description(rule)));
      node.putObject("help")
          .put("text", literal(help.text(rule)))
          .put("markdown", literal(help.markdown(rule)));
      node.putObject("defaultConfiguration").put("level", level(rule.severity()));
      node.putObject("properties").putArray("tags").add(Words.of(rule.category()));
    }
    return tool;
  }

  private static void describe(ObjectNode result, Finding finding, String database) {
    result.put("level", level(finding.platform() == null ? finding.severity() : Severity.INFO));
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
    if (!finding.open()) {
      result
          .putArray("suppressions")
          .addObject()
          .put("kind", "external")
          .put("status", "accepted")
          .put(
              "justification",
              finding.accepted() ? finding.acceptedBecause() : "Managed by " + finding.platform());
    }
    ObjectNode properties =
        result.putObject("properties").put("severity", Words.of(finding.severity()));
    properties.putPOJO("roles", finding.roles()).putPOJO("covers", finding.covers());
  }

  /** In a message, brackets make a link. */
  private static void message(ObjectNode parent, List<String> lines) {
    String text = lines.stream().map(Printable::text).collect(Collectors.joining("\n"));
    if (text.contains("](")) {
      text = text.replaceAll("[\\\\\\[\\]]", "\\\\$0");
    }
    parent.putObject("message").put("text", literal(text));
  }

  /** Single braces would make a placeholder. */
  private static String literal(String text) {
    return text.replace("{", "{{").replace("}", "}}");
  }

  private static String level(Severity severity) {
    return switch (severity) {
      case HIGH -> "error";
      case MEDIUM -> "warning";
      case LOW, INFO -> "note";
    };
  }
}
