package io.github.pgintrospect.audit.policy.internal;

import io.github.pgintrospect.audit.internal.text.Printable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import org.snakeyaml.engine.v2.api.LoadSettings;
import org.snakeyaml.engine.v2.composer.Composer;
import org.snakeyaml.engine.v2.events.AliasEvent;
import org.snakeyaml.engine.v2.events.CollectionEndEvent;
import org.snakeyaml.engine.v2.events.CollectionStartEvent;
import org.snakeyaml.engine.v2.events.Event;
import org.snakeyaml.engine.v2.exceptions.Mark;
import org.snakeyaml.engine.v2.exceptions.MarkedYamlEngineException;
import org.snakeyaml.engine.v2.exceptions.ReaderException;
import org.snakeyaml.engine.v2.exceptions.YamlEngineException;
import org.snakeyaml.engine.v2.nodes.MappingNode;
import org.snakeyaml.engine.v2.nodes.Node;
import org.snakeyaml.engine.v2.nodes.NodeTuple;
import org.snakeyaml.engine.v2.nodes.ScalarNode;
import org.snakeyaml.engine.v2.nodes.SequenceNode;
import org.snakeyaml.engine.v2.parser.ParserImpl;
import org.snakeyaml.engine.v2.scanner.StreamReader;

/**
 * A YAML value with its line. Every scalar stays text, so that a role may be called {@code no},
 * {@code null} or {@code 007}.
 */
final class Yaml {
  static final int MAX_DEPTH = 16;
  static final int MAX_ALIASES = 1000;
  static final int MAX_VALUES = 2_000_000;

  private static final Pattern PLAIN = Pattern.compile("[A-Za-z_][\\w.*$-]*");
  private static final Pattern TYPED = Pattern.compile("(?i)y|n|yes|no|on|off|true|false|null");

  /** A key of a mapping, and its value. */
  record Entry(Yaml key, Yaml value) {}

  private static final class Document {
    final String source;
    int values;

    Document(String source) {
      this.source = source;
    }
  }

  private final Document document;
  private final Node node;

  private Yaml(Document document, Node node) throws IOException {
    this.document = document;
    this.node = node;
    // An alias is counted each time it is followed, which is what bounds the work.
    if (++document.values > MAX_VALUES) {
      throw error("more than " + MAX_VALUES + " values, counting what aliases repeat");
    }
  }

  static Yaml parse(String source, String text) throws IOException {
    LoadSettings settings =
        LoadSettings.builder()
            .setCodePointLimit(Integer.MAX_VALUE)
            .setMaxAliasesForCollections(MAX_ALIASES)
            // The scanner copies its window at each refill, so a small one is quadratic.
            .setBufferSize(text.length() + 1)
            .build();
    try {
      checkLimits(source, () -> new ParserImpl(settings, new StreamReader(settings, text)));
      Node root =
          new Composer(settings, new ParserImpl(settings, new StreamReader(settings, text)))
              .getSingleNode()
              .orElseThrow(() -> new IOException(source + ": the policy file is empty"));
      return new Yaml(new Document(source), root);
    } catch (MarkedYamlEngineException e) {
      int line = line(e.getProblemMark());
      String content = text.lines().skip(line - 1L).findFirst().orElse("");
      String hint =
          content.matches("[\\s-]*[*\"].*|.*[\\[,:]\\s*\\*.*")
              ? "; a pattern that starts with * or \" needs 'single quotes' around it"
              : "";
      if (text.lines().limit(line).anyMatch(earlier -> earlier.matches("(\\s*|.*:)\u00A0.*"))) {
        hint = "; YAML does not take a no-break space for a space";
      }
      String context = Objects.requireNonNullElse(e.getContext(), "");
      int start = line(e.getContextMark());
      String from =
          context.isEmpty() || start == line ? "" : " (" + context + " from line " + start + ")";
      throw new IOException(source + ":" + line + ": not YAML: " + e.getProblem() + from + hint, e);
    } catch (ReaderException e) {
      String character = Character.toString(e.getCodePoint());
      long line = text.substring(0, text.indexOf(character) + 1).lines().count();
      throw new IOException(
          source + ":" + line + ": YAML does not allow " + Printable.text(character), e);
    } catch (YamlEngineException e) {
      throw new IOException(source + ": not YAML: " + e.getMessage(), e);
    }
  }

