package io.github.pgintrospect.object.internal;

import io.github.pgintrospect.internal.query.Query;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Reads the children of a parent that may be missing, from one LEFT JOIN. */
public final class Listing {
  private Listing() {}

  /** Empty if there is no row. A row whose {@code oid} is NULL is a parent without children. */
  public static <T> Query.Reader<Optional<List<T>>> of(Query.Reader<T> child) {
    return rows -> {
      boolean parent = false;
      List<T> children = new ArrayList<>();
      while (rows.next()) {
        parent = true;
        if (rows.optionalNumber("oid").isPresent()) {
          children.add(child.read(rows));
        }
      }
      return parent ? Optional.of(List.copyOf(children)) : Optional.empty();
    };
  }
}
