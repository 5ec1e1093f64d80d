package io.github.pgintrospect.audit.policy.internal;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.name.internal.TypedName;
import io.github.pgintrospect.name.internal.Wildcard;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A dotted SQL name in which {@code *} outside double quotes stands for any text.
 *
 * @param parts one for each level: schema, object, column
 * @param arguments a routine's argument types, or null for every overload
 */
record NamePattern(List<Wildcard> parts, @Nullable String arguments) {
  /** The least specificity of a name with no wildcard. */
  static final int EXACT = 1 << 24;

  /**
   * Reads a pattern. A name of one part, such as a parameter's, may have dots in it.
   *
   * @throws IllegalArgumentException if it is malformed or has another number of parts
   */
  static NamePattern parse(String text, Section section) {
    TypedName name =
        section == Section.ROUTINES ? TypedName.parse(text) : TypedName.withoutArguments(text);
    List<Wildcard> parts = name.patterns(section.depth() > 1);
    if (parts.size() != section.depth()) {
      String form = List.of("name", "schema.name", "schema.table.column").get(section.depth() - 1);
      throw new IllegalArgumentException("expected " + form + ", but got " + text);
    }
    if (section == Section.COLUMNS && !parts.get(2).isExact()) {
      throw new IllegalArgumentException(
          "a column takes no wildcard; for every column, list the table under tables");
    }
    return new NamePattern(parts, name.arguments());
  }

  /** Whether an object fits. For a pattern of columns, whether a table does. */
  boolean matches(ObjectId id) {
    String schema = id.schema();
    String types = id.arguments();
    return (schema == null || parts.get(0).matches(schema))
        && parts.get(schema == null ? 0 : 1).matches(id.name())
        && (arguments == null || (types != null && arguments.equals(TypedName.types(types))));
  }

  /** The name at a level, or null if it has a wildcard. */
  @Nullable String exact(int level) {
    return parts.get(level).isExact() ? parts.get(level).pieces().get(0) : null;
  }

  /** Of two patterns that match, the higher one decides: an exact name, else the longer text. */
  int specificity() {
    int literal = parts.stream().flatMap(p -> p.pieces().stream()).mapToInt(String::length).sum();
    boolean exact = parts.stream().allMatch(Wildcard::isExact);
    return (exact ? EXACT : 0) + 2 * literal + (arguments == null ? 0 : 1);
  }
}
