package io.github.pgintrospect.access.internal.read;

import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.ObjectId;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/** Collects what could not be seen, with one entry for each subject and reason. */
final class Gaps {
  interface Read<T> {
    T run() throws SQLException;
  }

  private record Key(Gap.Kind kind, String subject, String reason) {}

  private final Map<Key, Set<ObjectId>> gaps =
      new TreeMap<>(Comparator.comparing(Key::subject).thenComparing(Key::reason));

  synchronized void add(Gap.Kind kind, String reason, ObjectId... objects) {
    Collections.addAll(objectsOf(new Key(kind, kind.subject(), reason)), objects);
  }

  /** For a kind whose subject ends in a name. */
  synchronized void addNamed(Gap.Kind kind, String name, String reason) {
    objectsOf(new Key(kind, kind.subject() + ' ' + name, reason));
  }

  private Set<ObjectId> objectsOf(Key key) {
    return gaps.computeIfAbsent(key, first -> new TreeSet<>());
  }

  /** Hardened servers take catalogs away from PUBLIC. The rest is still worth reporting. */
  <T> T attempt(Gap.Kind kind, Read<T> read, T otherwise) throws SQLException {
    try {
      return read.run();
    } catch (SQLException e) {
      if (!"42501".equals(e.getSQLState())) {
        throw e;
      }
      add(kind, "the auditing role may not read the catalog that holds them");
      return otherwise;
    }
  }

  synchronized boolean has(Gap.Kind kind) {
    return gaps.keySet().stream().anyMatch(key -> key.kind() == kind);
  }

  synchronized List<Gap> list() {
    List<Gap> list = new ArrayList<>();
    gaps.forEach(
        (key, objects) ->
            list.add(new Gap(key.subject(), key.reason(), List.copyOf(objects), key.kind())));
    return list;
  }
}
