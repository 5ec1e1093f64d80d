package io.github.pgintrospect.audit.report.internal;

import io.github.pgintrospect.audit.Category;
import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.text.Words;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Puts together the findings that say the same of different objects, as after one GRANT. */
public final class Causes {
  private record Cause(
      String rule,
      Severity severity,
      String type,
      @Nullable String accepted,
      String reason,
      List<String> detail) {}

  private Causes() {}

  /** Returns the groups in the order of their first findings. */
  public static Collection<List<Finding>> group(List<Finding> findings) {
    return findings.stream()
        .collect(Collectors.groupingBy(Causes::of, LinkedHashMap::new, Collectors.toList()))
        .values();
  }

  private static Cause of(Finding finding) {
    List<String> detail = new ArrayList<>();
    if (finding.category() == Category.SEQUENCES) {
      detail.add(finding.object());
    } else if (!finding.objectType().equals("role")) {
      detail.addAll(finding.roles());
    }
    // A partitioned table has a line for each partition, and names some in its reason.
    List<String> parts = finding.covers().contains(finding.object()) ? finding.covers() : List.of();
    String reason =
        parts.isEmpty() ? finding.reason() : finding.reason().replace(Words.some(parts, 3), "");
    finding.path().stream()
        .map(
            line ->
                anonymous(
                    parts.stream()
                        .filter(part -> !part.equals(finding.object()))
                        .reduce(line, Causes::anonymous),
                    finding.object()))
        .distinct()
        .forEach(detail::add);
    return new Cause(
        finding.id(),
        finding.severity(),
        finding.objectType(),
        finding.accepted() ? finding.acceptedBecause() : finding.platform(),
        anonymous(reason, finding.object()),
        detail);
  }

  /** Blanks a name wherever it is not part of a longer one. */
  private static String anonymous(String text, String name) {
    StringBuilder out = new StringBuilder();
    int done = 0;
    for (int at = text.indexOf(name);
        at >= 0 && !name.isEmpty();
        at = text.indexOf(name, at + name.length())) {
      if (!isWordAt(text, at - 1) && !isWordAt(text, at + name.length())) {
        out.append(text, done, at).append('\0');
        done = at + name.length();
      }
    }
    return out.append(text, done, text.length()).toString();
  }

  private static boolean isWordAt(String text, int index) {
    return index >= 0
        && index < text.length()
        && Character.isJavaIdentifierPart(text.charAt(index));
  }
}
