package io.github.pgintrospect.audit.drift;

import io.github.pgintrospect.access.ObjectId;
import java.util.List;

/**
 * All the effective access that was gained, or lost, for one reason.
 *
 * @param gained whether it was gained; else it was lost
 * @param cause the reason in plain words, such as {@code alice became a member of admins}
 * @param items what it came to, ordered by object
 */
public record AccessChange(boolean gained, String cause, List<Item> items) {
  /** Copies the list. */
  public AccessChange {
    items = List.copyOf(items);
  }

  /**
   * The same privileges, gained or lost by several roles on one object.
   *
   * @param object the object
   * @param privileges their names in GRANT, followed by {@code WITH GRANT OPTION} if that came or
   *     went with them; {@code GRANT OPTION FOR SELECT} if only the option did
   * @param roles the roles' exact names, or {@code public}
   */
  public record Item(ObjectId object, List<String> privileges, List<String> roles) {
    /** Copies the lists. */
    public Item {
      privileges = List.copyOf(privileges);
      roles = List.copyOf(roles);
    }
  }

  /** Returns the number of combinations of role, privilege and object. */
  public long size() {
    return items.stream().mapToLong(i -> (long) i.privileges().size() * i.roles().size()).sum();
  }
}
