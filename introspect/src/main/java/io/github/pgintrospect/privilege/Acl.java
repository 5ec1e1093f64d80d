package io.github.pgintrospect.privilege;

import java.util.List;

/**
 * An object's access control list: the server's {@code aclitem[]}. It lists direct grants only.
 * What a role may do through membership, ownership or superuser status is for {@link Privileges} to
 * say.
 *
 * @param items the entries, in the server's order
 */
public record Acl(List<AclItem> items) {
  /** Copies the list. */
  public Acl {
    items = List.copyOf(items);
  }

  /**
   * Reads text as the server prints it, such as <code>{=r/bob,alice=r*w/bob}</code>. A NULL in the
   * catalog does not mean an empty list but {@link ObjectKind#defaultAcl}.
   *
   * @throws IllegalArgumentException if the text is malformed
   */
  public static Acl parse(ObjectKind kind, String text) {
    return AclText.parseList(kind, text);
  }

  /** Returns one grant for each privilege of each item, like {@code aclexplode}. */
  public List<Grant> grants() {
    return items.stream().flatMap(item -> item.grants().stream()).toList();
  }

  /**
   * Returns whether one item {@linkplain AclItem#contains contains} the given one, like {@code @>}.
   */
  public boolean contains(AclItem wanted) {
    return items.stream().anyMatch(item -> item.contains(wanted));
  }

  /** Returns the server's text form. */
  @Override
  public String toString() {
    return AclText.print(this);
  }
}
