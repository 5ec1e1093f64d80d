package io.github.pgintrospect.driver.internal.record;

import java.io.IOException;
import java.nio.ByteBuffer;

/**
 * Finds the messages in one direction of PostgreSQL's protocol, however the bytes are cut, and
 * passes on those that are not withheld. Of a message it keeps only the start that decides.
 */
abstract class Framer {
  static final int HEAD = 5;

  private static final byte[] NOTHING = {};

  private final ByteBuffer head = ByteBuffer.allocate(HEAD);
  private byte[] start = NOTHING;
  private int startLength;
  private boolean decided;
  private boolean passes;
  private int left;

  /** How many bytes from the start of such a message's body {@link #message} wants. */
  abstract int wanted(char type);

  /** Returns whether the message is passed on. */
  abstract boolean message(char type, byte[] start, boolean whole) throws IOException;

  abstract void pass(byte[] bytes, int offset, int length) throws IOException;

  final boolean isBetweenMessages() {
    return head.position() == 0;
  }

  final void feed(byte[] bytes, int offset, int length) throws IOException {
    int end = offset + length;
    for (int at = offset; at < end; ) {
      int count;
      if (head.hasRemaining()) {
        count = Math.min(end - at, head.remaining());
        if (!head.put(bytes, at, count).hasRemaining()) {
          left = head.getInt(1) - Integer.BYTES;
          start = allocate(Math.min(left, wanted((char) head.get(0))));
        }
      } else if (!decided) {
        count = Math.min(end - at, start.length - startLength);
        System.arraycopy(bytes, at, start, startLength, count);
        startLength += count;
        left -= count;
      } else {
        count = Math.min(end - at, left);
        left -= count;
        if (passes) {
          pass(bytes, at, count);
        }
      }
      at += count;
      if (!head.hasRemaining()) {
        advance();
      }
    }
  }

  private static byte[] allocate(int length) {
    try {
      return length <= 0 ? NOTHING : new byte[length];
    } catch (OutOfMemoryError e) {
      return new byte[Math.min(length, 1024)];
    }
  }

  private void advance() throws IOException {
    if (!decided && startLength == start.length) {
      byte[] known = start;
      start = NOTHING;
      decided = true;
      passes = message((char) head.get(0), known, left == 0);
      if (passes) {
        pass(head.array(), 0, HEAD);
        pass(known, 0, known.length);
      }
    }
    if (decided && left <= 0) {
      head.clear();
      startLength = 0;
      decided = false;
    }
  }
}
