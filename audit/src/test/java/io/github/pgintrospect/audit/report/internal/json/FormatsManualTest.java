package io.github.pgintrospect.audit.report.internal.json;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.mapping;

import io.github.pgintrospect.testkit.Manual;
import java.io.IOException;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class FormatsManualTest {
  @Test
  void theManualHasTheVersionOfEachDocument() throws IOException {
    StringBuilder table = new StringBuilder("| Version | Formats |\n|---|---|\n");
    Stream.of(Document.values())
        .collect(
            groupingBy(
                document -> document.version,
                TreeMap::new,
                mapping(document -> "`" + document.format() + "`", joining(", "))))
        .forEach((version, formats) -> table.append("| " + version + " | " + formats + " |\n"));
    Manual.assertGenerated("formats.md", table.toString());
  }
}
