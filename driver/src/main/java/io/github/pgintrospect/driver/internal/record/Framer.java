package io.github.pgintrospect.driver.internal.record;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;

/** Finds the messages in one direction of PostgreSQL's protocol, however the bytes are cut. */
abstract class Framer {
  private static final int HEAD = 5;

  private final byte[] head = new byte[HEAD];
  private ByteArrayOutputStream body = new ByteArrayOutputStream();
  private int headLength;
  private int left;
  private int wanted;

  /** How many bytes from the start of such a message's body {@link #message} wants. */
  abstract int wanted(char type);

  /** Gets all bytes in their order, each with the type of its message. */
  void bytes(char type, byte[] bytes, int offset, int length) {}

  abstract void message(char type, byte[] start);

  final void feed(byte[] bytes, int offset, int length) {
    int end = offset + length;
    for (int at = offset; at < end; ) {
      int count = Math.min(end - at, headLength < HEAD ? HEAD - headLength : left);
      if (headLength < HEAD) {
        System.arraycopy(bytes, at, head, headLength, count);
        headLength += count;
        if (headLength == HEAD) {
          left = ByteBuffer.wrap(head).getInt(1) - Integer.BYTES;
          wanted = wanted((char) head[0]);
        }
      } else {
        body.write(bytes, at, Math.min(count, wanted - body.size()));
        left -= count;
      }
      bytes((char) head[0], bytes, at, count);
      at += count;
      if (headLength == HEAD && left == 0) {
        headLength = 0;
        byte[] start = body.toByteArray();
        body.reset();
        if (start.length > 1 << 20) {
          body = new ByteArrayOutputStream();
        }
        message((char) head[0], start);
      }
    }
  }
}
