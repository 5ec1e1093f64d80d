package io.github.pgintrospect.driver.internal.record;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** Reads the body of a message of the protocol, of which the end may be missing. */
final class Message {
  private final byte[] body;
  private int at;

  Message(byte[] body, int start) {
    this.body = body;
    at = start;
  }

  /** A whole message that has the server run statements by the simple protocol. */
  static byte[] query(List<String> statements) {
    byte[] text = String.join(";", statements).getBytes(UTF_8);
    return ByteBuffer.allocate(Framer.HEAD + text.length + 1)
        .put((byte) 'Q')
        .putInt(Integer.BYTES + text.length + 1)
        .put(text)
        .array();
  }

  /** The value of a row that has one column. */
  static String onlyValue(byte[] row) {
    int start = Short.BYTES + Integer.BYTES;
    return new String(row, start, row.length - start, UTF_8);
  }

  /** A field of an error or a notice, or the empty string. */
  static String field(byte[] body, char code) {
    return find(body, code).text();
  }

  /** The server cuts a tree's lines also inside a character, so it is kept as bytes. */
  static Tree tree(byte[] notice) {
    Message detail = find(notice, 'D');
    int start = detail.at;
    return new Tree(new String(notice, start, detail.skip() - start, ISO_8859_1));
  }

  private static Message find(byte[] body, char code) {
    Message message = new Message(body, 0);
    while (message.at < body.length && body[message.at++] != code) {
      message.skip();
    }
    return message;
  }

  /** Reads a string. */
  String text() {
    int start = at;
    return new String(body, start, skip() - start, UTF_8);
  }

  /** Passes a string, and returns where it ended. */
  int skip() {
    int end = at;
    while (end < body.length && body[end] != 0) {
      end++;
    }
    at = Math.min(end + 1, body.length);
    return end;
  }

  /** Reads the types at the end of a Parse message. */
  List<Integer> types() {
    List<Integer> types = new ArrayList<>();
    ByteBuffer rest = ByteBuffer.wrap(body);
    for (int next = at + Short.BYTES; next + Integer.BYTES <= body.length; next += Integer.BYTES) {
      types.add(rest.getInt(next));
    }
    return types;
  }
}
