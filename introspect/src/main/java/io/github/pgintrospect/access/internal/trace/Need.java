package io.github.pgintrospect.access.internal.trace;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.privilege.Privilege;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One of the server's privilege checks.
 *
 * @param role whose privileges it looks at
 * @param anyOf the privileges of which one will do, the narrowest first; none for ownership
 * @param columns null if only a grant on the whole object will do; else the columns on all of which
 *     a grant will do too, or none if one on any column will
 * @param purpose what for, such as {@code to connect}; empty for the statement itself
 */
public record Need(
    String role,
    List<Privilege> anyOf,
    ObjectId object,
    @Nullable List<String> columns,
    String purpose,
    Reach reach) {
  public boolean certain() {
    return reach == Reach.ALWAYS;
  }

  Need with(String otherPurpose, Reach otherReach) {
    return new Need(role, anyOf, object, columns, otherPurpose, otherReach);
  }

  /** Equal for all that make the same check. */
  Need check() {
    return with("", reach);
  }

  /** The purpose, for a reader. */
  String why() {
    return purpose.isEmpty() ? "for the statement itself" : purpose;
  }
}
