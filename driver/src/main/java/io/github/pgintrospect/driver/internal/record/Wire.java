package io.github.pgintrospect.driver.internal.record;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.reflect.Field;
import java.net.Socket;
import java.net.SocketImpl;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.PGStream;
import org.postgresql.core.QueryExecutorBase;
import org.postgresql.core.VisibleBufferedInputStream;

/**
 * Sits between pgjdbc and its socket, above any encryption. It shows a {@link Conversation} what
 * passes, and withholds the notices that recording causes. Here no statement is missed, whichever
 * part of pgjdbc sends it, and no notice can reach the application by any of the ways that pgjdbc
 * has for them.
 */
final class Wire {
  /** More than this may not fit into the sockets' buffers. */
  private static final int SURE_TO_FIT = 16_384;

  private static final Executor WRITERS =
      Executors.newCachedThreadPool(
          work -> {
            Thread thread = new Thread(work, "pgintrospect-recording");
            thread.setDaemon(true);
            return thread;
          });

  private final Conversation conversation;
  private final Socket socket;
  private final VisibleBufferedInputStream source;
  private final OutputStream sink;
  private final byte[] chunk = new byte[8192];

  /** What has come from the server and is for pgjdbc. */
  private ByteBuffer ready = ByteBuffer.allocate(chunk.length).flip();

  private long unanswered;

  private final Framer requests =
      new Framer() {
        @Override
        int wanted(char type) {
          return Conversation.wantedOfRequest(type);
        }

        @Override
        void message(char type, byte[] start) {
          conversation.sent(type, start);
        }
      };

  private final Framer replies =
      new Framer() {
        @Override
        int wanted(char type) {
          return type == 'N' || type == 'E' || type == 'Z' ? Integer.MAX_VALUE : 0;
        }

        @Override
        void bytes(char type, byte[] bytes, int offset, int length) {
          if (type != 'N') {
            pass(bytes, offset, length);
          }
        }

        @Override
        void message(char type, byte[] body) {
          if (type != 'N') {
            conversation.received(type, body);
            unanswered = type == 'Z' && conversation.isAnswered() ? 0 : unanswered;
          } else if (conversation.passes(body)) {
            byte[] whole =
                ByteBuffer.allocate(5 + body.length)
                    .put((byte) type)
                    .putInt(4 + body.length)
                    .put(body)
                    .array();
            pass(whole, 0, whole.length);
          }
        }
      };

  private Wire(
      Conversation conversation,
      Socket socket,
      VisibleBufferedInputStream source,
      OutputStream sink) {
    this.conversation = conversation;
    this.socket = socket;
    this.source = source;
    this.sink = sink;
  }

  /** The caller holds the connection. */
  static void insert(BaseConnection connection, Conversation conversation) throws SQLException {
    try {
      PGStream stream =
          (PGStream) field(QueryExecutorBase.class, "pgStream").get(connection.getQueryExecutor());
      Field socketField = field(PGStream.class, "connection");
      Socket socket = stream.getSocket();
      var source = (VisibleBufferedInputStream) field(PGStream.class, "pgInput").get(stream);
      var sink = (OutputStream) field(PGStream.class, "pgOutput").get(stream);
      Wire wire = new Wire(conversation, socket, source, sink);
      int timeout = stream.getNetworkTimeout();
      // This makes the buffers that each release of pgjdbc wants around our streams.
      stream.changeSocket(wire.new Streams());
      socketField.set(stream, socket);
      stream.setNetworkTimeout(timeout);
      // The new buffer decides what a timeout means.
      source.setTimeoutRequested(true);
    } catch (ReflectiveOperationException | IOException | RuntimeException e) {
      throw new SQLFeatureNotSupportedException(
          "introspect.record cannot listen to this pgjdbc release", "0A000", e);
    }
  }

  private static Field field(Class<?> owner, String name) throws NoSuchFieldException {
    Field field = owner.getDeclaredField(name);
    field.setAccessible(true);
    return field;
  }

