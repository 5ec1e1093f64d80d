package io.github.pgintrospect.audit.policy.internal;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.snakeyaml.engine.v2.common.FlowStyle;
import org.snakeyaml.engine.v2.nodes.CollectionNode;
import org.snakeyaml.engine.v2.nodes.MappingNode;
import org.snakeyaml.engine.v2.nodes.Node;
import org.snakeyaml.engine.v2.nodes.NodeTuple;
import org.snakeyaml.engine.v2.nodes.ScalarNode;
import org.snakeyaml.engine.v2.nodes.SequenceNode;

/**
 * Keys and words to put into a YAML mapping. They are spliced into its text, because writing the
 * document anew would lose the author's comments, quotes and layout.
 */
final class YamlPatch {
  /** A mapping has children, and a list has words. */
  private final SortedMap<String, YamlPatch> children;

  private final List<String> words = new ArrayList<>();
  private final Comparator<String> order;

  YamlPatch(Comparator<String> order) {
    this.order = order;
    children = new TreeMap<>(order);
  }

  YamlPatch under(String key, Comparator<String> orderInside) {
    return children.computeIfAbsent(key, unused -> new YamlPatch(orderInside));
  }

  /** Makes the value of a key a list of the words that it had, and one more. */
  void add(String key, List<String> had, String word, Comparator<String> orderInside) {
    List<String> list = under(key, orderInside).words;
    had.stream().filter(each -> !list.contains(each)).forEach(list::add);
    if (!list.contains(word)) {
      list.add(word);
    }
    list.sort(orderInside);
  }

  List<String> lines() {
    List<String> lines = new ArrayList<>();
    children.forEach((key, child) -> lines.addAll(child.lines(key)));
    return lines;
  }

  private List<String> lines(String key) {
    List<String> lines = new ArrayList<>();
    lines.add(Yaml.quote(key) + ":" + (children.isEmpty() ? " " + flow() : ""));
    lines().forEach(line -> lines.add("  " + line));
    return lines;
  }

  private String flow() {
    return words.isEmpty()
        ? children.entrySet().stream()
            .map(child -> Yaml.quote(child.getKey()) + ": " + child.getValue().flow())
            .collect(Collectors.joining(", ", "{", "}"))
        : words.toString();
  }

  String applyTo(String text, Yaml root) throws IOException {
    Splices splices = new Splices(text, root);
    splices.mapping(this, (MappingNode) root.node());
    return splices.apply();
  }

  private static final class Splices {
    private record Splice(int from, int to, String text) {}

    /** The parser counts code points. */
    private final int[] text;

    private final String newLine;
    private final Yaml root;
    private final List<Splice> all = new ArrayList<>();

    Splices(String text, Yaml root) {
      this.text = text.codePoints().toArray();
      this.root = root;
      newLine = text.contains("\r\n") ? "\r\n" : "\n";
    }

    /** Where two start at one place, the one that is deeper in the document was made first. */
    String apply() {
      all.sort(Comparator.comparingInt(Splice::from));
      StringBuilder result = new StringBuilder();
      int done = 0;
      for (Splice splice : all) {
        result.append(between(done, splice.from)).append(splice.text);
        done = splice.to;
      }
      return result.append(between(done, text.length)).toString();
    }

    void mapping(YamlPatch patch, MappingNode mapping) throws IOException {
      List<NodeTuple> entries = mapping.getValue();
      SortedMap<String, YamlPatch> absent = new TreeMap<>(patch.children);
      for (NodeTuple entry : entries) {
        YamlPatch child = absent.remove(key(entry));
        if (child != null) {
          value(child, entry, isFlow(mapping));
        }
      }
      for (Map.Entry<String, YamlPatch> child : absent.entrySet()) {
        String key = child.getKey();
        int next = 0;
        while (next < entries.size() && patch.order.compare(key(entries.get(next)), key) < 0) {
          next++;
        }
        int last = entries.size() - 1;
        if (isFlow(mapping)) {
          insert(end(entries.get(last)), ", " + Yaml.quote(key) + ": " + child.getValue().flow());
        } else {
          // A comment above a key belongs to that key, and so stays with it.
          int after =
              next == 0 && !mapping.equals(root.node())
                  ? endOfCodeBefore(start(entries.get(0).getKeyNode()))
                  : end(entries.get(next == 0 ? last : next - 1));
          insertLines(after, column(entries.get(0).getKeyNode()), child.getValue().lines(key));
        }
      }
    }

