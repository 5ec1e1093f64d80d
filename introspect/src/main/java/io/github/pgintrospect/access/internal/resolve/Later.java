package io.github.pgintrospect.access.internal.resolve;

import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;

/** A result that needs the catalog, which is read only when the first one is asked for. */
interface Later<T> {
  T get() throws SQLException;

  static <T> List<T> all(List<Later<T>> each) throws SQLException {
    List<T> results = new ArrayList<>();
    for (Later<T> later : each) {
      results.add(later.get());
    }
    return results;
  }
}
