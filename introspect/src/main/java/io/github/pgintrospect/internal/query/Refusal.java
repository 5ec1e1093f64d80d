package io.github.pgintrospect.internal.query;

import java.lang.StackWalker.StackFrame;
import java.sql.SQLFeatureNotSupportedException;
import java.util.regex.Pattern;

/** The one answer to all that a server with only the core helpers cannot be asked. */
final class Refusal {
  /** Each family of the API, such as Tables, is implemented by a class such as CatalogTables. */
  private static final Pattern FAMILY =
      Pattern.compile("io\\.github\\.pgintrospect\\.\\w+\\.internal\\.Catalog(?=\\w+$)");

  private Refusal() {}

  /**
   * Names the method that the application called. Taking it from the stack costs the servers that
   * refuse nothing no time, and no new method can forget to name itself.
   */
  static SQLFeatureNotSupportedException ofCurrentCall(int version) {
    return StackWalker.getInstance()
        .walk(
            frames ->
                frames
                    .filter(frame -> FAMILY.matcher(frame.getClassName()).lookingAt())
                    .reduce((inner, outer) -> outer))
        .map(frame -> Feature.WHOLE_API.refusal(name(frame), version))
        .orElseGet(() -> Feature.WHOLE_API.refusal(version));
  }

  private static String name(StackFrame frame) {
    return FAMILY.matcher(frame.getClassName()).replaceFirst("") + "." + frame.getMethodName();
  }
}
