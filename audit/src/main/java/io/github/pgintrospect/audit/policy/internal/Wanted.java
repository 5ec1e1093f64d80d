package io.github.pgintrospect.audit.policy.internal;

import java.util.HashSet;
import java.util.Set;

/**
 * What a policy gives one role on one object.
 *
 * @param specificity that of the pattern that said so
 */
record Wanted(Set<String> held, Set<String> grantable, boolean owner, int specificity) {
  static final String ALL = "ALL";
  static final String OWNER = "OWNER";
  static final String WITH_GRANT_OPTION = " WITH GRANT OPTION";
  static final Wanted NOTHING = new Wanted(Set.of(), Set.of(), false, 0);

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

  boolean gives(String privilege, boolean option) {
    return owner || (option ? grantable : held).contains(privilege);
  }

  private static Set<String> union(Set<String> one, Set<String> other) {
    Set<String> both = new HashSet<>(one);
    both.addAll(other);
    return both;
  }
}
