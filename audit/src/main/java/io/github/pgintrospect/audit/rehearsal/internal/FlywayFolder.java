package io.github.pgintrospect.audit.rehearsal.internal;

import io.github.pgintrospect.audit.internal.file.FileFailure;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.name.Identifiers;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigInteger;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.CRC32;

/** The files that Flyway would run from a folder and those beneath it, in its order. */
final class FlywayFolder {
  private static final Pattern NAME =
      Pattern.compile(
          "(?s)(?:V(\\d+(?:[._]\\d+)*)(?:__.*)?|R__(.*)|((?:before|after)(?:Each)?Migrate)(?:__.*)?)\\.(?i:sql)");

  /** A row of Flyway's table. A repeatable migration has no version. */
  private record Applied(String version, String description, boolean baseline, int checksum) {}

  private static final Query<List<String>> HISTORIES =
      Query.live(
          """
          SELECT n.nspname FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
          WHERE c.relname = 'flyway_schema_history' AND c.relkind = 'r'
          """,
          rows -> rows.list(row -> row.text("nspname")));

  private static final Query<List<Applied>> HISTORY =
      Query.live(
          """
          SELECT COALESCE(version, '') AS version, description, type ~ 'BASELINE' AS baseline,
                 COALESCE(checksum, 0) AS checksum
          FROM flyway_schema_history WHERE success ORDER BY installed_rank
          """,
          rows ->
              rows.list(
                  row ->
                      new Applied(
                          row.text("version"),
                          row.text("description"),
                          row.bool("baseline"),
                          row.integer("checksum"))));

  private final Map<String, Path> versioned = new TreeMap<>(FlywayFolder::compare);
  private final Map<String, Path> repeatable = new TreeMap<>();
  private final Map<String, List<Path>> callbacks = new HashMap<>();
  private final Consumer<String> notes;

  FlywayFolder(Path folder, Consumer<String> notes) throws IOException {
    this.notes = notes;
    List<String> others = new ArrayList<>();
    for (Path file : list(folder)) {
      Matcher name = NAME.matcher(String.valueOf(file.getFileName()));
      Path rival = null;
      if (!name.matches()) {
        others.add(folder.relativize(file).toString());
      } else if (name.group(1) != null) {
        rival = versioned.put(name.group(1), file);
      } else if (name.group(2) != null) {
        rival = repeatable.put(name.group(2).replace('_', ' '), file);
      } else {
        callbacks.computeIfAbsent(name.group(3), event -> new ArrayList<>()).add(file);
      }
      if (rival != null) {
        throw new IOException(rival + " and " + file + " are the same migration to Flyway");
      }
    }
    if (versioned.isEmpty() && repeatable.isEmpty()) {
      throw new IOException(
          folder + " has no file named as V1__tables.sql is; give the files in their order");
    } else if (!others.isEmpty()) {
      notes.accept("Left out for their names: " + Words.some(others, 5) + ".");
    }
  }

  private static List<Path> list(Path folder) throws IOException {
    try (Stream<Path> all = Files.walk(folder, FileVisitOption.FOLLOW_LINKS)) {
      return all.filter(Files::isRegularFile)
          .filter(file -> file.toString().matches("(?is).*\\.sql"))
          .filter(file -> !folder.relativize(file).toString().matches("(?s)(.*[/\\\\])?\\..*"))
          .sorted()
          .toList();
    } catch (UncheckedIOException e) {
      throw FileFailure.of("read", folder, Objects.requireNonNull(e.getCause()));
    }
  }

  /** By number, part by part. Zeros at the end do not count. */
  private static int compare(String one, String other) {
    return Arrays.compare(parts(one), parts(other));
  }

  private static BigInteger[] parts(String version) {
    return Stream.of(version.replaceFirst("([._]0+)+$", "").split("[._]", -1))
        .map(BigInteger::new)
        .toArray(BigInteger[]::new);
  }

  /** Leaves out what Flyway's table in this database lists as applied. */
  List<Path> pending(Catalog catalog) throws IOException, SQLException {
    int all = versioned.size() + repeatable.size();
    Map<String, Integer> checksums = new HashMap<>();
    for (Applied row : history(catalog)) {
      if (row.version.isEmpty()) {
        checksums.put(row.description, row.checksum);
      } else if (row.version.matches("\\d+([._]\\d+)*")) {
        versioned.remove(row.version);
        versioned.keySet().removeIf(each -> row.baseline && compare(each, row.version) < 0);
      }
    }
    List<Path> migrations = new ArrayList<>(versioned.values());
    for (Map.Entry<String, Path> each : repeatable.entrySet()) {
      if (!Integer.valueOf(checksum(each.getValue())).equals(checksums.get(each.getKey()))) {
        migrations.add(each.getValue());
      }
    }
    if (migrations.size() < all) {
      notes.accept(
          "Left out, since flyway_schema_history shows them as applied: "
              + Words.count(all - migrations.size(), "file")
              + ".");
    }
    List<Path> files = new ArrayList<>(on("beforeMigrate"));
    for (Path migration : migrations) {
      files.addAll(on("beforeEachMigrate"));
      files.add(migration);
      files.addAll(on("afterEachMigrate"));
    }
    files.addAll(on("afterMigrate"));
    return files;
  }

  private List<Path> on(String event) {
    return callbacks.getOrDefault(event, List.of());
  }

  private static List<Applied> history(Catalog catalog) throws SQLException {
    List<String> schemas = catalog.ask(HISTORIES);
    if (schemas.size() > 1) {
      throw new IllegalArgumentException(
          "several schemas have a flyway_schema_history; give the files that are still to run");
    }
    return schemas.isEmpty()
        ? List.of()
        : catalog.withSetting("search_path", Identifiers.quote(schemas.get(0))).ask(HISTORY);
  }

  private static int checksum(Path file) throws IOException {
    CRC32 sum = new CRC32();
    Migration.text(file).lines().forEach(line -> sum.update(line.getBytes(StandardCharsets.UTF_8)));
    return (int) sum.getValue();
  }
}
