package io.github.pgintrospect.access.internal.trace;

import io.github.pgintrospect.access.ObjectId;
import java.util.List;
import java.util.stream.Stream;

/**
 * What a statement does, by the names of objects.
 *
 * @param command its keyword, or the privilege that it stands for
 * @param subject the object that it is mainly about; the database if it names none
 * @param schemas the schemas in which it looks names up
 * @param path the search path under which it runs, and so its routines
 * @param literal whether somebody wrote it, as opposed to its standing for a privilege
 */
public record Statement(
    String command,
    ObjectId subject,
    List<String> schemas,
    List<Operation> operations,
    boolean literal,
    List<String> path) {
  /** For one whose routines are not followed. */
  public Statement(
      String command,
      ObjectId subject,
      List<String> schemas,
      List<Operation> operations,
      boolean literal) {
    this(command, subject, schemas, operations, literal, List.of());
  }

  /** The same, doing something else. */
  public Statement with(List<Operation> others) {
    return new Statement(command, subject, schemas, others, literal, path);
  }

  /** The same, under a search path. */
  public Statement on(List<String> otherPath) {
    return new Statement(command, subject, schemas, operations, literal, otherPath);
  }

  /** The same, after something else. */
  public Statement after(List<Operation> first) {
    return with(Stream.concat(first.stream(), operations.stream()).toList());
  }

  /** The same, with one more operation at its end. */
  public Statement and(Operation last) {
    return with(Stream.concat(operations.stream(), Stream.of(last)).toList());
  }
}
