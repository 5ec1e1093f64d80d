package io.github.pgintrospect.access;

import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A way to a table's data that takes no grant on the table, and the roles for which it works.
 *
 * @param roles the ordinary roles, and {@link Snapshot#PUBLIC}, that can take it as they are
 * @param afterSetRole a chain of memberships for each other role that can set one of those
 * @param privilege what they use on the object of the first hop
 * @param hops the objects on the way, without the table at its end
 * @param actor the role whose rights count at the end, such as a view's owner; null for their own
 * @param columns the table's columns that it shows or writes; none if it only counts or deletes
 * @param tested the other columns that it uses without showing them, as a view's WHERE clause does
 * @param unfollowed null for a route that was followed to its end. Otherwise sentences that say why
 *     the last hop was not. The route may then lead to anything that the actor can use
 */
public record Route(
    List<String> roles,
    List<List<String>> afterSetRole,
    String privilege,
    List<Hop> hops,
    @Nullable String actor,
    List<String> columns,
    List<String> tested,
    @Nullable String unfollowed) {

  /** Copies the lists. */
  public Route {
    roles = List.copyOf(roles);
    afterSetRole = List.copyOf(afterSetRole);
    hops = List.copyOf(hops);
    columns = List.copyOf(columns);
    tested = List.copyOf(tested);
  }

  /** Returns the way in words, such as {@code SELECT on view s.a > view s.b, as postgres}. */
  public String describe() {
    return privilege
        + " on "
        + hops.stream().map(Hop::toString).collect(Collectors.joining(" > "))
        + (actor == null ? "" : ", as " + SqlText.name(actor));
  }

  /** Returns whether one of its hops is of a kind. */
  public boolean passes(Kind kind) {
    return hops.stream().anyMatch(hop -> hop.kind == kind);
  }

  /** How an object passes access on. Later releases may add to these. */
  public enum Kind {
    /** A view reads or writes what lies beneath it. */
    VIEW,
    /** A materialized view holds a copy. */
    MATERIALIZED_VIEW,
    /** A routine's body runs. */
    ROUTINE,
    /** A statement on a table also acts on its partitions and on the tables that inherit. */
    PARENT,
    /** The rows of a partition, or of a table that inherits, are rows of its parent. */
    CHILD,
    /** A generated column is made from other columns. */
    GENERATED_COLUMN,
    /** A foreign key carries a change on to the table that refers. */
    FOREIGN_KEY,
    /** A trigger runs its routine. */
    TRIGGER,
    /** A column's default calls a routine. */
    DEFAULT,
    /** A rule adds to a statement or replaces it. */
    RULE
  }

  /**
   * One object on the way.
   *
   * @param kind how it passes access on
   * @param object a table, view or routine
   * @param name the name of its foreign key, trigger, rule or column that does so; else empty
   */
  public record Hop(Kind kind, ObjectId object, String name) {

    /** Returns it in words, such as {@code table s.orders, by trigger stamp}. */
    @Override
    public String toString() {
      String words = kind.name().toLowerCase(Locale.ROOT).replace('_', ' ');
      return switch (kind) {
        case VIEW, MATERIALIZED_VIEW, ROUTINE -> words + ' ' + object;
        case PARENT, CHILD -> words + " table " + object;
        case DEFAULT -> object + ", by the default of " + SqlText.name(name);
        case GENERATED_COLUMN, FOREIGN_KEY, TRIGGER, RULE ->
            object + ", by " + words + ' ' + SqlText.name(name);
      };
    }
  }
}
