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
 * @param literal whether somebody wrote it, as opposed to its standing for a privilege
 */
public record Statement(
    String command,
    ObjectId subject,
    List<String> schemas,
    List<Operation> operations,
    boolean literal) {
  /** The same, with one more operation at its end. */
  public Statement and(Operation last) {
    return new Statement(
        command,
        subject,
        schemas,
        Stream.concat(operations.stream(), Stream.of(last)).toList(),
        literal);
  }
}
