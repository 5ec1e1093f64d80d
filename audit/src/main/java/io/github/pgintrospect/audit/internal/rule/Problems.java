package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.DefaultPrivileges;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Proposal;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.text.Words;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Merges one rule's problems into findings. A column counts for its table, a partition for its root
 * and an untouched member of an extension for the extension, so a finding keeps its identity as
 * partitions come and go.
 */
public final class Problems {
  private static final int MOST_REASONS = 3;
  private static final int MOST_PATHS = 20;

  private record Subject(String type, String name) {}

  private static final class Group {
    Severity severity = Severity.INFO;
    @Nullable String extension;
    int furtherPaths;

    /** Those that alone can change every one of its problems. */
    final List<Platform> keepers;

    final Set<String> roles = new TreeSet<>();
    final Map<String, Severity> reasons = new LinkedHashMap<>();
    final Set<String> path = new LinkedHashSet<>();
    final Set<Proposal> proposals = new LinkedHashSet<>();
    final Set<String> covers = new LinkedHashSet<>();

    Group(List<Platform> platforms) {
      keepers = new ArrayList<>(platforms);
    }
  }

  private final AccessModel model;
  private final List<Platform> platforms;
  private final Predicate<String> reportsRole;
  private final Map<Subject, Group> groups = new HashMap<>();

  Problems(AccessModel model, Predicate<String> reportsRole) {
    this.model = model;
    platforms = Platform.of(model);
    this.reportsRole = reportsRole;
  }

  private void add(Subject subject, Problem problem, Predicate<Platform> keeps) {
    if (isReported(problem)) {
      merge(subject, problem, problem.severity()).keepers.removeIf(keeps.negate());
    }
  }

  public void add(DefaultPrivileges defaults, Problem problem) {
    add(
        new Subject("default privileges", defaults.describe()),
        problem,
        platform ->
            platform.keepsOwner(defaults.owner())
                && problem.roles().stream().allMatch(platform::isStandard));
  }

  /** No hosted service lets strangers in, so a server that does only has the roles of one. */
  public void addClients(String address, Problem problem) {
    add(
        new Subject("pg_hba.conf", address),
        problem,
        platform -> problem.severity() != Severity.HIGH);
  }

  public void addRole(String role, Problem problem) {
    add(
        new Subject("role", SqlText.name(role)),
        problem,
        platform -> platform.keepsRole(model, role));
  }

  public void add(SecuredObject object, Problem problem) {
    if (!isReported(problem)) {
      return;
    }
    String extension = object.extension();
    SecuredObject whole = model.findObject(object.id().withoutColumn()).orElse(object);
    List<SecuredObject> ancestors = ancestors(model, whole);
    ObjectId root = (ancestors.isEmpty() ? whole : ancestors.get(ancestors.size() - 1)).id();
    Group group =
        extension != null && isAsShipped(object)
            ? merge(
                new Subject("extension", SqlText.name(extension)),
                leftToAPerson(problem),
                milder(problem))
            : merge(
                new Subject(Words.of(root.kind()), root.toString()), problem, problem.severity());
    group.extension = extension == null ? group.extension : extension;
    group.keepers.removeIf(platform -> !platform.keeps(object, problem.roles()));
    group.covers.add(object.id().toString());
  }

  /** How far a sequence has come is not the doing of its extension's authors. */
  public static boolean isAsShipped(SecuredObject object) {
    return object.extension() != null && object.initialAcl() == null && object.sequence() == null;
  }

  private boolean isReported(Problem problem) {
    return problem.roles().isEmpty() || problem.roles().stream().anyMatch(reportsRole);
  }

  private static Problem leftToAPerson(Problem problem) {
    return new Problem(
        problem.severity(),
        problem.roles(),
        problem.reason(),
        problem.path(),
        problem.remedy().wouldStop("whatever in the extension relies on how it was shipped"));
  }

  private static Severity milder(Problem problem) {
    return switch (problem.severity()) {
      case HIGH -> Severity.MEDIUM;
      case MEDIUM -> Severity.LOW;
      case LOW, INFO -> Severity.INFO;
    };
  }

  /** The partitioned tables above a table, nearest first. */
  public static List<SecuredObject> ancestors(AccessModel model, SecuredObject table) {
    if (table.relation() == null || table.parent() == null) {
      return List.of();
    }
    List<SecuredObject> ancestors = new ArrayList<>();
    Optional<SecuredObject> at = model.findObject(table.parent());
    while (at.isPresent() && !ancestors.contains(at.get())) {
      ancestors.add(at.get());
      at = at.map(SecuredObject::parent).flatMap(model::findObject);
    }
    return ancestors;
  }

  private Group merge(Subject subject, Problem problem, Severity severity) {
    Group group = groups.computeIfAbsent(subject, key -> new Group(platforms));
    group.severity = group.severity.atLeast(severity) ? group.severity : severity;
    problem.roles().stream().filter(reportsRole).forEach(group.roles::add);
    group.reasons.putIfAbsent(problem.reason(), severity);
    for (String line : problem.path()) {
      if (group.path.size() < MOST_PATHS) {
        group.path.add(line);
      } else if (!group.path.contains(line)) {
        group.furtherPaths++;
      }
    }
    group.proposals.addAll(problem.remedy().proposals());
    return group;
  }

  /** Returns the findings so far, each with no remedy in words yet, and forgets them. */
  Map<Finding, Remedy> drain(String rule) {
    Map<Finding, Remedy> findings = new HashMap<>();
    groups.forEach(
        (subject, group) ->
            findings.put(finding(rule, subject, group), new Remedy(List.copyOf(group.proposals))));
    groups.clear();
    return findings;
  }

  private static Finding finding(String rule, Subject subject, Group group) {
    List<String> covers =
        group.covers.equals(Set.of(subject.name())) ? List.of() : List.copyOf(group.covers);
    List<String> reasons = new ArrayList<>(group.reasons.keySet());
    reasons.sort(Comparator.comparing(group.reasons::get, Comparator.reverseOrder()));
    String reason = String.join(" ", reasons.subList(0, Math.min(reasons.size(), MOST_REASONS)));
    List<String> path = new ArrayList<>(group.path);
    if (group.furtherPaths > 0) {
      path.add("and " + Words.count(group.furtherPaths, "more line"));
    }

    return new Finding(
        rule,
        group.severity,
        subject.type(),
        subject.name(),
        List.copyOf(group.roles),
        covers.isEmpty() ? reason : reason + " This concerns " + Words.some(covers, 3) + ".",
        path,
        List.of(),
        group.extension,
        covers,
        null,
        group.keepers.isEmpty() ? null : group.keepers.get(0).title);
  }
}
