package io.github.pgintrospect.audit.needs;

import io.github.pgintrospect.access.Access;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.Observation.Capacity;
import io.github.pgintrospect.access.Observation.Cause;
import io.github.pgintrospect.access.Observation.Check;
import io.github.pgintrospect.access.Observation.GuardedTable;
import io.github.pgintrospect.access.Observation.RoleSwitch;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.Draft;
import io.github.pgintrospect.audit.Plan;
import io.github.pgintrospect.audit.PlanOptions;
import io.github.pgintrospect.audit.internal.file.SavedText;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.needs.internal.Holdings;
import io.github.pgintrospect.audit.needs.internal.Packages;
import io.github.pgintrospect.audit.needs.internal.Reach;
import io.github.pgintrospect.audit.needs.internal.Recording;
import io.github.pgintrospect.audit.needs.internal.RecordingReader;
import io.github.pgintrospect.audit.needs.internal.Remarks;
import io.github.pgintrospect.audit.needs.internal.Visibility;
import io.github.pgintrospect.privilege.ObjectKind;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The least access for what an application was seen to do. Immutable.
 *
 * <pre>{@code
 * Needs needs = Needs.read(Path.of("target/needs.jsonl")).forRole("shop");
 * needs.sql();         // [GRANT USAGE ON SCHEMA sales TO shop, ...]
 * needs.unanalysed();  // what may need more
 *
 * Needs.of(pg.access().needs("shop", "SELECT total FROM sales.orders")).grants();
 * }</pre>
 */
public final class Needs {
  /** What holds for every answer. */
  public static final String CAVEAT = "Code that was not observed may need more.";

  private final Map<Observation, Cause> observations;
  private final boolean onColumns;

  /** The role that gets the grants, and the one whose needs it takes over; or neither. */
  private final @Nullable String role;

  private final @Nullable String recordedAs;

  /** Null unless a database was given. */
  private final @Nullable Reach reach;

  private Needs(
      Map<Observation, Cause> observations,
      boolean onColumns,
      @Nullable String role,
      @Nullable String recordedAs,
      @Nullable Reach reach) {
    this.observations = observations;
    this.onColumns = onColumns;
    this.role = role;
    this.recordedAs = recordedAs;
    this.reach = reach;
  }

  /**
   * Reads recordings of {@code introspect.record}.
   *
   * @throws IOException if one is unreadable, damaged, of a newer version or larger than 128 MB.
   *     The message names the file, the line and the cause
   */
  public static Needs read(Path... recordings) throws IOException {
    return read(List.of(), recordings);
  }

  /**
   * Reads recordings without what the code in some packages ran, such as that of fixtures.
   *
   * @param excluded packages or classes, each with all beneath it; {@code *} stands for any text
   * @throws IOException as {@link #read(Path...)}
   */
  public static Needs read(List<String> excluded, Path... recordings) throws IOException {
    List<Recording> all = new ArrayList<>();
    for (Path file : recordings) {
      all.add(
          RecordingReader.read(
              file.toString(), SavedText.readAll(file, RecordingReader.MAX_MEGABYTES)));
    }
    return of(Recording.observations(all, new Packages(excluded)));
  }

  /** Takes what {@link Access#needs} or {@link Access#needsFromStatistics} found. */
  public static Needs of(Map<Observation, Cause> observations) {
    return new Needs(
        Collections.unmodifiableMap(new LinkedHashMap<>(observations)), false, null, null, null);
  }

  /** Returns the same with grants on columns, or on whole tables as by default. */
  public Needs withColumns(boolean columns) {
    return new Needs(observations, columns, role, recordedAs, reach);
  }

  /**
   * Returns the needs of one role. A role that was not observed takes over those of the role that
   * the application logged in as.
   *
   * @throws IllegalArgumentException if the application logged in as several
   */
  public Needs forRole(String name) {
    if (observations.keySet().stream().anyMatch(each -> each.role().equals(name))) {
      return forRole(name, name);
    }
    // A role that only a migration tool logged in as has needed nothing but the database.
    List<String> logins =
        all(Check.class).keySet().stream()
            .filter(
                check ->
                    check.capacity() == Capacity.LOGIN
                        && check.object().kind() != ObjectKind.DATABASE)
            .map(Check::role)
            .distinct()
            .toList();
    if (logins.isEmpty()) {
      logins =
          all(Observation.Login.class).keySet().stream().map(Observation::role).distinct().toList();
    }
    if (logins.size() > 1) {
      throw new IllegalArgumentException(
          "the application logged in as %s; say with --recorded-as whose needs %s takes over"
              .formatted(Words.roles(logins), SqlText.name(name)));
    }
    return logins.isEmpty()
        ? new Needs(observations, onColumns, name, name, reach)
        : forRole(name, logins.get(0));
  }

