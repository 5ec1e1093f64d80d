package io.github.pgintrospect.audit.report.internal;

import de.siegmar.fastcsv.writer.CsvWriter;
import de.siegmar.fastcsv.writer.LineDelimiter;
import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Blocker;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.privilege.ObjectKind;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.util.EnumMap;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The flat matrix of effective access. */
public final class CsvReport {
  /** With the full-width forms, which spreadsheets in East Asian locales also evaluate. */
  private static final String FORMULA_START = "=+-@\uFF1D\uFF0B\uFF0D\uFF20";

  private CsvReport() {}

  /** Streams the rows. */
  public static void write(AccessModel model, AccessFilter filter, Writer out) throws IOException {
    write(model, filter, false, true, out);
  }

  /** Streams the rows of one database among several, with its name in front. */
  public static void writeNamed(Report report, boolean header, Writer out) throws IOException {
    write(report.model(), report.filter(), true, header, out);
  }

  private static void write(
      AccessModel model, AccessFilter filter, boolean named, boolean header, Writer out)
      throws IOException {
    String database = named ? cell(model.snapshot().database()) : null;
    CsvWriter csv = CsvWriter.builder().lineDelimiter(LineDelimiter.LF).build(out);
    Map<ObjectKind, String> kinds = new EnumMap<>(ObjectKind.class);
    PathTexts paths = new PathTexts(model);
    try {
      if (header) {
        row(
            csv,
            named ? "database" : null,
            "role",
            "object_type",
            "schema",
            "name",
            "column",
            "privilege",
            "grantable",
            "via",
            "blocked_by");
      }
      model
          .permissions(filter)
          .forEachOrdered(
              row -> {
                ObjectId id = row.object();
                row(
                    csv,
                    database,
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

  private static void row(CsvWriter csv, @Nullable String first, String... cells) {
    if (first == null) {
      csv.writeRecord(cells);
    } else {
      csv.writeRecord(Stream.concat(Stream.of(first), Stream.of(cells)).toList());
    }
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
