package io.github.pgintrospect.driver.internal.record;

import io.github.pgintrospect.access.internal.resolve.RoutineFacts;
import io.github.pgintrospect.internal.sql.Tokens;
import io.github.pgintrospect.name.Identifiers;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * One level of the server's call stack: a statement that a routine sends, or a routine. The server
 * gives that stack only as the text of a notice's context.
 *
 * @param text a statement's text, or a routine's name as the server printed it
 */
record Frame(Kind kind, String text) {
  enum Kind {
    STATEMENT,
    /** A routine with its arguments, and with its schema if that was not on the search path. */
    SIGNATURE,
    /** The same, at a statement that is parsed anew each time. */
    DYNAMIC,
    /** A routine's bare name. */
    NAME,
    /** A context in another language than English. */
    UNKNOWN
  }

  private static final Pattern STATEMENT =
      Pattern.compile("(?:SQL|PL/pgSQL) (?:statement|expression|assignment) \"");
  private static final Pattern PLPGSQL =
      Pattern.compile(
          "PL/pgSQL function (inline_code_block|(?:\"[^\"]*\"|[^\"(])++\\(.*\\))( .*)?");
  private static final Pattern OTHER =
      Pattern.compile("(?:SQL|PL/\\w+) (?:function|procedure) \"(.*)\"[^\"]*");
  private static final Pattern NEXT =
      Pattern.compile(
          "(?:SQL|PL/\\w+) (?:statement|function|procedure|expression|assignment|anonymous) .*|COPY .*|parallel worker|while .*|Traceback.*");

  /** The outermost first. */
  static List<Frame> parse(String context) {
    List<Frame> frames = new ArrayList<>();
    List<String> lines = List.of(context.split("\n", -1));
    for (int i = 0; i < lines.size(); i++) {
      String line = lines.get(i);
      Matcher statement = STATEMENT.matcher(line);
      Matcher plpgsql = PLPGSQL.matcher(line);
      Matcher other = OTHER.matcher(line);
      if (statement.lookingAt()) {
        int first = i;
        while (i + 1 < lines.size()
            && !(lines.get(i).endsWith("\"") && NEXT.matcher(lines.get(i + 1)).matches())) {
          i++;
        }
        String text = String.join("\n", lines.subList(first, i + 1));
        if (!text.endsWith("\"")) {
          // The server speaks English, and the routine's language does not.
          return List.of(new Frame(Kind.UNKNOWN, ""));
        }
        frames.add(
            0,
            new Frame(
                Kind.STATEMENT,
                text.substring(statement.end(), Math.max(statement.end(), text.length() - 1))));
      } else if (plpgsql.matches()) {
        boolean dynamic = String.valueOf(plpgsql.group(2)).contains("EXECUTE");
        frames.add(0, new Frame(dynamic ? Kind.DYNAMIC : Kind.SIGNATURE, plpgsql.group(1)));
      } else if (other.matches()) {
        frames.add(0, new Frame(Kind.NAME, other.group(1)));
      } else if (line.contains("SQL") && !line.startsWith("COPY ")) {
        return List.of(new Frame(Kind.UNKNOWN, ""));
      }
    }
    return frames;
  }

  boolean isBlock() {
    return kind != Kind.NAME && text.equals("inline_code_block");
  }

  private Tokens signature() {
    return Text.of(kind == Kind.NAME ? Identifiers.quote(text) : text).tokens;
  }

  /** The routine's bare name. */
  String name() {
    Tokens signature = signature();
    return String.valueOf(signature.at(signature.at(1).is(".") ? 2 : 0).name());
  }

  /** Those of the routines of its name that it may mean. */
  List<RoutineFacts> among(List<RoutineFacts> named, List<String> path) {
    Tokens signature = signature();
    boolean qualified = signature.at(1).is(".");
    List<RoutineFacts> fitting = new ArrayList<>();
    for (RoutineFacts routine : named) {
      boolean plpgsql = routine.language().equals("plpgsql");
      boolean fits =
          kind == Kind.NAME
              ? !plpgsql && !routine.language().equals("internal")
              : plpgsql
                  && types(signature.slice(qualified ? 3 : 1, signature.size()))
                      .equals(types(Tokens.split("(" + routine.id().arguments() + ")").get(0)));
      if (fits && (!qualified || Objects.equals(routine.id().schema(), signature.at(0).name()))) {
        fitting.add(routine);
      }
    }
    // A signature has no schema only if the path, perhaps the routine's own, leads to the routine.
    List<RoutineFacts> visible =
        fitting.stream()
            .filter(routine -> routine.path(path).contains(routine.id().schema()))
            .toList();
    return kind == Kind.NAME || visible.isEmpty() ? fitting : visible;
  }

  private static List<String> types(Tokens arguments) {
    return IntStream.range(0, arguments.size())
        .filter(i -> !arguments.at(i).is(".") && !arguments.at(i + 1).is("."))
        .mapToObj(i -> Objects.requireNonNullElse(arguments.at(i).name(), arguments.at(i).source()))
        .toList();
  }
}
