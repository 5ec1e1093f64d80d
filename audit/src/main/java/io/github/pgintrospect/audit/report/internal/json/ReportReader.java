package io.github.pgintrospect.audit.report.internal.json;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.core.io.JsonEOFException;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.exc.InvalidNullException;
import com.fasterxml.jackson.databind.exc.UnrecognizedPropertyException;
import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.audit.Acceptance;
import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.internal.file.SavedText;
import io.github.pgintrospect.audit.internal.text.Printable;
import io.github.pgintrospect.audit.report.SavedReport;
import java.io.IOException;
import java.io.Reader;
import java.io.Writer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads a JSON report as a stream, whatever the order of its keys. */
public final class ReportReader {
  private static final int MAX_MEGABYTES = 1024;
  private static final String NOT_A_REPORT =
      "not a pgintrospect report; write one with audit --format json";

  private final Path file;
  private final JsonParser json;
  private final List<Acceptance> acceptances = new ArrayList<>();
  private @Nullable Snapshot snapshot;
  private @Nullable AccessFilter filter;
  private String @Nullable [] untrusted;
  private String @Nullable [] sensitive;
  private boolean hasFormat;
  private int version;

  /** The first key that is absent as in an earlier version, whose number may come last. */
  private @Nullable IOException absentKey;

  private ReportReader(Path file, JsonParser json) {
    this.file = file;
    this.json = json;
  }

  /** Every failure names the file, the line and the cause. */
  public static SavedReport read(Path file) throws IOException {
    try (Reader in = SavedText.open(file, MAX_MEGABYTES);
        JsonParser json = Json.MAPPER.createParser(in)) {
      ReportReader reader = new ReportReader(file, json);
      try {
        return reader.document();
      } catch (JsonProcessingException e) {
        throw reader.error(e);
      }
    }
  }

  private SavedReport document() throws IOException {
    try {
      if (json.nextToken() != JsonToken.START_OBJECT) {
        throw error(NOT_A_REPORT);
      }
    } catch (JsonProcessingException e) {
      throw error(NOT_A_REPORT);
    }
    // What is wrong with the content counts only once we know that it is ours, in our version.
    IOException problem = null;
    while (json.nextToken() == JsonToken.FIELD_NAME) {
      String key = json.currentName();
      json.nextToken();
      if (key.equals("format") || key.equals("version")) {
        header(key);
      } else if (problem == null) {
        problem = content(key);
      }
      if (problem != null && hasFormat && version > 0) {
        throw problem;
      }
      skipToEndOfField();
    }
    if (!hasFormat || version == 0) {
      throw new IOException(file + ": " + NOT_A_REPORT);
    } else if (snapshot == null || filter == null) {
      throw error("the key \"" + (snapshot == null ? "snapshot" : "filter") + "\" is missing");
    } else if (absentKey != null && version == Document.REPORT.version) {
      throw absentKey;
    } else if (untrusted == null ? version > 1 : Stream.of(untrusted).anyMatch(Objects::isNull)) {
      throw missing("untrusted");
    } else if (sensitive == null ? version > 2 : Stream.of(sensitive).anyMatch(Objects::isNull)) {
      throw missing("sensitive");
    } else if (json.nextToken() != null) {
      throw error("there is more after the end of the report");
    }
    return new SavedReport(
        snapshot,
        filter,
        acceptances,
        untrusted == null ? List.of() : List.of(untrusted),
        sensitive == null ? List.of() : List.of(sensitive));
  }

  private void header(String key) throws IOException {
    if (key.equals("format")) {
      hasFormat = true;
      if (!json.getText().equals(Document.REPORT.format())) {
        throw error(NOT_A_REPORT);
      }
    } else {
      if (!json.getText().matches("[1-9]\\d{0,8}(\\.0)?")) {
        throw error(NOT_A_REPORT);
      }
      version = (int) Double.parseDouble(json.getText());
      if (version > Document.REPORT.version) {
        throw error(
            "this release reads reports up to version %s, not %s; use a newer pgintrospect"
                .formatted(Document.REPORT.version, version));
      }
    }
  }

  private @Nullable IOException content(String key) throws IOException {
    try {
      switch (key) {
        case "snapshot" -> snapshot = value(Snapshot.class);
        case "filter" -> filter = value(AccessFilter.class);
        case "untrusted" -> untrusted = value(String[].class);
        case "sensitive" -> sensitive = value(String[].class);
        case "findings" -> addAcceptances(value(Finding[].class));
        case "plan", "gaps", "access" -> json.skipChildren(); // They follow from the snapshot.
        default -> {
          return error("unknown key \"" + key + "\"");
        }
      }
      return null;
    } catch (JsonMappingException e) {
      if (e.getCause() instanceof IOException unreadable) {
        throw unreadable;
      }
      return error(e);
    }
  }

  private <T> @Nullable T value(Class<T> type) throws IOException {
    EarlierForms.Listener listener =
        key -> absentKey = absentKey == null ? missing(key) : absentKey;
    return Json.MAPPER
        .readerFor(type)
        .withAttribute(EarlierForms.Listener.class, listener)
        .readValue(json);
  }

  private IOException missing(String key) {
    return error("the key \"" + key + "\" is missing or null");
  }

  private void addAcceptances(Finding @Nullable [] findings) {
    for (Finding finding : findings == null ? new Finding[0] : findings) {
      String reason = finding == null ? null : finding.acceptedBecause();
      if (reason != null) {
        acceptances.add(
            new Acceptance(finding.id(), finding.objectType() + ' ' + finding.object(), reason));
      }
    }
  }

  private void skipToEndOfField() throws IOException {
    while (json.getParsingContext().getNestingDepth() > 1) {
      json.nextToken();
    }
  }

  private IOException error(JsonProcessingException e) throws IOException {
    String message = String.valueOf(e.getOriginalMessage());
    if (e instanceof JsonMappingException mapping) {
      String key =
          mapping.getPath().stream()
              .map(JsonMappingException.Reference::getFieldName)
              .filter(Objects::nonNull)
              .reduce((outer, inner) -> inner)
              .orElse("");
      if (e instanceof UnrecognizedPropertyException) {
        return error("unknown key \"" + key + "\"");
      } else if (e.getCause() instanceof IllegalArgumentException invalid) {
        return error(String.valueOf(invalid.getMessage()));
      } else if (e instanceof InvalidNullException || message.startsWith("Missing required")) {
        return missing(key);
      }
      return error("\"" + key + "\" has a value that it cannot take");
    } else if (e instanceof JsonEOFException
        || message.startsWith("Unexpected end-of-input")
        || (message.startsWith("Unrecognized token")
            && json.releaseBuffered(Writer.nullWriter()) == 0)) {
      return error("the report is cut short");
    } else if (e instanceof StreamConstraintsException) {
      return error(
          message.contains("nesting")
              ? "more than " + Json.MAX_DEPTH + " levels of nesting"
              : "a value is too long");
    }
    return error(
        "not valid JSON: "
            + message.replaceFirst(
                "(?s)(: enable | \\(for \\w+ starting| \\(not recognized).*", ""));
  }

  private IOException error(String message) {
    return new IOException(
        Printable.text(file + ":" + json.currentLocation().getLineNr() + ": " + message));
  }
}
