package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.Severity;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Merges one rule's problems into findings. A column counts for its table, a partition for its root
 * and an untouched member of an extension for the extension, so a finding keeps its identity as
 * partitions come and go.
 */
final class Problems {
  private static final int MOST_REASONS = 3;
  private static final int MOST_PATHS = 20;

  private record Subject(String type, String name) {}

  private static final class Group {
    Severity severity = Severity.INFO;
    @Nullable String extension;
    final Set<String> roles = new TreeSet<>();
    final Map<String, Severity> reasons = new LinkedHashMap<>();
    final Set<String> path = new LinkedHashSet<>();
    final Set<List<String>> remedies = new LinkedHashSet<>();
    final Set<String> covers = new LinkedHashSet<>();
  }

  private final AccessModel model;
  private final Map<Subject, Group> groups = new HashMap<>();

  Problems(AccessModel model) {
    this.model = model;
  }

  void add(String type, String name, Problem problem) {
    merge(new Subject(type, name), problem, problem.severity());
  }

  void add(SecuredObject object, Problem problem) {
    String extension = object.extension();
    // How far a sequence has come is not the doing of its extension's authors.
    boolean asShipped =
        extension != null && object.initialAcl() == null && object.sequence() == null;
    ObjectId root = root(object.id().withoutColumn());
    String type = root.kind().name().toLowerCase(Locale.ROOT).replace('_', ' ');
    Group group =
        extension != null && asShipped
            ? merge(new Subject("extension", SqlText.name(extension)), problem, milder(problem))
            : merge(new Subject(type, root.toString()), problem, problem.severity());
    group.extension = extension == null ? group.extension : extension;
    group.covers.add(object.id().toString());
  }

  private static Severity milder(Problem problem) {
    return switch (problem.severity()) {
      case HIGH -> Severity.MEDIUM;
      case MEDIUM -> Severity.LOW;
      case LOW, INFO -> Severity.INFO;
    };
  }

  private ObjectId root(ObjectId id) {
    List<SecuredObject> ancestors = ancestors(model, id);
    return ancestors.isEmpty() ? id : ancestors.get(ancestors.size() - 1).id();
  }

  /** The partitioned tables above a table, nearest first. */
  static List<SecuredObject> ancestors(AccessModel model, ObjectId id) {
    List<SecuredObject> ancestors = new ArrayList<>();
    Optional<SecuredObject> at = model.findObject(id).filter(object -> object.relation() != null);
    while (true) {
      at = at.map(SecuredObject::parent).flatMap(model::findObject);
      if (at.isEmpty() || ancestors.contains(at.get())) {
        return ancestors;
      }
      ancestors.add(at.get());
    }
  }

  private Group merge(Subject subject, Problem problem, Severity severity) {
    Group group = groups.computeIfAbsent(subject, key -> new Group());
    group.severity = group.severity.atLeast(severity) ? group.severity : severity;
    group.roles.addAll(problem.roles());
    group.reasons.putIfAbsent(problem.reason(), severity);
    group.path.addAll(problem.path());
    group.remedies.add(problem.remedy());
    return group;
  }

  List<Finding> drain(String rule) {
    List<Finding> findings = new ArrayList<>();
    groups.forEach((subject, group) -> findings.add(finding(rule, subject, group)));
    groups.clear();
    return findings;
  }

  private static Finding finding(String rule, Subject subject, Group group) {
    List<String> covers =
        group.covers.equals(Set.of(subject.name())) ? List.of() : List.copyOf(group.covers);
    List<String> reasons = new ArrayList<>(group.reasons.keySet());
    reasons.sort(Comparator.comparing(group.reasons::get, Comparator.reverseOrder()));
    String reason =
        String.join(" ", shortened(reasons, MOST_REASONS, "There are %d more like it."));
    return new Finding(
        rule,
        group.severity,
        subject.type(),
        subject.name(),
        List.copyOf(group.roles),
        covers.isEmpty() ? reason : reason + " This concerns " + Words.few(covers) + ".",
        shortened(List.copyOf(group.path), MOST_PATHS, "and %d more"),
        group.remedies.stream().flatMap(List::stream).toList(),
        group.extension,
        covers,
        null);
  }

  private static List<String> shortened(List<String> lines, int most, String rest) {
    if (lines.size() <= most) {
      return lines;
    }
    List<String> kept = new ArrayList<>(lines.subList(0, most));
    kept.add(String.format(Locale.ROOT, rest, lines.size() - most));
    return kept;
  }
}
