package io.github.pgintrospect.access.internal.read;

import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.ObjectId;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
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

  private final Map<String, Map<String, Set<ObjectId>>> gaps = new TreeMap<>();

  void add(String subject, String reason, ObjectId... objects) {
    Collections.addAll(
        gaps.computeIfAbsent(subject, key -> new TreeMap<>())
            .computeIfAbsent(reason, key -> new TreeSet<>()),
        objects);
  }

  /** Hardened servers take catalogs away from PUBLIC. The rest is still worth reporting. */
  <T> T attempt(String subject, Read<T> read, T otherwise) throws SQLException {
    try {
      return read.run();
    } catch (SQLException e) {
      if (!"42501".equals(e.getSQLState())) {
        throw e;
      }
      add(subject, "the auditing role may not read the catalog that holds them");
      return otherwise;
    }
  }

  List<Gap> list() {
    List<Gap> list = new ArrayList<>();
    gaps.forEach(
        (subject, reasons) ->
            reasons.forEach(
                (reason, objects) -> list.add(new Gap(subject, reason, List.copyOf(objects)))));
    return list;
  }
}
