package io.github.pgintrospect.role;

import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * All that stops DROP ROLE, from {@code pg_shdepend}.
 *
 * @param builtIn whether the server needs the role, as it does its first superuser. It then keeps
 *     no record of what depends on it
 * @param shared what belongs to the whole cluster, such as databases and memberships
 * @param local what is in the current database
 * @param elsewhere how much there is in each other database, which alone can name it
 */
public record RoleDependencies(
    boolean builtIn,
    List<RoleDependency> shared,
    List<RoleDependency> local,
    Map<String, Integer> elsewhere) {
  /** Copies the collections. */
  public RoleDependencies {
    shared = List.copyOf(shared);
    local = List.copyOf(local);
    elsewhere = Collections.unmodifiableMap(new TreeMap<>(elsewhere));
  }

  /** Returns whether nothing stands in the way. */
  public boolean droppable() {
    return !builtIn && shared.isEmpty() && local.isEmpty() && elsewhere.isEmpty();
  }
}
