package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.audit.internal.text.Words;
import java.util.Collection;
import java.util.List;
import java.util.stream.Stream;

/** The parts of a remedy that a script does not run. */
public final class Remedy {
  private Remedy() {}

  /** Leaves statements to a person, and says what work they would stop. */
  static List<String> wouldStop(String work, List<String> statements) {
    return held("it would stop " + work, statements);
  }

  /** The statements as they are if they stop nothing. */
  static List<String> unlessStopping(Collection<String> work, List<String> statements) {
    return work.isEmpty() ? statements : wouldStop(Words.some(work, 3), statements);
  }

  /** Turns statements into comments. Each keeps its semicolon, which tells it from advice. */
  public static List<String> held(String because, List<String> statements) {
    if (statements.stream().allMatch(Remedy::isComment)) {
      return statements;
    }
    return join(
        List.of("-- Not run, because " + because),
        statements.stream().map(line -> isComment(line) ? line : "-- " + line + ';').toList());
  }

  public static boolean isComment(String line) {
    return line.startsWith("--");
  }

  /** Whether a line is a comment in words, as opposed to a statement that is held back. */
  public static boolean isAdvice(String line) {
    return isComment(line) && !line.endsWith(";");
  }

  static List<String> join(List<String> first, List<String> second) {
    return Stream.concat(first.stream(), second.stream()).toList();
  }
}
