package io.github.pgintrospect.access.internal.tree;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

/**
 * A part of a tree as the server prints it: <code>{TYPE :field value ...}</code>, a list in
 * parentheses, or a single word. Nodes are equal only to themselves.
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

  private static final class Parser {
    // Those who walk a tree recurse, and must not run out of the caller's stack.
    private static final int DEEPEST = 600;

    // A notice is cut into lines of this length, and within a word if the line has no space.
    private static final int LINE = 78;

    private final String text;
    private int at;

    Parser(String text) {
      this.text = text;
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
        String word = word();
        return word.equals("<>") ? NIL : new Node(word, Map.of(), List.of());
      }
      at++;
      String type = word();
      Map<String, Node> fields = new LinkedHashMap<>();
      while (peek() != '}') {
        fields.put(word().substring(1), field(depth + 1));
      }
      at++;
      return new Node(type, fields, List.of());
    }

    /** A name may start with a colon, so the first value is taken whatever it looks like. */
    private Node field(int depth) {
      Node first = peek() == '}' ? NIL : value(depth);
      if (peek() == ':' || peek() == '}') {
        return first;
      }
      List<Node> values = new ArrayList<>(List.of(first));
      while (peek() != ':' && peek() != '}') {
        values.add(value(depth));
      }
      return new Node("", Map.of(), values);
    }

    private char peek() {
      while (at < text.length() && isBlank(text.charAt(at))) {
        at++;
      }
      if (at >= text.length()) {
        throw new UnknownShape("a tree that ends early");
      }
      return text.charAt(at);
    }

    private String word() {
      int start = at;
      for (boolean escaped = false; at < text.length(); at++) {
        char c = text.charAt(at);
        if (c == '\n' && at - start == LINE) {
          continue;
        } else if (!escaped && (isBlank(c) || c == '(' || c == ')' || c == '{' || c == '}')) {
          break;
        }
        escaped = !escaped && c == '\\';
      }
      if (at == start) {
        throw new UnknownShape("a bracket where a word is expected");
      }
      // The cut may also fall on a space in a name.
      return text.substring(start, at).replace("\\\n", "\\ ");
    }

    private static boolean isBlank(char c) {
      return c == ' ' || c == '\n' || c == '\t';
    }
  }
}
