package io.github.pgintrospect.table.internal;

import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.name.QualifiedName;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Reads the constraints or indexes of the relations in a {@link Scope}. A part has no {@code sql}
 * if it was dropped after the query's snapshot, and is then left out.
 */
final class RelationParts {
  private RelationParts() {}

  /** Empty if there is no row. A relation without parts has an empty list. */
  static <T> Query.Reader<Optional<Map<QualifiedName, List<T>>>> byRelation(Query.Reader<T> part) {
    return rows -> {
      boolean found = false;
      Map<QualifiedName, List<T>> all = new LinkedHashMap<>();
      while (rows.next()) {
        found = true;
        Optional<String> table = rows.optionalText("table_name");
        if (table.isPresent()) {
          List<T> parts =
              all.computeIfAbsent(
                  new QualifiedName(rows.text("nspname"), table.get()), name -> new ArrayList<>());
          if (rows.optionalText("sql").isPresent()) {
            parts.add(part.read(rows));
          }
        }
      }
      all.replaceAll((name, parts) -> List.copyOf(parts));
      return found ? Optional.of(Collections.unmodifiableMap(all)) : Optional.empty();
    };
  }

  /** Empty if the relation does not exist. */
  static <T> Query.Reader<Optional<List<T>>> ofOne(Query.Reader<T> part) {
    return rows -> byRelation(part).read(rows).map(one -> one.values().iterator().next());
  }
}
