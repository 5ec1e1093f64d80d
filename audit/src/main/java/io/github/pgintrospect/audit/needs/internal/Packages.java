package io.github.pgintrospect.audit.needs.internal;

import io.github.pgintrospect.name.internal.Wildcard;
import java.util.List;

/** Java packages or classes as a user names them, each with all that is beneath it. */
public final class Packages {
  private final List<Wildcard> patterns;

  /** Throws IllegalArgumentException for what is no name. In a name, {@code *} is any text. */
  public Packages(List<String> names) {
    patterns = names.stream().map(Packages::pattern).toList();
  }

  private static Wildcard pattern(String name) {
    if (!name.matches("[\\p{javaJavaIdentifierPart}*]+(\\.[\\p{javaJavaIdentifierPart}*]+)*")) {
      throw new IllegalArgumentException("\"" + name + "\" is not the name of a package or class");
    }
    return Wildcard.of(name.replace('$', '.') + ".*");
  }

  /** Takes the name of a class, which a method and a line may follow. */
  public boolean contain(String code) {
    return fit(code) >= 0;
  }

  /** Returns the length of the longest name that fits a class, or -1. */
  public int fit(String code) {
    String dotted = code.replace('$', '.') + ".";
    return patterns.stream()
        .filter(pattern -> pattern.matches(dotted))
        .mapToInt(pattern -> String.join("", pattern.pieces()).length())
        .max()
        .orElse(-1);
  }
}
