package io.github.pgintrospect.access.internal.tree;

import java.util.AbstractMap;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A part of a tree as the server prints it: <code>{TYPE :field value ...}</code>, a list in
 * parentheses, or a single word. Nodes are equal only to themselves, and equal words of one tree
 * may share a node.
 */
public final class Node {
  /** What the server prints as {@code <>}, and the value of a field that is not there. */
  static final Node NIL = new Node("", Map.of(), List.of());

  /** The tree has a form that this release does not know. */
  public static final class UnknownShape extends RuntimeException {
    private static final long serialVersionUID = 1L;

    UnknownShape(String what) {
      super(what, null, false, false);
    }
  }

  private final String word;
  private final Map<String, Node> fields;
  private final List<Node> items;

  private Node(String word, Map<String, Node> fields, List<Node> items) {
    this.word = word;
    this.fields = fields;
    this.items = items;
  }

  /** Reads a {@code pg_node_tree}, or the detail of the server's notice about a parse tree. */
  public static Node parse(String text) {
    return new Parser(text).value(0);
  }

  /** The type of a node with fields, and else the word. */
  String word() {
    return word;
  }

  boolean is(String type) {
    return hasFields() && word.equals(type);
  }

  boolean hasFields() {
    return !fields.isEmpty();
  }

  Map<String, Node> fields() {
    return fields;
  }

  List<Node> items() {
    return items;
  }

  /** The item of a list that the server numbers from 1. */
  Node item(long number) {
    if (number < 1 || number > items.size()) {
      throw new UnknownShape("a list without item " + number);
    }
    return items.get((int) number - 1);
  }

  Node get(String field) {
    return fields.getOrDefault(field, NIL);
  }

  boolean has(String field) {
    return get(field) != NIL;
  }

  boolean flag(String field) {
    return get(field).word.equals("true");
  }

  long number(String field) {
    return get(field).number();
  }

  long number() {
    try {
      return Long.parseLong(word);
    } catch (NumberFormatException e) {
      throw new UnknownShape("a node without a number that is expected");
    }
  }

  /** The bytes of a constant, printed as their count and then {@code [ 1 0 0 0 ]}. */
  byte[] datum() {
    List<Node> words = get("constvalue").items;
    byte[] bytes = new byte[Math.max(0, words.size() - 3)];
    for (int i = 0; i < bytes.length; i++) {
      bytes[i] = (byte) words.get(i + 2).number();
    }
    return bytes;
  }

  /** Whether this node or one beneath it passes a test. Only nodes with fields are tested. */
  boolean contains(Predicate<Node> test) {
    if (hasFields() && test.test(this)) {
      return true;
    }
    for (Node child : hasFields() ? fields.values() : items) {
      if (child.contains(test)) {
        return true;
      }
    }
    return false;
  }

  /** All nodes with fields, from this one down. */
  List<Node> all() {
    List<Node> found = new ArrayList<>();
    contains(node -> !found.add(node));
    return found;
  }

  /** Most fields are never asked for, so hashing them would cost more than it saves. */
  private static final class Fields extends AbstractMap<String, Node> {
    private final List<String> names = new ArrayList<>();
    private final List<Node> values = new ArrayList<>();

    @Override
    public @Nullable Node get(Object name) {
      int at = names.indexOf(name);
      return at < 0 ? null : values.get(at);
    }

    @Override
    public boolean containsKey(Object name) {
      return names.contains(name);
    }

    @Override
    public void forEach(BiConsumer<? super String, ? super Node> action) {
      for (int i = 0; i < names.size(); i++) {
        action.accept(names.get(i), values.get(i));
      }
    }

    @Override
    public int size() {
      return names.size();
    }

    @Override
    public List<Node> values() {
      return values;
    }

    @Override
    public Set<Entry<String, Node>> entrySet() {
      Set<Entry<String, Node>> entries = new LinkedHashSet<>();
      for (int i = 0; i < names.size(); i++) {
        entries.add(Map.entry(names.get(i), values.get(i)));
      }
      return entries;
    }
  }

