package io.github.pgintrospect.audit.internal.file;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.PushbackInputStream;
import java.io.Reader;
import java.io.StringWriter;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * Reads a text file in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. Anything else is
 * refused with its line, because a guessed code page would silently change names.
 */
public final class SavedText extends Reader {
  private final String file;
  private final int limitMegabytes;
  private final InputStream in;
  private final CharsetDecoder decoder;
  private final ByteBuffer bytes = ByteBuffer.allocate(1 << 16).flip();
  private final CharBuffer chars = CharBuffer.allocate(1 << 16).flip();
  private long size;
  private int line = 1;
  private boolean started;

  private SavedText(String file, int limitMegabytes, InputStream in, Charset charset) {
    this.file = file;
    this.limitMegabytes = limitMegabytes;
    this.in = in;
    this.decoder = charset.newDecoder();
  }

  /** Opens a file or a pipe. Every failure, now or while reading, names the file and the cause. */
  public static Reader open(Path file, int limitMegabytes) throws IOException {
    if (Files.isDirectory(file)) {
      throw new IOException("cannot read " + file + ": it is a directory");
    }
    if (Files.isRegularFile(file)) {
      requireWithin(file.toString(), Files.size(file), limitMegabytes);
    }
    try {
      return open(file.toString(), Files.newInputStream(file), limitMegabytes);
    } catch (IOException e) {
      throw FileFailure.of("read", file, e);
    }
  }

  private static Reader open(String name, InputStream stream, int limitMegabytes)
      throws IOException {
    PushbackInputStream in = new PushbackInputStream(stream, 4);
    byte[] head = in.readNBytes(4);
    in.unread(head);
    return new SavedText(name, limitMegabytes, in, detect(head));
  }

  /** Returns all the text of a file. */
  public static String readAll(Path file, int limitMegabytes) throws IOException {
    return readAll(open(file, limitMegabytes));
  }

  /** Returns all the text of a stream, which messages call by a name. */
  public static String readAll(String name, InputStream in, int limitMegabytes) throws IOException {
    return readAll(open(name, in, limitMegabytes));
  }

  private static String readAll(Reader reader) throws IOException {
    try (reader) {
      StringWriter text = new StringWriter();
      reader.transferTo(text);
      return text.toString();
    }
  }

  /** Our files start with a mark or with ASCII, so the zero bytes tell the width and the order. */
  private static Charset detect(byte[] head) {
    if (head.length < 4) {
      return UTF_8;
    }
    if (head[0] == 0 && head[1] == 0) {
      return Charset.forName("UTF-32BE");
    }
    if (head[2] == 0 && head[3] == 0) {
      return Charset.forName("UTF-32LE");
    }
    if (head[0] == 0 || head[0] == (byte) 0xFE) {
      return UTF_16BE;
    }
    return head[1] == 0 || head[0] == (byte) 0xFF ? UTF_16LE : UTF_8;
  }

  private static void requireWithin(String file, long size, int megabytes) throws IOException {
    if (size > (long) megabytes << 20) {
      throw new IOException(file + ": larger than the limit of " + megabytes + " MB");
    }
  }

  @Override
  public int read(char[] target, int offset, int length) throws IOException {
    while (!chars.hasRemaining()) {
      if (!decodeMore()) {
        return -1;
      }
    }
    int count = Math.min(length, chars.remaining());
    chars.get(target, offset, count);
    return count;
  }

  private boolean decodeMore() throws IOException {
    bytes.compact();
    int count = in.read(bytes.array(), bytes.position(), bytes.remaining());
    bytes.limit(bytes.position() + Math.max(count, 0)).rewind();
    size += Math.max(count, 0);
    requireWithin(file, size, limitMegabytes);
    CoderResult result = decoder.decode(bytes, chars.clear(), count < 0);
    chars.flip();
    for (int i = 0; i < chars.limit(); i++) {
      line += chars.get(i) == '\n' ? 1 : 0;
    }
    if (result.isError()) {
      throw new IOException(
          file + ":" + line + ": not valid " + decoder.charset() + " text; save the file as UTF-8");
    }
    // A tool that adds a mark to a file that has one leaves two.
    while (!started && chars.hasRemaining()) {
      started = chars.get(chars.position()) != '\uFEFF';
      chars.position(chars.position() + (started ? 0 : 1));
    }
    return count >= 0 || chars.hasRemaining();
  }

  @Override
  public void close() throws IOException {
    in.close();
  }
}
