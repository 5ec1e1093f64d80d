package io.github.pgintrospect.access.internal.record;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

/**
 * A statement's tree as the server sent it. Most are never parsed: a tree of the same shape has
 * been seen before.
 */
final class Tree {
  private static final long PRIME = 0x9E3779B97F4A7C15L;

  /** One character for each byte. */
  private final String bytes;

  /** A hash that leaves out constants and places in the text, which change no need. */
  final long shape;

  final boolean isQuery;

  Tree(String bytes) {
    this.bytes = bytes;
    int utility = bytes.indexOf(":utilityStmt");
    isQuery = utility >= 0 && bytes.startsWith("<>", utility + ":utilityStmt ".length());
    shape = shape();
  }

  String text() {
    return new String(bytes.getBytes(ISO_8859_1), UTF_8);
  }

  /** Whether it shows a call, as the tree of a utility statement may. */
  boolean hasCall() {
    return bytes.contains("{FUNCEXPR");
  }

  boolean setsConfig() {
    return bytes.contains(":funcid 2078") || bytes.contains(":funcid\n2078");
  }

  private long shape() {
    long hash = 0;
    boolean namesRelation = false;
    for (int i = 0; i < bytes.length(); i++) {
      char c = bytes.charAt(i);
      if (c == ':') {
        boolean constant = bytes.startsWith(":constvalue", i);
        // A regclass, or text that is cast to one, as in nextval('name').
        namesRelation |= has(i, ":consttype", "2205") || has(i, ":funcid", "1079");
        if ((constant && !namesRelation) || isPlace(i)) {
          i = endOfNumbers(i) - 1;
        }
        namesRelation &= !constant;
      } else if (c > ' ') {
        hash = (Long.rotateLeft(hash, 23) ^ c) * PRIME;
      }
    }
    return hash;
  }

  private boolean has(int at, String field, String value) {
    return bytes.startsWith(field, at) && bytes.startsWith(value, at + field.length() + 1);
  }

  private boolean isPlace(int at) {
    return bytes.startsWith(":location", at)
        || bytes.startsWith(":stmt_l", at)
        || bytes.startsWith(":list_", at)
        || bytes.startsWith(":constlen", at);
  }

  private int endOfNumbers(int field) {
    int at = field;
    while (at < bytes.length() && bytes.charAt(at) > ' ') {
      at++;
    }
    while (at < bytes.length() && "0123456789 \n[]-".indexOf(bytes.charAt(at)) >= 0) {
      at++;
    }
    return at;
  }
}