  private static final class Parser {
    // Those who walk a tree recurse, and must not run out of the caller's stack.
    private static final int DEEPEST = 600;

    // A notice is cut into lines of this length, and within a word if the line has no space.
    private static final int LINE = 78;

    /** What can come after a string, and not within one, where a line ends with a quote. */
    private static final Pattern AFTER_STRING =
        Pattern.compile("[(){}]|<>[ )]|\"[^ (){}]|:\\w{1,40}\\s|$");

    private final String source;
    private final char[] text;
    private int at;

    /** The latest words by their hash. A tree repeats a few hundred, thousands of times. */
    private final @Nullable Node[] recent = new Node[256];

    Parser(String source) {
      this.source = source;
      text = source.toCharArray();
    }

    Node value(int depth) {
      if (depth > DEEPEST) {
        throw new UnknownShape("an expression that is nested more than " + DEEPEST + " deep");
      }
      char first = peek();
      if (first == '(') {
        at++;
        List<Node> items = new ArrayList<>();
        while (peek() != ')') {
          items.add(value(depth + 1));
        }
        at++;
        return new Node("", Map.of(), items);
      } else if (first != '{') {
        Node word = word();
        return first == '<' && word.word.equals("<>") ? NIL : word;
      }
      at++;
      String type = word().word;
      Fields fields = new Fields();
      while (peek() != '}') {
        at++;
        fields.names.add(word().word);
        fields.values.add(field(depth + 1));
      }
      at++;
      return new Node(type, fields, List.of());
    }

    /** A name may start with a colon, so the first value is taken whatever it looks like. */
    private Node field(int depth) {
      Node first = peek() == '}' ? NIL : value(depth);
      char next = peek();
      if (next == ':' || next == '}') {
        return first;
      }
      List<Node> values = new ArrayList<>(List.of(first));
      while (peek() != ':' && peek() != '}') {
        values.add(value(depth));
      }
      return new Node("", Map.of(), values);
    }

    private char peek() {
      while (at < text.length && isBlank(text[at])) {
        at++;
      }
      if (at >= text.length) {
        throw new UnknownShape("a tree that ends early");
      }
      return text[at];
    }

    private Node word() {
      int start = at;
      at = start < text.length && text[start] == '"' ? endOfString(start) : endOfWord(start);
      int length = at - start;
      if (length == 0) {
        throw new UnknownShape("a bracket where a word is expected");
      }
      int slot =
          (((text[start] * 31 + text[start + length / 2]) * 31 + text[at - 1]) * 31 + length) & 255;
      Node known = recent[slot];
      if (known == null || known.word.length() != length || !source.startsWith(known.word, start)) {
        // The cut may also fall on a space in a name.
        known = new Node(source.substring(start, at).replace("\\\n", "\\ "), Map.of(), List.of());
        recent[slot] = known;
      }
      return known;
    }

    private int endOfWord(int start) {
      int end = start;
      for (boolean escaped = false; end < text.length; end++) {
        char c = text[end];
        if (c == '\n' && end - start == LINE) {
          continue;
        } else if (!escaped && endsWord(c)) {
          break;
        }
        escaped = !escaped && c == '\\';
      }
      return end;
    }

    /**
     * A string may be cut many times, also between a backslash and what it escapes. Its own quotes
     * are not escaped, but no bare blank or bracket follows one.
     */
    private int endOfString(int start) {
      for (int end = start + 2; end < text.length; end++) {
        if (text[end - 1] == '"'
            && endsWord(text[end])
            && (text[end] != '\n'
                || AFTER_STRING.matcher(source).region(end + 1, text.length).lookingAt())) {
          return end;
        }
      }
      return text.length;
    }

    private static boolean endsWord(char c) {
      return isBlank(c) || c == '(' || c == ')' || c == '{' || c == '}';
    }

    private static boolean isBlank(char c) {
      return c == ' ' || c == '\n' || c == '\t';
    }
  }
}
