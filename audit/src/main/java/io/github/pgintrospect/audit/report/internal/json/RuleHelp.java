package io.github.pgintrospect.audit.report.internal.json;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.pgintrospect.audit.RuleDescription;
import java.io.IOException;
import java.io.InputStream;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Each rule's section of the manual, which the build copies from docs/reference/rules.md to this
 * package.
 */
final class RuleHelp {
  /** Code scanning takes no longer description. */
  private static final int LONGEST_DESCRIPTION = 1024;

  private final Map<String, String> sections = new HashMap<>();

  RuleHelp() throws IOException {
    try (InputStream in = RuleHelp.class.getResourceAsStream("rules.md")) {
      String manual = in == null ? "" : new String(in.readAllBytes(), UTF_8);
      // Links between the manual's pages would lead nowhere on a dashboard.
      String unlinked = manual.replace("\r\n", "\n").replaceAll("\\[([^]]+)]\\([^)]+\\)", "$1");
      for (String section : unlinked.split("(?m)^#+ ", -1)) {
        String[] headingAndBody = section.split("\n", 2);
        sections.put(headingAndBody[0], headingAndBody[headingAndBody.length - 1].strip());
      }
    }
  }

  /** The title, and the first paragraph that is no example, table or remedy. */
  String description(RuleDescription rule) {
    String title = rule.title() + ".";
    return Stream.of(section(rule).replaceAll("(?s)```.*?```", "").split("\n\n+", -1))
        .map(paragraph -> paragraph.strip().replace('\n', ' '))
        .filter(paragraph -> !paragraph.matches("|(\\||\\*\\*).*"))
        .map(paragraph -> title + " " + plain(paragraph))
        .filter(description -> description.length() <= LONGEST_DESCRIPTION)
        .findFirst()
        .orElse(title);
  }

  /** The title, an example, when it is reported, and the remedy. */
  String markdown(RuleDescription rule) {
    return (rule.title() + ".\n\n" + section(rule)).strip();
  }

  String text(RuleDescription rule) {
    return plain(markdown(rule));
  }

  private String section(RuleDescription rule) {
    return sections.getOrDefault(rule.id(), "");
  }

  private static String plain(String markdown) {
    return markdown.replaceAll("(?m)^```.*\n?|`|\\*\\*", "");
  }
}