  /** Runs before composing, which recurses. */
  private static void checkLimits(String source, Iterable<Event> events) throws IOException {
    int depth = 0;
    int aliases = 0;
    for (Event event : events) {
      depth += event instanceof CollectionStartEvent ? 1 : 0;
      depth -= event instanceof CollectionEndEvent ? 1 : 0;
      aliases += event instanceof AliasEvent ? 1 : 0;
      if (depth > MAX_DEPTH || aliases > MAX_ALIASES) {
        String limit =
            depth > MAX_DEPTH ? MAX_DEPTH + " levels of nesting" : MAX_ALIASES + " aliases";
        throw new IOException(source + ":" + line(event.getStartMark()) + ": more than " + limit);
      }
    }
  }

  /** Returns text as a scalar that every YAML reader takes for that text. */
  static String quote(String text) {
    if (PLAIN.matcher(text).matches() && !TYPED.matcher(text).matches()) {
      return text;
    }
    if (text.codePoints().noneMatch(Yaml::needsEscape)) {
      return "'" + text.replace("'", "''") + "'";
    }
    StringBuilder quoted = new StringBuilder("\"");
    for (int c : text.replace("\\", "\\\\").replace("\"", "\\\"").codePoints().toArray()) {
      quoted.append(
          needsEscape(c) ? String.format(Locale.ROOT, "\\U%08X", c) : Character.toString(c));
    }
    return quoted.append('"').toString();
  }

  /** Returns words that need no quotes as one value. */
  static String oneOrList(List<String> words) {
    return words.size() == 1 ? words.get(0) : words.toString();
  }

  private static boolean needsEscape(int c) {
    return Printable.isInvisible(c) || c == 0xFFFE || c == 0xFFFF;
  }

  private static int line(Optional<Mark> mark) {
    return mark.map(known -> known.getLine() + 1).orElse(1);
  }

  Node node() {
    return node;
  }

  int line() {
    return line(node.getStartMark());
  }

  IOException error(String message) {
    return error(line(), message);
  }

  IOException error(int line, String message) {
    return new IOException(document.source + ":" + line + ": " + message);
  }

  private boolean isBlank() {
    return node instanceof ScalarNode scalar && scalar.isPlain() && scalar.getValue().isEmpty();
  }

  String text(String expected) throws IOException {
    if (node instanceof ScalarNode scalar && !scalar.getValue().isEmpty()) {
      return scalar.getValue();
    }
    throw error("expected " + expected);
  }

  /** The items of a list. A single value counts as a list of one, and no value as an empty one. */
  List<Yaml> items() throws IOException {
    if (!(node instanceof SequenceNode sequence)) {
      return isBlank() ? List.of() : List.of(this);
    }
    List<Yaml> items = new ArrayList<>();
    for (Node item : sequence.getValue()) {
      items.add(new Yaml(document, item));
    }
    return items;
  }

  /** The entries of a mapping by key, in the order of the file. */
  Map<String, Entry> entries(String expected) throws IOException {
    Map<String, Entry> entries = new LinkedHashMap<>();
    if (isBlank()) {
      return entries;
    }
    if (!(node instanceof MappingNode mapping)) {
      throw error("expected " + expected);
    }
    for (NodeTuple tuple : mapping.getValue()) {
      Yaml key = new Yaml(document, tuple.getKeyNode());
      String name = key.text("a name as the key");
      Entry first = entries.put(name, new Entry(key, new Yaml(document, tuple.getValueNode())));
      if (first != null) {
        throw key.error("duplicate key \"" + name + "\", first on line " + first.key().line());
      }
    }
    return entries;
  }

  /** The values of a mapping that may have only the given keys. */
  Map<String, Yaml> fields(Collection<String> keys) throws IOException {
    String known = String.join(", ", keys);
    Map<String, Yaml> fields = new LinkedHashMap<>();
    for (var entry : entries("a mapping with the keys " + known).entrySet()) {
      if (!keys.contains(entry.getKey())) {
        throw entry
            .getValue()
            .key()
            .error("unknown key \"" + entry.getKey() + "\"; expected one of " + known);
      }
      fields.put(entry.getKey(), entry.getValue().value());
    }
    return fields;
  }
}
