package io.github.pgintrospect.demo;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** One thing that a page of the manual tells its reader to do. */
sealed interface Step {
  /** A block whose introduction ends in "save this as `NAME`:". */
  record Save(String name, String content) implements Step {}

  /** A block of {@code sh}. A block of {@code text} right after it shows its output. */
  record Run(String commands, String shown) implements Step {
    int status() {
      return commands.strip().endsWith("# exits with 1") ? 1 : 0;
    }

    /** Three dots stand for any lines, or within a line for any text. Indentation is ignored. */
    boolean shows(String output) {
      String expected = lines(shown).map(Run::pattern).collect(Collectors.joining());
      return shown.isEmpty()
          || lines(output).map(line -> line + "\n").collect(Collectors.joining()).matches(expected);
    }

    private static Stream<String> lines(String text) {
      return text.lines().map(String::strip).filter(line -> !line.isEmpty());
    }

    private static String pattern(String line) {
      return line.equals("...")
          ? "(?s:.*?)(?<![^\n])"
          : Pattern.quote(line).replace("...", "\\E.*\\Q") + "\n";
    }
  }

  static List<Step> of(Path page) throws IOException {
    List<MatchResult> blocks =
        Pattern.compile("(?ms)(.*?)^```(\\w*)\n(.*?)^```$")
            .matcher(Files.readString(page))
            .results()
            .toList();
    List<Step> steps = new ArrayList<>();
    for (MatchResult block : blocks) {
      Matcher save = Pattern.compile("(?i)save this as `([^`]+)`:\\s*\\z").matcher(block.group(1));
      if (save.find()) {
        steps.add(new Save(save.group(1), block.group(3)));
      } else if (block.group(2).equals("sh")) {
        steps.add(new Run(block.group(3), ""));
      } else if (block.group(2).equals("text")) {
        Run last = (Run) steps.remove(steps.size() - 1);
        steps.add(new Run(last.commands(), block.group(3)));
      }
    }
    return steps;
  }
}