  private void pass(byte[] bytes, int offset, int length) {
    if (ready.capacity() - ready.limit() < length) {
      int needed = ready.remaining() + length;
      ready =
          (needed <= chunk.length && ready.capacity() == chunk.length
                  ? ready.compact()
                  : ByteBuffer.allocate(Math.max(chunk.length, 2 * needed)).put(ready))
              .flip();
    }
    int end = ready.limit();
    ready.limit(end + length).put(end, bytes, offset, length);
  }

  /** Waits for some bytes. Returns false at the end of the stream. */
  private boolean pump() throws IOException {
    if (!source.ensureBytes(1)) {
      return false;
    }
    // Asked for more than it has, the source would wait for the rest.
    replies.feed(chunk, 0, source.read(chunk, 0, Math.min(chunk.length, source.available())));
    return true;
  }

  /**
   * pgjdbc reads nothing while it writes a batch or a COPY, and counts on the replies being small.
   * With a tree in each, both sides could wait for the other to read. So another thread writes
   * while this one reads.
   */
  private void writeWhileReading(byte[] bytes, int offset, int length) throws IOException {
    CompletableFuture<Boolean> written = new CompletableFuture<>();
    WRITERS.execute(
        () -> {
          try {
            sink.write(bytes, offset, length);
            sink.flush();
            written.complete(true);
          } catch (IOException | RuntimeException e) {
            written.completeExceptionally(e);
          }
        });
    boolean interrupted = false;
    try {
      while (true) {
        try {
          written.get(2, TimeUnit.MILLISECONDS);
          return;
        } catch (TimeoutException e) {
          drain();
        } catch (InterruptedException e) {
          interrupted = true;
        } catch (ExecutionException e) {
          throw e.getCause() instanceof IOException cause ? cause : new IOException(e.getCause());
        }
      }
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  private void drain() throws IOException {
    int usual = socket.getSoTimeout();
    socket.setSoTimeout(1);
    try {
      for (boolean open = true; open; ) {
        open = pump();
      }
    } catch (SocketTimeoutException drained) {
      // The server has no more to say for now.
    } finally {
      socket.setSoTimeout(usual);
    }
  }

  private final class Input extends InputStream {
    @Override
    public int read() throws IOException {
      byte[] one = new byte[1];
      return read(one, 0, 1) < 0 ? -1 : one[0] & 0xFF;
    }

    @Override
    public int read(byte[] bytes, int offset, int length) throws IOException {
      while (!ready.hasRemaining()) {
        if (!pump()) {
          return -1;
        }
      }
      int count = Math.min(length, ready.remaining());
      ready.get(bytes, offset, count);
      return count;
    }

    @Override
    public int available() throws IOException {
      for (boolean open = true; open && !ready.hasRemaining() && source.available() > 0; ) {
        open = pump();
      }
      return ready.remaining();
    }

    @Override
    public void close() throws IOException {
      source.close();
    }
  }

  private final class Output extends OutputStream {
    @Override
    public void write(int one) throws IOException {
      write(new byte[] {(byte) one}, 0, 1);
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
      requests.feed(bytes, offset, length);
      unanswered += length;
      if (unanswered > SURE_TO_FIT) {
        writeWhileReading(bytes, offset, length);
      } else {
        sink.write(bytes, offset, length);
      }
    }

    @Override
    public void flush() throws IOException {
      sink.flush();
    }

    @Override
    public void close() throws IOException {
      sink.close();
    }
  }

  /** Only hands the streams over. */
  private final class Streams extends Socket {
    Streams() throws IOException {
      super((SocketImpl) null);
    }

    @Override
    public InputStream getInputStream() {
      return new Input();
    }

    @Override
    public OutputStream getOutputStream() {
      return new Output();
    }

    @Override
    public void setTcpNoDelay(boolean on) {}

    @Override
    public synchronized int getSendBufferSize() {
      return chunk.length;
    }
  }
}
