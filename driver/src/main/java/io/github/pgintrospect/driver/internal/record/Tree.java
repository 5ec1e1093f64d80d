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

  final boolean isQuery;
  private long form;
  private long exact;

  Tree(String bytes) {
    this.bytes = bytes;
    int utility = bytes.indexOf(":utilityStmt");
    isQuery = utility >= 0 && bytes.startsWith("<>", utility + ":utilityStmt ".length());
  }

  String text() {
    return new String(bytes.getBytes(ISO_8859_1), UTF_8);
  }

  int size() {
    return bytes.length();
  }

  /** A hash that leaves out places in the text, and the values of constants. */
  synchronized long form() {
    if (form == 0) {
      hash();
    }
    return form;
  }

  /** A hash of those values. */
  synchronized long exact() {
    if (form == 0) {
      hash();
    }
    return exact;
  }

  private void hash() {
    for (int i = 0; i < bytes.length(); i++) {
      char c = bytes.charAt(i);
      if (c != ':') {
        form = mix(form, c);
      } else if (bytes.startsWith(":constvalue", i)) {
        for (int end = endOfNumbers(i); i + 1 < end; ) {
          exact = mix(exact, bytes.charAt(++i));
        }
      } else if (isPlace(i)) {
        i = endOfNumbers(i) - 1;
      }
    }
  }

  /** The server breaks lines at any blank. */
  private static long mix(long hash, char c) {
    return c > ' ' ? (Long.rotateLeft(hash, 23) ^ c) * PRIME : hash;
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
