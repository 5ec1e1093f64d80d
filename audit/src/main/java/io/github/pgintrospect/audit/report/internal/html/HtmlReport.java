package io.github.pgintrospect.audit.report.internal.html;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.POJONode;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.internal.text.Printable;
import io.github.pgintrospect.audit.internal.text.TerminalPage;
import io.github.pgintrospect.audit.report.internal.ReportPage;
import io.github.pgintrospect.internal.thread.Meanwhile;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.util.Base64;
import java.util.Map;
import java.util.function.Supplier;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;

/**
 * Writes a report as one HTML file. Its content security policy lets only the file's own script and
 * style run, and lets nothing be fetched.
 */
public final class HtmlReport {
  /** Up to this many bytes the data stays plain, so that the file can be searched as text. */
  private static final int LARGEST_PLAIN_DATA = 1 << 20;

  private static final int LONGEST_FALLBACK = 200_000;

  private HtmlReport() {}

  public static void write(Report report, Writer out) throws IOException {
    write(report, "", out);
  }

  /** Writes a report that links back to the {@link HtmlIndex} beside it. */
  public static void writeIndexed(Report report, Writer out) throws IOException {
    write(report, " · <a href=\"" + HtmlIndex.FILE + "\">All databases</a>", out);
  }

  private static void write(Report report, String link, Writer out) throws IOException {
    int objects = report.snapshot().objects().size();
    Supplier<ObjectNode> routes = Meanwhile.compute(objects, () -> RouteData.of(report));
    ObjectNode data = PageData.of(report);
    Supplier<String> fallback = Meanwhile.compute(objects, () -> fallback(report));
    String packed = pack(data.setAll(routes.get()));
    new Template("page.html")
        .code("style", "page.css", "access.css")
        .code(
            "script",
            "elements.js",
            "access.js",
            "details.js",
            "summary.js",
            "matrix.js",
            "graph.js",
            "roles.js",
            "sequences.js",
            "coverage.js",
            "main.js")
        .text("database", Printable.text(report.snapshot().database()))
        .text("fallback", fallback.get())
        .markup("index", link)
        .markup("data", packed)
        .write(out);
  }

  /** Mail previews and artifact viewers run no scripts. They show the text report. */
  private static String fallback(Report report) {
    StringWriter out = new StringWriter();
    try {
      new ReportPage(report).write(TerminalPage.plain(out));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    String text = out.toString();
    return text.length() <= LONGEST_FALLBACK
        ? text
        : text.substring(0, text.lastIndexOf('\n', LONGEST_FALLBACK) + 1)
            + "\nThe rest needs JavaScript.";
  }

  /** Compresses first and unpacks small data again, so that large data is never held as text. */
  private static String pack(JsonNode data) throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    try (JsonGenerator json = new JsonFactory().createGenerator(new GZIPOutputStream(out))) {
      writeJson(data, json);
    }
    byte[] packed = out.toByteArray();
    try (InputStream in = new GZIPInputStream(new ByteArrayInputStream(packed))) {
      byte[] json = in.readNBytes(LARGEST_PLAIN_DATA + 1);
      // Without a '<', no name can end the element or open a comment in it.
      return json.length <= LARGEST_PLAIN_DATA
          ? new String(json, UTF_8).replace("<", "\\u003c")
          : Base64.getEncoder().encodeToString(packed);
    }
  }

  /** An ObjectMapper would take longer to start than this takes for 10,000 tables. */
  private static void writeJson(Object value, JsonGenerator json) throws IOException {
    if (value instanceof ObjectNode object) {
      json.writeStartObject();
      for (Map.Entry<String, JsonNode> field : object.properties()) {
        json.writeFieldName(field.getKey());
        writeJson(field.getValue(), json);
      }
      json.writeEndObject();
    } else if (value instanceof POJONode wrapper) {
      writeJson(wrapper.getPojo(), json);
    } else if (value instanceof JsonNode text && text.isTextual()) {
      json.writeString(text.textValue());
    } else if (value instanceof JsonNode scalar && scalar.isValueNode()) {
      json.writeRawValue(scalar.asText());
    } else if (value instanceof Iterable<?> items) {
      json.writeStartArray();
      for (Object item : items) {
        writeJson(item, json);
      }
      json.writeEndArray();
    } else if (value instanceof int[] numbers) {
      json.writeArray(numbers, 0, numbers.length);
    } else {
      json.writeObject(value);
    }
  }
}
