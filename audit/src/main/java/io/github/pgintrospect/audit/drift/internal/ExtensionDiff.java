package io.github.pgintrospect.audit.drift.internal;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.drift.Change;
import io.github.pgintrospect.audit.internal.text.Words;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Makes one change of an extension's arrival, update or removal. It stands for the objects and
 * grants that the extension's scripts made, and never for a grant that someone made besides.
 */
final class ExtensionDiff {
  private final Side before;
  private final Side after;
  private final Set<ObjectId> folded = new HashSet<>();
  private final Map<String, Map<String, Integer>> counts = new TreeMap<>();

  ExtensionDiff(Side before, Side after, Collection<ObjectId> objects, AccessFilter filter) {
    this.before = before;
    this.after = after;
    if (filter.equals(filter.withSchemas().withoutSchemas())) {
      Stream.of(before, after)
          .flatMap(side -> versions(side).keySet().stream())
          .filter(this::hasNewVersion)
          .forEach(name -> counts.put(name, new TreeMap<>()));
    }
    if (!before.model().snapshot().lacks(Gap.Kind.INITIAL_GRANTS)) {
      objects.forEach(this::fold);
    }
  }

  private void fold(ObjectId id) {
    SecuredObject was = before.find(id);
    SecuredObject is = after.find(id);
    String name = Objects.requireNonNull(is == null ? was : is).extension();
    if (name == null || !isAsShipped(was, name) || !isAsShipped(is, name)) {
      return;
    }
    boolean onBoth = was != null && is != null;
    // Without versions, as in a report of version 1, other members are the only sign of an update.
    boolean versionsKnown = before.model().snapshot().extensions() != null;
    if (versionsKnown ? !hasNewVersion(name) : onBoth || id.column() != null) {
      return;
    }
    Map<String, Integer> tally = counts.computeIfAbsent(name, key -> new TreeMap<>());
    if (was == null
        || is == null
        || (was.owner().equals(is.owner()) && !was.acl().equals(is.acl()))) {
      folded.add(id);
      tally.merge(
          onBoth || id.column() != null ? "with other grants" : was == null ? "created" : "dropped",
          1,
          Integer::sum);
    }
  }

  private static boolean isAsShipped(@Nullable SecuredObject object, String extension) {
    return object == null || (extension.equals(object.extension()) && object.initialAcl() == null);
  }

  private boolean hasNewVersion(String name) {
    return !Objects.equals(versions(before).get(name), versions(after).get(name));
  }

  private static Map<String, String> versions(Side side) {
    return Objects.requireNonNullElse(side.model().snapshot().extensions(), Map.of());
  }

  /** Whether one of the changes stands for an object's existence and grants. */
  boolean covers(ObjectId id) {
    return folded.contains(id);
  }

  List<Change> changes() {
    List<Change> changes = new ArrayList<>();
    counts.forEach(
        (name, tally) -> {
          String was = versions(before).get(name);
          String is = versions(after).get(name);
          StringJoiner objects = new StringJoiner(", ", " (", ")").setEmptyValue("");
          tally.forEach((fate, count) -> objects.add(Words.count(count, "object") + " " + fate));
          String event =
              was == null
                  ? (is == null ? "changed" : "version " + is + " installed")
                  : (is == null ? "removed" : "version " + was + " is now " + is);
          changes.add(
              new Change(
                  Change.Topic.EXTENSION, "extension " + SqlText.name(name), event + objects));
        });
    return changes;
  }
}
