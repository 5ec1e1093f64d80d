package io.github.pgintrospect.audit.policy.internal;

import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.privilege.Privilege;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * What a policy gives one role on one object.
 *
 * @param specificity that of the pattern that said so
 */
record Wanted(Set<Privilege> held, Set<Privilege> grantable, boolean owner, int specificity) {
  static final String ALL = "ALL";
  static final String OWNER = "OWNER";
  static final String WITH_GRANT_OPTION = " WITH GRANT OPTION";
  static final Wanted NOTHING = new Wanted(Set.of(), Set.of(), false, 0);

  /** What the entries of an ACL give a grantee, whoever made them. */
  static Wanted granted(List<AclEntry> acl, String grantee, List<Privilege> known) {
    Set<Privilege> held = new HashSet<>();
    Set<Privilege> grantable = new HashSet<>();
    for (AclEntry entry : acl) {
      if (entry.grantee().equals(grantee)) {
        known.stream().filter(p -> entry.privileges().contains(p.sqlName())).forEach(held::add);
        known.stream().filter(p -> entry.grantable().contains(p.sqlName())).forEach(grantable::add);
      }
    }
    return new Wanted(held, grantable, false, 0);
  }

  static List<String> names(Collection<Privilege> privileges) {
    return privileges.stream().map(Privilege::sqlName).toList();
  }

  /** Returns {@code SELECT, INSERT}. */
  static String list(Collection<Privilege> privileges) {
    return String.join(", ", names(privileges));
  }

  /** The more specific of two patterns decides, and equal ones add up, whatever their order. */
  Wanted merge(Wanted other) {
    if (specificity != other.specificity) {
      return specificity > other.specificity ? this : other;
    }
    return new Wanted(
        union(held, other.held),
        union(grantable, other.grantable),
        owner || other.owner,
        specificity);
  }

  /** Whether it is allowed. An owner can grant itself anything. */
  boolean gives(Privilege privilege, boolean option) {
    return owner || lists(privilege, option);
  }

  boolean lists(Privilege privilege, boolean option) {
    return (option ? grantable : held).contains(privilege);
  }

  /** Whether the line names its object, as opposed to matching it with a wildcard. */
  boolean isExact() {
    return specificity >= NamePattern.EXACT;
  }

  /** Returns this as the value of a line, given all the privileges of its kind in order. */
  String yaml(List<Privilege> all) {
    if (all.size() > 3
        && held.containsAll(all)
        && (grantable.isEmpty() || grantable.equals(held))) {
      return grantable.isEmpty() ? ALL : ALL + WITH_GRANT_OPTION;
    }
    List<String> words =
        all.stream()
            .filter(held::contains)
            .map(each -> each.sqlName() + (grantable.contains(each) ? WITH_GRANT_OPTION : ""))
            .toList();
    return Yaml.oneOrList(words);
  }

  private static Set<Privilege> union(Set<Privilege> one, Set<Privilege> other) {
    Set<Privilege> both = new HashSet<>(one);
    both.addAll(other);
    return both;
  }
}
