package io.github.pgintrospect.access.internal.model;

import io.github.pgintrospect.access.MembershipEntry;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;

/**
 * The roles of a snapshot as numbers, so that a set of them is a bit set. Number 0 is PUBLIC, and
 * the others follow in the snapshot's order.
 */
public final class RoleGraph {
  static final int PUBLIC = 0;
  private static final int MOST_CHAINS = 16;
  private static final BitSet NOBODY = new BitSet();

  private final List<RoleEntry> roles;
  private final Map<String, Integer> numbers = new HashMap<>();
  private final Map<String, Set<String>> inherits = new HashMap<>();
  private final Map<String, Set<String>> inheritedBy = new HashMap<>();
  private final Map<String, Set<String>> sets = new HashMap<>();
  private final Map<String, BitSet> heirs = new ConcurrentHashMap<>();
  private final Map<Long, List<List<String>>> chains = new ConcurrentHashMap<>();
  private final Map<String, Map<String, List<String>>> inherited = new ConcurrentHashMap<>();
  private final Map<String, Map<String, List<String>>> settable = new ConcurrentHashMap<>();

  RoleGraph(Snapshot snapshot) {
    roles = snapshot.roles();
    numbers.put(Snapshot.PUBLIC, PUBLIC);
    for (int i = 0; i < roles.size(); i++) {
      numbers.put(roles.get(i).name(), i + 1);
    }
    for (MembershipEntry entry : snapshot.memberships()) {
      if (!contains(entry.member()) || !contains(entry.role())) {
        continue;
      }
      if (entry.inherit()) {
        link(inherits, entry.member(), entry.role());
        link(inheritedBy, entry.role(), entry.member());
      }
      if (entry.set()) {
        link(sets, entry.member(), entry.role());
      }
    }
    BitSet everyone = new BitSet();
    everyone.set(0, size());
    heirs.put(Snapshot.PUBLIC, everyone);
  }

  private static void link(Map<String, Set<String>> edges, String from, String to) {
    edges.computeIfAbsent(from, key -> new TreeSet<>()).add(to);
  }

  int size() {
    return roles.size() + 1;
  }

  boolean contains(String role) {
    return numbers.containsKey(role);
  }

  int number(String role) {
    Integer number = numbers.get(role);
    if (number == null) {
      throw new IllegalArgumentException("There is no role " + SqlText.name(role));
    }
    return number;
  }

  String name(int number) {
    return number == PUBLIC ? Snapshot.PUBLIC : roles.get(number - 1).name();
  }

  Optional<RoleEntry> find(String role) {
    int number = numbers.getOrDefault(role, PUBLIC);
    return number == PUBLIC ? Optional.empty() : Optional.of(roles.get(number - 1));
  }

  BitSet where(Predicate<RoleEntry> test) {
    BitSet found = new BitSet();
    for (int i = 0; i < roles.size(); i++) {
      found.set(i + 1, test.test(roles.get(i)));
    }
    return found;
  }

  /** The role and all that inherit from it. The result is shared, so callers leave it unchanged. */
  BitSet heirs(String role) {
    BitSet known = heirs.get(role);
    if (known != null || !contains(role)) {
      return known == null ? NOBODY : known;
    }
    BitSet found = new BitSet();
    found.set(number(role));
    walk(inheritedBy, role).keySet().forEach(heir -> found.set(number(heir)));
    heirs.put(role, found);
    return found;
  }

  Map<String, List<String>> inherited(String role) {
    return inherited.computeIfAbsent(name(number(role)), start -> walk(inherits, start));
  }

  Map<String, List<String>> settable(String role) {
    return settable.computeIfAbsent(name(number(role)), start -> walk(sets, start));
  }

  /** The roles that edges lead to, nearest first, each with its shortest chain. */
  public static Map<String, List<String>> walk(Map<String, Set<String>> edges, String start) {
    Map<String, List<String>> reached = new LinkedHashMap<>();
    Queue<List<String>> queue = new ArrayDeque<>(List.of(List.of(start)));
    while (!queue.isEmpty()) {
      List<String> chain = queue.remove();
      for (String next : edges.getOrDefault(chain.get(chain.size() - 1), Set.of())) {
        if (!next.equals(start) && !reached.containsKey(next)) {
          List<String> longer = append(chain, next);
          reached.put(next, longer);
          queue.add(longer);
        }
      }
    }
    return Collections.unmodifiableMap(reached);
  }

  /** The chains of inheritance from a role to one of which it is an heir, shortest first. */
  List<List<String>> chains(int role, String holder) {
    return chains.computeIfAbsent(
        (long) role * size() + number(holder), key -> findChains(name(role), holder));
  }

  // Layers of groups can have exponentially many chains. Extending each role's shortest few is
  // enough to find the shortest few in all.
  private List<List<String>> findChains(String role, String holder) {
    BitSet onTheWay = heirs(holder);
    List<List<String>> found = new ArrayList<>();
    Map<String, Integer> visits = new HashMap<>();
    Queue<List<String>> queue = new ArrayDeque<>(List.of(List.of(role)));
    while (!queue.isEmpty() && found.size() < MOST_CHAINS) {
      List<String> chain = queue.remove();
      String last = chain.get(chain.size() - 1);
      if (last.equals(holder)) {
        found.add(chain);
      } else if (visits.merge(last, 1, Integer::sum) <= MOST_CHAINS) {
        for (String next : inherits.getOrDefault(last, Set.of())) {
          if (onTheWay.get(number(next)) && !chain.contains(next)) {
            queue.add(append(chain, next));
          }
        }
      }
    }
    return List.copyOf(found);
  }

  private static List<String> append(List<String> chain, String role) {
    List<String> longer = new ArrayList<>(chain);
    longer.add(role);
    return List.copyOf(longer);
  }
}