  /**
   * Returns the needs of an observed role, as those of another.
   *
   * @throws IllegalArgumentException if no such role was observed
   */
  public Needs forRole(String name, String observed) {
    if (name.isEmpty() || name.equals(Snapshot.PUBLIC)) {
      throw new IllegalArgumentException("the grants must go to a role, and not to everyone");
    } else if (observations.keySet().stream().noneMatch(each -> each.role().equals(observed))) {
      throw new IllegalArgumentException(
          "nothing was recorded for the role " + SqlText.name(observed));
    }
    return new Needs(observations, onColumns, name, observed, reach);
  }

  /**
   * Returns the same for one database. The objects that it lacks become gaps. What {@code
   * information_schema} would hide there is named, and its sequences stay visible to Hibernate.
   */
  public Needs within(AccessModel model) {
    Map<Observation, Cause> kept = InDatabase.present(observations, model);
    Reach reached = new Reach(kept.keySet(), model);
    Visibility.checks(all(Check.class), reached).forEach(kept::putIfAbsent);
    return new Needs(Collections.unmodifiableMap(kept), onColumns, role, recordedAs, reached);
  }

  /**
   * Returns the tables, views and routines that nothing touched, in the schemas that the
   * application used. It is absent unless a database was given to {@link #within}.
   */
  public Optional<List<ObjectId>> untouched() {
    return Optional.ofNullable(reach).map(Reach::untouched);
  }

  /** Whether a recording made its tables and holds no later start, which may need more. */
  public boolean firstStartOnly() {
    return all(Observation.Start.class).keySet().stream().anyMatch(Observation.Start::first);
  }

  /**
   * Returns the needs that the roles lack in a database.
   *
   * @throws IllegalArgumentException if it lacks one of the roles, or nothing in it was used
   */
  public Needs denied(AccessModel model) {
    return new InDatabase(within(model), model).denied();
  }

  /** Returns all that was observed, of every role, each with its first cause. */
  public Map<Observation, Cause> observations() {
    // That a start was the first is a conclusion, and no line of a recording.
    Map<Observation, Cause> observed = new LinkedHashMap<>(observations);
    observed.keySet().removeIf(each -> each instanceof Observation.Start start && start.first());
    return Collections.unmodifiableMap(observed);
  }

  /** Returns the roles that {@link #grants} are for. */
  public List<String> roles() {
    return role != null
        ? List.of(role)
        : all(Check.class).keySet().stream()
            .filter(Needs::isApplications)
            .map(Check::role)
            .distinct()
            .toList();
  }

  /** Returns the observed role whose needs that of {@link #forRole} takes over. */
  public Optional<String> recordedAs() {
    return Optional.ofNullable(recordedAs);
  }

  /** Returns the fewest privileges that are enough, with those that everyone had. */
  public List<NeededGrant> grants() {
    return roles().stream()
        .flatMap(name -> LeastGrants.of(name, checksOf(name), onColumns).stream())
        .filter(
            grant -> !grant.heldByPublic() || !"information_schema".equals(grant.object().schema()))
        .toList();
  }

  /**
   * Returns what was checked as other roles, or as an owner or for a migration. It is not granted.
   */
  public Map<Capacity, List<NeededGrant>> others() {
    return new Shares(this).ofOthers(onColumns);
  }

  /** Returns the roles that those of {@link #roles} must be able to become. */
  public List<RoleSwitch> roleSwitches() {
    return roles().stream()
        .flatMap(
            name ->
                all(RoleSwitch.class).keySet().stream()
                    .filter(
                        each -> each.role().equals(observedAs(name)) && !each.target().equals(name))
                    .map(each -> new RoleSwitch(name, each.target())))
        .toList();
  }

  /** Returns the work that takes an owner or a superuser. It is never granted. */
  public Map<Observation.OwnerWork, Cause> ownerWork() {
    return all(Observation.OwnerWork.class);
  }

  /** Returns where row security will bind the roles, unless they own the table or bypass it. */
  public List<GuardedTable> rowSecurity() {
    return roles().stream()
        .flatMap(
            name ->
                all(GuardedTable.class).keySet().stream()
                    .filter(each -> each.role().equals(observedAs(name)))
                    .map(
                        each ->
                            new GuardedTable(name, each.table(), each.command(), each.admitted())))
        .toList();
  }

