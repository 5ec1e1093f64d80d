package io.github.pgintrospect.audit.cli;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.audit.report.SavedReport;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import picocli.CommandLine.Option;

/** The options that narrow an answer. */
final class Scope {
  @Option(
      names = "--schema",
      paramLabel = "PATTERN",
      order = 20,
      description = "Report only these schemas. Repeatable; * stands for any text.")
  List<String> schemas = new ArrayList<>();

  @Option(
      names = "--exclude-schema",
      paramLabel = "PATTERN",
      order = 21,
      description = "Leave out these schemas.")
  List<String> excludedSchemas = new ArrayList<>();

  @Option(
      names = "--role",
      paramLabel = "PATTERN",
      order = 22,
      description = "Report only these roles; public stands for PUBLIC.")
  List<String> roles = new ArrayList<>();

  @Option(
      names = "--exclude-role",
      paramLabel = "PATTERN",
      order = 23,
      description = "Leave out these roles.")
  List<String> excludedRoles = new ArrayList<>();

  @Option(
      names = "--include-system",
      order = 24,
      description = "Also report system schemas, array types and row types.")
  boolean system;

  /** Returns the filter of these options, or without any the one that a report was saved with. */
  AccessFilter orSaved(Optional<SavedReport> saved) {
    return filter().equals(AccessFilter.DEFAULT) && saved.isPresent()
        ? saved.get().filter()
        : filter();
  }

  AccessFilter withoutSystem() {
    if (system) {
      throw new IllegalArgumentException(
          "a policy file does not cover system objects; audit reports changes to their grants");
    }
    return filter();
  }

  private AccessFilter filter() {
    return new AccessFilter(schemas, excludedSchemas, roles, excludedRoles, system);
  }
}
