package io.github.pgintrospect.driver.internal.record;

import io.github.pgintrospect.internal.sql.Command;
import java.util.Collection;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;

/** When the objects of each name last changed in one database, on a clock that counts changes. */
final class Changes {
  /** The name of a change to roles, schemas or the like, on which everything depends. */
  static final String ALL = "";

  private static final int MOST_NAMES = 50_000;
  private static final Pattern HARMLESS =
      Pattern.compile("(ANALY.E|CHECKPOINT|CLUSTER|COMMENT|LOAD|REINDEX|REPACK|SECURITY|VACUUM).*");
  private static final Pattern NAMED =
      Pattern.compile(
          "SELECT INTO|CREATE (TYPE|DOMAIN).*|(?!ALTER DEFAULT|.*EVENT).*"
              + " (TABLE|INDEX|VIEW|SEQUENCE|TRIGGER|POLICY|RULE|FUNCTION|PROCEDURE|ROUTINE|STATISTICS).*");

  /**
   * What one transaction sees of the catalog. It may differ from what others see in all that has
   * changed since it began: it has its own changes, and its snapshot may lack theirs.
   */
  static final class View {
    /** That of a session with no transaction. */
    static final View COMMITTED = new View(Long.MAX_VALUE);

    final long since;

    View(long since) {
      this.since = since;
    }
  }

  /**
   * What an answer rests on.
   *
   * @param names those of the objects that went into it
   * @param time the clock before it was worked out
   */
  record Basis(Set<String> names, long time, View view) {}

  private final Map<String, Long> changed = new ConcurrentHashMap<>();
  private volatile long now;

  long now() {
    return now;
  }

  /** The names of all that a statement can change. It has to name each, or to depend on it. */
  static Set<String> of(Text text, Command.Define define) {
    Set<String> names = text.tokens.names();
    boolean onObjects =
        define.words().matches("(GRANT|REVOKE).*")
            && names.contains("on")
            && !names.contains("schema")
            && !names.contains("database");
    return HARMLESS.matcher(define.words()).matches()
        ? Set.of()
        : onObjects || NAMED.matcher(define.words()).matches() ? names : Set.of(ALL);
  }

  synchronized void add(Collection<String> names) {
    long next = now + 1;
    if (changed.size() > MOST_NAMES) {
      changed.put(ALL, next);
      changed.keySet().retainAll(Set.of(ALL));
    }
    names.forEach(name -> changed.put(name, next));
    now = names.isEmpty() ? now : next;
  }

  /** Whether everything has changed since a time, or an object with one of these names. */
  boolean touch(Collection<String> names, long since) {
    if (now <= since) {
      return false;
    }
    for (String name : names) {
      if (changed.getOrDefault(name, 0L) > since) {
        return true;
      }
    }
    return changed.getOrDefault(ALL, 0L) > since;
  }

  /** Whether an answer is still right, and right for a transaction. */
  boolean hold(Basis basis, View view) {
    return !touch(basis.names, basis.time)
        && (view == basis.view
            || (!touch(basis.names, view.since) && !touch(basis.names, basis.view.since)));
  }
}
