package io.github.pgintrospect.audit;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.policy.Policy;
import io.github.pgintrospect.testkit.Manual;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Stream;
import org.commonmark.ext.gfm.tables.TablesExtension;
import org.commonmark.node.Heading;
import org.commonmark.node.Image;
import org.commonmark.node.Link;
import org.commonmark.node.Node;
import org.commonmark.parser.Parser;
import org.commonmark.renderer.html.HtmlRenderer;
import org.junit.jupiter.api.Test;

class ManualTest {
  private static final Path README = Path.of("../README.md");

  @Test
  void hasEveryRuleWithItsSeverity() throws IOException {
    Manual.assertGenerated(
        "rules.md",
        Audit.rules().stream()
            .map(
                rule ->
                    "| [`%s`](#%1$s) | %s | %s |\n"
                        .formatted(rule.id(), Words.of(rule.severity()), rule.title()))
            .collect(joining("", "| Rule | At worst | Finds |\n|---|---|---|\n", "")));
    assertThat(Files.readAllLines(Path.of("../docs/reference/rules.md")))
        .containsAll(Audit.rules().stream().map(rule -> "### " + rule.id()).toList());
  }

  @Test
  void itsPolicyFileIsValid() throws IOException {
    String page = Files.readString(Path.of("../docs/reference/policy.md"));
    assertThat(Policy.parse(page.split("```(yaml)?", -1)[1]).acceptances()).hasSize(1);
  }

  @Test
  void noLinkIsDeadAndEveryPageIsLinked() throws IOException {
    List<Path> pages = new ArrayList<>(List.of(README, Path.of("../CONTRIBUTING.md")));
    try (Stream<Path> files = Files.walk(Path.of("../docs"))) {
      files.filter(Files::isRegularFile).forEach(pages::add);
    }
    Set<Path> linked = new HashSet<>();
    for (Path page : pages) {
      for (String link : page.toString().endsWith(".md") ? links(page) : List.<String>of()) {
        String[] parts = link.split("#", 2);
        Path target = parts[0].isEmpty() ? page : page.resolveSibling(parts[0]).normalize();
        assertThat(target).as("%s in %s", link, page).exists();
        if (parts.length > 1) {
          assertThat(anchors(target)).as("%s in %s", link, page).contains(parts[1]);
        }
        if (!target.equals(page)) {
          linked.add(target);
        }
      }
    }
    assertThat(linked).containsAll(pages);
  }

  private static List<String> links(Path page) throws IOException {
    return Stream.concat(
            nodes(page, Link.class).map(Link::getDestination),
            nodes(page, Image.class).map(Image::getDestination))
        .toList();
  }

  /** As GitHub names them. */
  private static List<String> anchors(Path page) throws IOException {
    return nodes(page, Heading.class)
        .map(HtmlRenderer.builder().build()::render)
        .map(html -> html.toLowerCase(Locale.ROOT).replaceAll("<[^>]*>|&\\w+;|[^\\w -]", ""))
        .map(words -> words.replace(' ', '-'))
        .toList();
  }

  private static <T> Stream<T> nodes(Path page, Class<T> kind) throws IOException {
    Parser parser = Parser.builder().extensions(List.of(TablesExtension.create())).build();
    return all(parser.parse(Files.readString(page))).filter(kind::isInstance).map(kind::cast);
  }

  private static Stream<Node> all(Node node) {
    return Stream.concat(
        Stream.of(node),
        Stream.iterate(node.getFirstChild(), child -> child != null, Node::getNext)
            .flatMap(ManualTest::all));
  }
}
