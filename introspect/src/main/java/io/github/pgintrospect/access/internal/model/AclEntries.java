package io.github.pgintrospect.access.internal.model;

import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.privilege.Acl;
import io.github.pgintrospect.privilege.AclItem;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.UnknownPrivilege;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Turns an ACL into the plain entries of a snapshot. */
public final class AclEntries {
  private AclEntries() {}

  /** Sorts the entries, because the server's order only tells which grant came first. */
  public static List<AclEntry> of(Acl acl, Map<Character, String> newerPrivileges) {
    List<AclEntry> entries = new ArrayList<>();
    for (AclItem item : acl.items()) {
      entries.add(
          new AclEntry(
              item.grantee().roleName().orElse(Snapshot.PUBLIC).intern(),
              item.grantor().intern(),
              names(item.privileges(), newerPrivileges),
              names(item.grantable(), newerPrivileges)));
    }
    entries.sort(Comparator.comparing(AclEntry::grantee).thenComparing(AclEntry::grantor));
    return List.copyOf(entries);
  }

  private static List<String> names(Set<Privilege> privileges, Map<Character, String> newer) {
    List<String> names = new ArrayList<>();
    for (Privilege privilege : privileges) {
      names.add(
          privilege instanceof UnknownPrivilege unknown
              ? newer.getOrDefault(unknown.letter(), unknown.name())
              : privilege.sqlName());
    }
    return names;
  }
}
