package io.github.pgintrospect.access.internal.change;

import io.github.pgintrospect.access.ObjectId;
import org.jspecify.annotations.Nullable;

/**
 * A statement that changes nobody's access, such as one that widens a column. The snapshot after it
 * is the one before.
 *
 * @param object the object whose owner may run it, or null if it takes a superuser
 */
public record Upkeep(@Nullable ObjectId object, String statement) implements Change {
  @Override
  public boolean isOpenTo(String role, Draft draft) {
    return object != null && draft.actsAsOwner(role, object);
  }

  @Override
  public void runIn(Draft draft) {
    draft.write(statement);
  }
}
