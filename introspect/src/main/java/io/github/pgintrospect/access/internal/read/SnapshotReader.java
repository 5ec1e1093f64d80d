package io.github.pgintrospect.access.internal.read;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Definition;
import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.SequenceDetails;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SnapshotOptions;
import io.github.pgintrospect.access.internal.tree.Dictionary;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Greenplum;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.thread.Meanwhile;
import io.github.pgintrospect.name.Identifiers;
import java.sql.SQLException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Reads a snapshot: first the catalog in one transaction, then what takes locks. */
public record SnapshotReader(Catalog catalog, @Nullable Shortcuts shortcuts) {
  public SnapshotReader(Catalog catalog) {
    this(catalog, null);
  }

  private record Server(
      String database,
      String version,
      Optional<String> greenplum,
      Instant now,
      String user,
      boolean openLargeObjects) {}

  private static final Query<Server> SERVER =
      Query.live(
          """
          SELECT current_database() AS database, now() AS now, CURRENT_USER AS who,
                 split_part(current_setting('server_version'), ' ', 1) AS version,
                 current_setting('lo_compat_privileges')::bool AS open_large_objects,
                 %s AS greenplum
          """
              .formatted(Greenplum.VERSION),
          rows ->
              new Server(
                  rows.one().text("database"),
                  rows.text("version"),
                  rows.optionalText("greenplum"),
                  rows.instant("now"),
                  rows.text("who"),
                  rows.bool("open_large_objects")));

  private static final Query<List<String>> UNTRUSTED_LANGUAGES =
      Query.live(
          "SELECT lanname FROM pg_language WHERE NOT lanpltrusted",
          rows -> rows.list(row -> row.text("lanname")).stream().sorted().toList());

