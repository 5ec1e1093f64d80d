package io.github.pgintrospect.audit.cli;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.SnapshotOptions;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.Option;

/** The options that say how much to find out about sequences. */
final class SequenceOptions {
  /** A quoted name may hold an equals sign. */
  private static final Pattern PAIR =
      Pattern.compile("((?:[^=\"]++|\"[^\"]*+\")++)=(.+)", Pattern.DOTALL);

  @Option(
      names = "--check-data",
      order = 5,
      description = "Read table data, to find sequences that are behind their columns.")
  boolean checkData;

  @Option(
      names = "--sequence-column",
      paramLabel = "SEQ=TABLE.COL",
      order = 6,
      description = "A column that the application fills from a sequence. Repeatable.")
  List<String> columns = new ArrayList<>();

  void requireNoneForSavedReport() {
    if (checkData || !columns.isEmpty()) {
      throw new IllegalArgumentException(
          (checkData ? "--check-data" : "--sequence-column")
              + " reads the database, so it does not go with --from");
    }
  }

  SnapshotOptions addTo(SnapshotOptions given, AccessFilter filter) {
    SnapshotOptions options = checkData ? given.withDataCheck(filter) : given;
    for (String text : columns) {
      Matcher pair = PAIR.matcher(text);
      if (!pair.matches()) {
        throw new IllegalArgumentException(
            "--sequence-column takes SEQUENCE=TABLE.COLUMN, but got " + text);
      }
      options = options.withSequenceColumn(pair.group(1), pair.group(2));
    }
    return options;
  }
}
