package io.github.pgintrospect.access;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a statement on a table or view depends on, apart from the grants on it.
 *
 * @param columns the names of its columns, in order
 * @param writesTo the relation to which a simple view passes writes on; else null
 * @param insteadOf the commands that its INSTEAD triggers and rules take over
 * @param dependencies the routines that its definition calls, and what its policies read
 * @param behavior all that a statement sets off; null if that was not read, as in a report of
 *     version 1
 */
public record RelationStructure(
    List<String> columns,
    @Nullable ObjectId writesTo,
    List<String> insteadOf,
    List<Dependency> dependencies,
    @Nullable RelationBehavior behavior) {
  /** Copies the lists. */
  public RelationStructure {
    columns = List.copyOf(columns);
    insteadOf = List.copyOf(insteadOf);
    dependencies = List.copyOf(dependencies);
  }

  /** Makes a structure without a behavior. */
  public RelationStructure(
      List<String> columns,
      @Nullable ObjectId writesTo,
      List<String> insteadOf,
      List<Dependency> dependencies) {
    this(columns, writesTo, insteadOf, dependencies, null);
  }

  /** A part of a relation's definition that runs with a statement. */
  public enum Part {
    /** A view's query. */
    QUERY,
    /** A column's default. */
    DEFAULT,
    /** A policy's USING expression. */
    POLICY_USING,
    /** A policy's WITH CHECK expression. */
    POLICY_CHECK
  }

  /**
   * Something that a part of the definition names.
   *
   * @param part the sort of part
   * @param name the name of its column or policy; empty for a view's query
   * @param object a routine that is not built in, or for a policy also a table or column
   */
  public record Dependency(Part part, String name, ObjectId object) {}
}