  private static final Query<Optional<Map<String, String>>> EXTENSIONS =
      Query.live(
          "SELECT extname, extversion FROM pg_extension",
          rows ->
              Optional.of(
                  rows.list(row -> Map.entry(row.text("extname"), row.text("extversion"))).stream()
                      .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue))));

  private record Built(
      @Nullable List<Definition> definitions, Map<ObjectId, RelationDetails> relations) {}

  private record Frozen(
      Server server,
      RoleReader roles,
      ObjectReader objects,
      Supplier<Built> built,
      List<String> untrustedLanguages,
      Optional<Map<String, String>> extensions,
      SequenceCatalog sequences) {}

  /** A snapshot's model, and what the OIDs in its trees stand for. */
  public record Result(AccessModel model, Dictionary names) {}

  public Snapshot read(SnapshotOptions options) throws SQLException {
    List<String> typed = options.focus();
    return read(
        options,
        typed.isEmpty() ? null : Focus.typed(typed.get(0), typed.get(1)),
        new Dictionary());
  }

  public Result read(SnapshotOptions options, Focus focus) throws SQLException {
    Dictionary names = new Dictionary();
    Snapshot snapshot = read(options, focus, names);
    if (shortcuts != null && shortcuts.metNewRole()) {
      shortcuts.forgetRoles();
      snapshot = read(options, focus, names);
    }
    return new Result(AccessModel.of(snapshot), names);
  }

  /** Adds routines to a result, if there is no more to know of them than their names. */
  public boolean addPlainRoutines(Result known, Set<Long> oids) throws SQLException {
    Focus focus = Focus.of(Set.of(), Focus.Depth.READ);
    focus.references().routines().addAll(oids);
    Dictionary names = new Dictionary();
    new StructureReader(neutral(catalog), focus, names, List.of(), true).read(new Gaps());
    boolean plain =
        names.routines().keySet().equals(oids)
            && names.routines().values().stream()
                .noneMatch(routine -> routine.guarded() || !routine.defaults().isEmpty());
    if (plain) {
      known.names.routines().putAll(names.routines());
    }
    return plain;
  }

  private <T> T ask(Catalog inside, Query<T> query) throws SQLException {
    return shortcuts == null ? inside.ask(query) : shortcuts.once(inside, query);
  }

  /** Printed types and expressions must not depend on who audits. */
  private static Catalog neutral(Catalog catalog) {
    return catalog
        .withSetting("search_path", "")
        .withSetting("quote_all_identifiers", "off")
        .withSetting("TimeZone", "UTC");
  }

  private Snapshot read(SnapshotOptions asked, @Nullable Focus focus, Dictionary names)
      throws SQLException {
    Gaps gaps = new Gaps();
    SnapshotOptions options =
        focus == null
            ? asked
            : asked.withSequenceDetails(false).withStructure(true).withAllSystemObjects(true);
    if (focus != null) {
      gaps.add(Gap.Kind.FOCUS, "only what one question needs was read");
    }
    Catalog timed =
        catalog
            .withSetting("jit", "off")
            .withSetting("lock_timeout", options.lockTimeout().toMillis() + "ms");
    // Workers take longer to start than a catalog takes to scan.
    Catalog patient =
        shortcuts != null
            ? timed
            : timed
                .withSetting("max_parallel_workers_per_gather", "0")
                .withSetting("work_mem", "16MB");
    Frozen frozen = patient.inOneSnapshot(inside -> freeze(inside, options, focus, names, gaps));
    Map<ObjectId, SequenceDetails> sequences =
        new SequenceReader(patient, options, gaps).read(frozen.sequences());
    Server server = frozen.server();
    if (server.openLargeObjects()) {
      gaps.add(
          Gap.Kind.OPEN_LARGE_OBJECTS,
          "lo_compat_privileges is on, so the server ignores their ACLs");
    }
    return new Snapshot(
        server.database(),
        server.version() + Greenplum.suffix(server.greenplum()),
        catalog.major(),
        server.now(),
        server.user(),
        frozen.roles().searchPath(),
        frozen.untrustedLanguages(),
        frozen.roles().roles(),
        frozen.roles().memberships(),
        frozen.objects().objects(frozen.built().get().relations(), sequences),
        frozen.objects().defaultPrivileges(),
        gaps.list(),
        frozen.extensions().orElse(null),
        frozen.built().get().definitions(),
        focus == null && options.structure() ? AuthenticationReader.read(patient) : null);
  }

  private Frozen freeze(
      Catalog inside, SnapshotOptions options, @Nullable Focus focus, Dictionary names, Gaps gaps)
      throws SQLException {
    Catalog neutral = neutral(inside);
    options.progress().accept("Reading roles");
    Server server = ask(inside, SERVER);
    RoleReader roles = shortcuts == null ? new RoleReader(inside, gaps) : shortcuts.roles(inside);
    options.progress().accept("Reading objects");
    StructureReader structures =
        new StructureReader(neutral, focus, names, roles.searchPath(), shortcuts != null);
    DefinitionReader definitions =
        focus == null && options.structure()
            ? new DefinitionReader(neutral, structures, gaps)
            : null;
    if (options.structure()) {
      structures.read(gaps);
    }
    ObjectReader objects =
        new ObjectReader(
            neutral, roles, structures, focus, gaps, options, server.greenplum().isPresent());
    return new Frozen(
        server,
        roles,
        objects,
        // The sequences keep the server busy, which leaves time to read the trees.
        Meanwhile.compute(
            objects.count(),
            () ->
                new Built(
                    definitions == null ? null : definitions.definitions(),
                    objects.relationDetails())),
        gaps.attempt(
            Gap.Kind.UNTRUSTED_LANGUAGES, () -> ask(inside, UNTRUSTED_LANGUAGES), List.of()),
        focus != null || gaps.has(Gap.Kind.EXTENSION_MEMBERS)
            ? Optional.empty()
            : gaps.attempt(
                Gap.Kind.EXTENSION_MEMBERS, () -> inside.ask(EXTENSIONS), Optional.empty()),
        sequences(neutral, roles, options, gaps));
  }

  private static SequenceCatalog sequences(
      Catalog neutral, RoleReader roles, SnapshotOptions options, Gaps gaps) throws SQLException {
    if (!options.sequenceDetails()) {
      gaps.add(Gap.Kind.SEQUENCE_DEFINITIONS, "they were not asked for");
      return SequenceCatalog.NONE;
    }
    options.progress().accept("Reading sequences");
    // A default that names its sequence as text finds it by the application's search path.
    String usualPath =
        roles.searchPath().stream()
            .filter(schema -> !schema.equals("$user"))
            .map(Identifiers::quote)
            .collect(Collectors.joining(","));
    Catalog usual = neutral.withSetting("search_path", usualPath);
    return gaps.attempt(
        Gap.Kind.SEQUENCE_DEFINITIONS,
        () -> SequenceCatalog.read(usual, options),
        SequenceCatalog.NONE);
  }
}
