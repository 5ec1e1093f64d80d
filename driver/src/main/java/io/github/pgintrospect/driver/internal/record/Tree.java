package io.github.pgintrospect.driver.internal.record;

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

  /** Whether it may call {@code set_config}, going by the OID of that. */
  final boolean setsConfig;

  Tree(String bytes) {
    this.bytes = bytes;
    int utility = bytes.indexOf(":utilityStmt");
    isQuery = utility >= 0 && bytes.startsWith("<>", utility + ":utilityStmt ".length());
    setsConfig = bytes.contains(":funcid 2078") || bytes.contains(":funcid\n2078");
    shape = shape();
  }

  String text() {
    return new String(bytes.getBytes(ISO_8859_1), UTF_8);
  }

  /** Whether it shows a call, as the tree of a utility statement may. */
  boolean hasCall() {
    return bytes.contains("{FUNCEXPR");
  }

  private long shape() {
    long hash = 0;
    boolean namesRelation = false;
    for (int i = 0; i < bytes.length() - 1; i++) {
      char c = bytes.charAt(i);
      if (c != ':') {
        hash = c > ' ' ? (Long.rotateLeft(hash, 23) ^ c) * PRIME : hash;
      } else if (bytes.startsWith("const", i + 1)) {
        // A regclass, or text that is cast to one, as in nextval('name').
        namesRelation |= has(i, ":consttype", "2205");
        boolean value = bytes.startsWith(":constvalue", i);
        i = value && !namesRelation ? endOfNumbers(i) - 1 : i;
        namesRelation &= !value;
      } else if (bytes.charAt(i + 1) == 'f') {
        namesRelation |= has(i, ":funcid", "1079");
      } else if ((bytes.charAt(i + 1) == 'l' || bytes.charAt(i + 1) == 's') && isPlace(i)) {
        i = endOfNumbers(i) - 1;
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
        || bytes.startsWith(":list_", at);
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