  /** Returns what could not be analysed, and so may need more. */
  public Map<Observation.Unanalysed, Cause> unanalysed() {
    Map<Observation.Unanalysed, Cause> gaps = all(Observation.Unanalysed.class);
    for (String name : roles()) {
      Map<Check, Cause> checks = checksOf(name);
      Holdings holdings = Holdings.granted(LeastGrants.of(name, checks, onColumns));
      if (reach != null) {
        holdings = holdings.or(Holdings.in(reach.model(), Snapshot.PUBLIC));
      }
      gaps.putAll(Visibility.gaps(observedAs(name), checks, reach, holdings));
    }
    return gaps;
  }

  /**
   * Returns the statements, with no closing semicolon, that take the roles from nothing to enough.
   */
  public List<String> sql() {
    return plan(PlanOptions.defaults()).sql();
  }

  /**
   * Returns {@link #sql} as a script, with notes on all that it leaves out.
   *
   * @throws IllegalArgumentException if a runner is named, and no database was given to {@link
   *     #within}
   */
  public Plan plan(PlanOptions options) {
    if (reach == null && options.runner().isPresent()) {
      throw new IllegalArgumentException(
          "only a database can tell what "
              + SqlText.name(options.runner().get())
              + " may grant; name one");
    }
    return new NeedsFiles(this)
        .grants(
            reach != null ? reach.model() : Draft.blank(setsWithoutInheriting() ? 16 : 15).model(),
            options);
  }

  /**
   * Returns options under which a script keeps this work going. It is taken for all that {@link
   * #roles} do, while any other role in it may do more elsewhere.
   */
  public PlanOptions addTo(PlanOptions options) {
    return options.withNeeds(new Shares(this).toKeep());
  }

  /** Writes {@link #sql} as one transaction, with comments on all that it leaves out. */
  public void writeScript(Writer out) throws IOException {
    plan(PlanOptions.defaults()).write(out);
  }

  /** Writes a policy that allows the roles their needs and no more, and ignores all other roles. */
  public void writePolicy(Writer out) throws IOException {
    new NeedsFiles(this).policy(out);
  }

  /**
   * Returns what the role of {@link #forRole} holds in a database and did not use.
   *
   * @throws IllegalArgumentException if no role was chosen, the database lacks it, or nothing of
   *     this database was used
   */
  public UnusedAccess unused(AccessModel model) {
    return unused(model, PlanOptions.defaults());
  }

  /** As {@link #unused(AccessModel)}, with a plan that fits how it will be run. */
  public UnusedAccess unused(AccessModel model, PlanOptions options) {
    if (role == null) {
      throw new IllegalArgumentException("unused access is that of one role; name it");
    }
    return new Surplus(this, model, role, observedAs(role), onColumns).find(options);
  }

  /** Writes the statements of {@link #unused} as one transaction. */
  public void writeScript(UnusedAccess unused, Writer out) throws IOException {
    Plan.Step given =
        new Plan.Step(
            "What " + SqlText.name(unused.role()) + " did not use",
            null,
            "",
            List.of(),
            unused.sql(),
            null,
            List.of(),
            List.of());
    Objects.requireNonNullElse(unused.plan(), new Plan(Remarks.all(this), List.of(given), true))
        .write(out);
  }

  boolean setsWithoutInheriting() {
    return Recording.setsWithoutInheriting(observations.keySet());
  }

  Needs only(Map<Observation, Cause> some) {
    return new Needs(Collections.unmodifiableMap(some), onColumns, role, recordedAs, null);
  }

  String observedAs(String name) {
    return recordedAs == null ? name : recordedAs;
  }

  static boolean isApplications(Check check) {
    return check.capacity() == Capacity.LOGIN || check.capacity() == Capacity.SET_ROLE;
  }

  Map<Check, Cause> checksOf(String name) {
    return new Shares(this).of(name);
  }

  static Check with(Check check, List<String> anyOf, ObjectId object) {
    return new Check(
        check.role(),
        check.capacity(),
        anyOf,
        object,
        check.anyColumn(),
        check.certain(),
        check.heldByPublic(),
        check.boundAs());
  }

  <T extends Observation> Map<T, Cause> all(Class<T> type) {
    Map<T, Cause> found = new LinkedHashMap<>();
    observations.forEach(
        (each, cause) -> {
          if (type.isInstance(each)) {
            found.put(type.cast(each), cause);
          }
        });
    return found;
  }
}
