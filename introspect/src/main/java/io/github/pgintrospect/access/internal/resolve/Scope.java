package io.github.pgintrospect.access.internal.resolve;

import java.util.List;

/**
 * What gives the names in a statement their meaning.
 *
 * @param path a search path, in which {@code $user} stands for the role
 * @param withUsage whether the role is taken to have USAGE on the schemas of that path, as one
 *     whose grants are yet to be made
 * @param watched whether the server shows the statements of routines, which are then left out
 */
public record Scope(
    String role, List<String> path, boolean withUsage, boolean watched, Variables variables) {
  /** For a role as it is, and a statement that does not run. */
  Scope(String role, List<String> path, Variables variables) {
    this(role, path, false, false, variables);
  }

  Scope as(String other, List<String> otherPath) {
    return new Scope(other, otherPath, withUsage, watched, variables);
  }

  public List<String> schemas() {
    return path.stream().map(schema -> schema.equals("$user") ? role : schema).toList();
  }

  Scope with(Variables others) {
    return new Scope(role, path, withUsage, watched, others);
  }
}
