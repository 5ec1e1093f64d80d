package io.github.pgintrospect.audit.policy.internal;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.audit.internal.text.Wildcard;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * A dotted SQL name in which {@code *} outside double quotes stands for any text.
 *
 * @param parts one for each level: schema, object, column
 * @param arguments a routine's argument types, or null for every overload
 */
record NamePattern(List<Wildcard> parts, @Nullable String arguments) {
  /**
   * Reads a pattern. A name of one part, such as a parameter's, may have dots in it.
   *
   * @throws IllegalArgumentException if it is malformed or has another number of parts
   */
  static NamePattern parse(String text, Section section) {
    List<Wildcard> parts = new ArrayList<>();
    List<String> pieces = new ArrayList<>();
    StringBuilder piece = new StringBuilder();
    String arguments = null;
    boolean quoted = false;
    for (int i = 0; i < text.length() && arguments == null; i++) {
      char c = text.charAt(i);
      if (quoted && text.startsWith("\"\"", i)) {
        piece.append(text.charAt(i++));
      } else if (c == '"') {
        quoted = !quoted;
      } else if (quoted) {
        piece.append(c);
      } else if (c == '(' && section == Section.ROUTINES && text.endsWith(")")) {
        arguments = normalize(text.substring(i + 1, text.length() - 1));
      } else if (c == '*' || (c == '.' && section.depth() > 1)) {
        pieces.add(piece.toString());
        piece.setLength(0);
        if (c == '.') {
          parts.add(new Wildcard(pieces));
          pieces.clear();
        }
      } else {
        piece.append(c >= 'A' && c <= 'Z' ? (char) (c + ('a' - 'A')) : c);
      }
    }
    pieces.add(piece.toString());
    parts.add(new Wildcard(pieces));
    if (quoted || parts.size() != section.depth()) {
      String form = List.of("name", "schema.name", "schema.table.column").get(section.depth() - 1);
      throw new IllegalArgumentException(
          quoted
              ? text + " has an unclosed double quote"
              : "expected " + form + ", but got " + text);
    }
    if (section == Section.COLUMNS && !parts.get(2).isExact()) {
      throw new IllegalArgumentException(
          "a column takes no wildcard; for every column, list the table under tables");
    }
    return new NamePattern(List.copyOf(parts), arguments);
  }

  /** Drops the spacing and letter case that do not tell two lists of types apart. */
  static String normalize(String arguments) {
    String[] pieces = arguments.strip().split("\"", -1);
    for (int i = 0; i < pieces.length; i += 2) {
      pieces[i] =
          pieces[i].toLowerCase(Locale.ROOT).replaceAll("\\s+", " ").replaceAll(" ?, ?", ",");
    }
    return String.join("\"", pieces);
  }

  /** Whether an object fits. For a pattern of columns, whether a table does. */
  boolean matches(ObjectId id) {
    String schema = id.schema();
    String types = id.arguments();
    return (schema == null || parts.get(0).matches(schema))
        && parts.get(schema == null ? 0 : 1).matches(id.name())
        && (arguments == null || (types != null && arguments.equals(normalize(types))));
  }

  /** The name at a level, or null if it has a wildcard. */
  @Nullable String exact(int level) {
    return parts.get(level).isExact() ? parts.get(level).pieces().get(0) : null;
  }

  /** Of two patterns that match, the higher one decides: an exact name, else the longer text. */
  int specificity() {
    int literal = parts.stream().flatMap(p -> p.pieces().stream()).mapToInt(String::length).sum();
    boolean exact = parts.stream().allMatch(Wildcard::isExact);
    return (exact ? 1 << 24 : 0) + 2 * literal + (arguments == null ? 0 : 1);
  }
}
