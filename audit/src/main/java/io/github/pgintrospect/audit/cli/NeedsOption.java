package io.github.pgintrospect.audit.cli;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.Observation.Cause;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.PlanOptions;
import io.github.pgintrospect.audit.needs.Needs;
import io.github.pgintrospect.audit.needs.internal.Packages;
import io.github.pgintrospect.audit.needs.internal.Recording;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import picocli.CommandLine.Option;

/** The option that says what must go on working. */
final class NeedsOption {
  @Option(
      names = "--needs",
      paramLabel = "ROLE=FILE",
      order = 7,
      description =
          "A recording or .sql file of what this role must go on being able to do. Repeatable.")
  List<String> pairs = new ArrayList<>();

  /** Returns each role's files. A role's name and a path may both hold an equals sign. */
  Map<String, List<Path>> files() {
    Map<String, List<Path>> files = new LinkedHashMap<>();
    for (String pair : pairs) {
      int at =
          IntStream.range(1, pair.length())
              .filter(
                  i -> pair.charAt(i) == '=' && Files.isRegularFile(Path.of(pair.substring(i + 1))))
              .findFirst()
              .orElse(pair.indexOf('='));
      if (at < 1 || at == pair.length() - 1) {
        throw new IllegalArgumentException("--needs takes ROLE=FILE, not " + pair);
      }
      files
          .computeIfAbsent(pair.substring(0, at), role -> new ArrayList<>())
          .add(Path.of(pair.substring(at + 1)));
    }
    return files;
  }

  /** Reads the files, and has the server analyse those that are SQL. */
  PlanOptions addTo(PlanOptions options, Subcommand command) throws IOException, SQLException {
    PlanOptions all = options;
    for (Map.Entry<String, List<Path>> each : files().entrySet()) {
      String role = each.getKey();
      NeedsInput input = NeedsInput.read(each.getValue(), command.output);
      Map<Observation, Cause> found =
          Recording.observations(input.recordings(), new Packages(List.of()));
      if (!input.scripts().isEmpty()) {
        try (Connection connection = NeedsInput.connect(command.source)) {
          input.analyse(
              Introspector.of(connection).access(),
              NeedsInput.loginOf(found, role),
              command.console,
              found);
        }
      }
      if (found.isEmpty()) {
        throw new IllegalArgumentException(
            "--needs names no work for "
                + SqlText.name(role)
                + ": "
                + each.getValue().get(0)
                + " holds none");
      }
      all = Needs.of(found).forRole(role).addTo(all);
    }
    return all;
  }
}
