package io.github.pgintrospect.access.internal.tree;

import io.github.pgintrospect.access.ObjectId;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What the OIDs in trees stand for.
 *
 * @param sequences what the {@linkplain References#lateName late names} stand for
 */
public record Dictionary(
    Map<Long, Relation> relations,
    Map<Long, Routine> routines,
    Map<Long, Type> types,
    Map<String, ObjectId> sequences) {
  public Dictionary() {
    this(new HashMap<>(), new HashMap<>(), new HashMap<>(), new HashMap<>());
  }

  /**
   * A table, view or sequence.
   *
   * @param computes whether reading a column can run something, as in a view
   * @param slots the names of its columns by their numbers, with an empty one for a dropped column
   */
  public record Relation(ObjectId id, boolean computes, List<String> slots) {
    private static final List<String> SYSTEM_COLUMNS =
        List.of("ctid", "xmin", "cmin", "xmax", "cmax", "tableoid");

    public List<String> columns() {
      return slots.contains("") ? slots.stream().filter(name -> !name.isEmpty()).toList() : slots;
    }

    /** The number 0 stands for the whole row, and a negative one for a system column. */
    public List<String> columns(long number) {
      if (number > slots.size() || -number > SYSTEM_COLUMNS.size()) {
        throw new Node.UnknownShape("a column that was added meanwhile");
      }
      return number == 0
          ? columns()
          : List.of(
              number > 0 ? slots.get((int) number - 1) : SYSTEM_COLUMNS.get(-1 - (int) number));
    }
  }

  /**
   * A routine.
   *
   * @param guarded whether it has an ACL to check, as a built-in one usually has not
   * @param opaque whether it can need more than EXECUTE
   * @param volatileResult whether the server computes it even where nothing uses the result
   * @param inputs the number of its input parameters
   * @param defaults the values of the last of those, for a call that leaves them out
   */
  public record Routine(
      ObjectId id,
      boolean guarded,
      boolean opaque,
      boolean volatileResult,
      int inputs,
      List<Node> defaults) {}

  /**
   * A type that is not built in.
   *
   * @param checks the constraints of a domain, and of those that it is based on
   * @param innerChecks those of the domains of its elements, fields or bounds, to any depth
   * @param byDefault a domain's default
   */
  public record Type(
      ObjectId id, List<Node> checks, List<Node> innerChecks, @Nullable Node byDefault) {}

  Relation relation(long oid) {
    Relation relation = relations.get(oid);
    if (relation == null) {
      throw new Node.UnknownShape(
          "a table that was made or dropped meanwhile, or whose columns this role may not read");
    }
    return relation;
  }
}
