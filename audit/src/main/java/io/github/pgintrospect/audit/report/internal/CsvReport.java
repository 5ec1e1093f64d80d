package io.github.pgintrospect.audit.report.internal;

import de.siegmar.fastcsv.writer.CsvWriter;
import de.siegmar.fastcsv.writer.LineDelimiter;
import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Blocker;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.privilege.ObjectKind;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.util.EnumMap;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The flat matrix of effective access. */
public final class CsvReport {
  /** With the full-width forms, which spreadsheets in East Asian locales also evaluate. */
  private static final String FORMULA_START = "=+-@\uFF1D\uFF0B\uFF0D\uFF20";

  private CsvReport() {}

  /** Streams the rows. */
  public static void write(AccessModel model, AccessFilter filter, Writer out) throws IOException {
    CsvWriter csv = CsvWriter.builder().lineDelimiter(LineDelimiter.LF).build(out);
    Map<ObjectKind, String> kinds = new EnumMap<>(ObjectKind.class);
    PathTexts paths = new PathTexts(model);
    try {
      csv.writeRecord(
          "role",
          "object_type",
          "schema",
          "name",
          "column",
          "privilege",
          "grantable",
          "via",
          "blocked_by");
      model
          .permissions(filter)
          .forEachOrdered(
              row -> {
                ObjectId id = row.object();
                csv.writeRecord(
                    cell(row.role()),
                    kinds.computeIfAbsent(id.kind(), Words::of),
                    cell(id.schema()),
                    cell(id.signature()),
                    cell(id.column()),
                    cell(row.privilege()),
                    Boolean.toString(row.grantable()),
                    paths.next(row),
                    row.blockedBy().isEmpty()
                        ? ""
                        : row.blockedBy().stream()
                            .map(Blocker::describe)
                            .collect(Collectors.joining("; ")));
              });
    } catch (UncheckedIOException e) {
      throw e.getCause();
    }
    csv.flush();
  }

  private static String cell(@Nullable String text) {
    if (text == null || text.isEmpty()) {
      return "";
    }
    String visible = text.stripLeading();
    boolean formula =
        "\t\r\n".indexOf(text.charAt(0)) >= 0
            || (!visible.isEmpty() && FORMULA_START.indexOf(visible.charAt(0)) >= 0);
    return formula ? "'" + text : text;
  }
}
