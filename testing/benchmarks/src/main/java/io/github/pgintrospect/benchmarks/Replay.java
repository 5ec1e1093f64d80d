package io.github.pgintrospect.benchmarks;

import io.github.pgintrospect.testkit.UnconnectedSockets;
import java.io.ByteArrayOutputStream;
import java.io.FilterInputStream;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.Socket;
import org.jspecify.annotations.Nullable;

/** Makes a real socket that can be told to answer every request as the server answered the last. */
public final class Replay extends UnconnectedSockets {
  private static final ByteArrayOutputStream LAST_ANSWER = new ByteArrayOutputStream();
  private static byte @Nullable [] repeated;

  static void repeatLastAnswer() {
    repeated = LAST_ANSWER.toByteArray();
  }

  @Override
  public Socket createSocket() {
    return new Socket() {
      @Override
      public InputStream getInputStream() throws IOException {
        return new Answers(super.getInputStream());
      }

      @Override
      public OutputStream getOutputStream() throws IOException {
        return new Requests(super.getOutputStream());
      }
    };
  }

  private static final class Answers extends FilterInputStream {
    private int position;

    Answers(InputStream in) {
      super(in);
    }

    @Override
    public int read(byte[] bytes, int offset, int length) throws IOException {
      byte[] answer = repeated;
      if (answer == null) {
        int count = in.read(bytes, offset, length);
        LAST_ANSWER.write(bytes, offset, Math.max(count, 0));
        return count;
      }
      int count = Math.min(length, answer.length - position);
      System.arraycopy(answer, position, bytes, offset, count);
      position = (position + count) % answer.length;
      return count;
    }
  }

  private static final class Requests extends FilterOutputStream {
    Requests(OutputStream out) {
      super(out);
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
      if (repeated == null) {
        LAST_ANSWER.reset();
        out.write(bytes, offset, length);
      }
    }
  }
}