    private void value(YamlPatch patch, NodeTuple entry, boolean inFlow) throws IOException {
      Node value = entry.getValueNode();
      if (value.getAnchor().isPresent()) {
        throw root.error(
            entry.getKeyNode().getStartMark().orElseThrow().getLine() + 1,
            key(entry) + " has an anchor or an alias, so adding to it could give other roles more");
      }
      boolean blank = value instanceof ScalarNode scalar && scalar.getValue().isEmpty();
      if (value instanceof MappingNode mapping && !mapping.getValue().isEmpty()) {
        mapping(patch, mapping);
      } else if (value instanceof SequenceNode list
          && !list.getValue().isEmpty()
          && (!isFlow(list) || between(start(list), end(list)).contains("#"))) {
        append(patch.words, list);
      } else if (!patch.words.isEmpty() || inFlow) {
        all.add(new Splice(start(value), end(value), (blank ? " " : "") + patch.flow()));
      } else if (!patch.children.isEmpty()) {
        int from = start(value);
        while (text[from - 1] == ' ') {
          from--;
        }
        all.add(new Splice(from, end(value), ""));
        insertLines(end(value), column(entry.getKeyNode()) + 2, patch.lines());
      }
    }

    /** For a list whose items may have comments. */
    private void append(List<String> words, SequenceNode list) {
      List<String> had =
          list.getValue().stream().map(item -> Yaml.quote(((ScalarNode) item).getValue())).toList();
      int end = end(list.getValue().get(had.size() - 1));
      for (String word : words) {
        if (had.stream()
            .noneMatch(each -> each.replace("'", "").equalsIgnoreCase(word.replace("'", "")))) {
          if (isFlow(list)) {
            insert(end, ", " + word);
          } else {
            insertLines(end, column(list), List.of("- " + word));
          }
        }
      }
    }

    private void insert(int at, String inserted) {
      all.add(new Splice(at, at, inserted));
    }

    /** Puts them below the line that holds a place. */
    private void insertLines(int place, int indent, List<String> lines) {
      int at = place;
      while (at < text.length && text[at] != '\n' && text[at] != '\r') {
        at++;
      }
      String start = newLine + " ".repeat(indent);
      insert(at, start + String.join(start, lines));
    }

    /** Returns a place in the nearest line above that is neither blank nor a comment. */
    private int endOfCodeBefore(int place) {
      int end = startOfLine(place) - 1;
      while (between(startOfLine(end), end).strip().matches("(?s)(#.*)?")) {
        end = startOfLine(end) - 1;
      }
      return startOfLine(end);
    }

    private int startOfLine(int place) {
      int at = place;
      while (at > 0 && text[at - 1] != '\n') {
        at--;
      }
      return at;
    }

    private String between(int from, int to) {
      return new String(text, from, to - from);
    }

    /** An alias has the place of its anchor, which is earlier. */
    private int end(NodeTuple entry) {
      return Math.max(end(entry.getKeyNode()), end(entry.getValueNode()));
    }

    /** The parser ends a block at the next key, after any comments on that. */
    private int end(Node node) {
      if (node instanceof MappingNode mapping && !isFlow(mapping)) {
        return end(mapping.getValue().get(mapping.getValue().size() - 1));
      } else if (node instanceof SequenceNode list && !isFlow(list)) {
        return list.getValue().stream().mapToInt(this::end).max().orElseThrow();
      }
      int end = node.getEndMark().orElseThrow().getIndex();
      while (end > start(node) && Character.isWhitespace(text[end - 1])) {
        end--;
      }
      return end;
    }

    private static int start(Node node) {
      return node.getStartMark().orElseThrow().getIndex();
    }

    private static int column(Node node) {
      return node.getStartMark().orElseThrow().getColumn();
    }

    private static boolean isFlow(CollectionNode<?> node) {
      return node.getFlowStyle() == FlowStyle.FLOW;
    }

    private static String key(NodeTuple entry) {
      return ((ScalarNode) entry.getKeyNode()).getValue();
    }
  }
}
