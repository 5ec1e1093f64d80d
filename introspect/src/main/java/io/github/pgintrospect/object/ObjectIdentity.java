package io.github.pgintrospect.object;

import java.util.List;
import java.util.Optional;

/**
 * What the server calls an object.
 *
 * @param type the server's word for its kind, such as {@code table} or {@code table column}
 * @param schema its schema as SQL text, if it has one
 * @param name its name as SQL text, if that and the schema identify it
 * @param identity its whole name as SQL text, which no search path or language changes
 * @param description a phrase for people, in the server's language, from {@code pg_describe_object}
 * @param names the exact names that {@link DatabaseObjects#address(String, List, List)} takes
 * @param arguments the arguments that it takes
 */
public record ObjectIdentity(
    String type,
    Optional<String> schema,
    Optional<String> name,
    String identity,
    String description,
    List<String> names,
    List<String> arguments) {

  /** Copies the lists. */
  public ObjectIdentity {
    names = List.copyOf(names);
    arguments = List.copyOf(arguments);
  }
}
