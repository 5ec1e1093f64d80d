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
import org.postgresql.core.v3.QueryExecutorImpl;

/**
 * Sits between pgjdbc and its socket, above any encryption. It shows a {@link Conversation} what
 * passes, adds its requests, and withholds their replies and the notices that they cause. Here no
 * statement is missed, whichever part of pgjdbc sends it, and no notice can reach the application
 * by any of the ways that pgjdbc has for them.
 */
final class Wire {
  /** More than this may not fit into the sockets' buffers. */
  private static final int SURE_TO_FIT = 16_384;

  private static final int MOST_HELD = 32_768;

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

  /** The first requests of a round trip, until the conversation has seen what they are. */
  private final ByteBuffer held = ByteBuffer.allocate(MOST_HELD);

  private boolean holding;

  /** Whether pgjdbc has yet to get its last ReadyForQuery, since something of ours comes first. */
  private boolean owesReady;

  private boolean terminating;

  private final Framer requests =
      new Framer() {
        @Override
        int wanted(char type) {
          return Statements.wanted(type);
        }

        @Override
        boolean message(char type, byte[] start, boolean whole) {
          if (type == 'X') {
            // This one may come from any thread.
            terminating = true;
          } else {
            payReady();
            holding |= conversation.isAtStart();
            conversation.sent(type, start, whole, held.position());
          }
          return true;
        }

        @Override
        void pass(byte[] bytes, int offset, int length) throws IOException {
          if (holding && length > held.remaining()) {
            release(false);
          }
          if (holding) {
            held.put(bytes, offset, length);
          } else {
            send(bytes, offset, length);
          }
        }
      };

  private final Framer replies =
      new Framer() {
        @Override
        int wanted(char type) {
          return conversation.wantedOfReply(type);
        }

        @Override
        boolean message(char type, byte[] start, boolean whole) {
          boolean passes = conversation.received(type, start, whole);
          if (type == 'Z' && conversation.isAnswered()) {
            unanswered = 0;
            owesReady |= passes && requests.isBetweenMessages() && conversation.needsClosing();
            return passes && !owesReady;
          } else if (type == 'E' && owesReady && Conversation.isFatal(start)) {
            // The application's statement has succeeded, and its next one gets this.
            payReady();
          }
          return passes;
        }

        @Override
        void pass(byte[] bytes, int offset, int length) {
          Wire.this.pass(bytes, offset, length);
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
      // This has pgjdbc prepare its statements again, so that we get to see their texts.
      Field epoch = field(QueryExecutorImpl.class, "deallocateEpoch");
      Object executor = connection.getQueryExecutor();
      epoch.setShort(executor, (short) (epoch.getShort(executor) + 1));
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

  private void payReady() {
    if (owesReady) {
      owesReady = false;
      pass(new byte[] {'Z', 0, 0, 0, 5, conversation.status()}, 0, Framer.HEAD + 1);
    }
  }

  /** Sends what was held back, with the conversation's own request in its place. */
  private void release(boolean whole) throws IOException {
    holding = false;
    int length = held.position();
    held.clear();
    Conversation.Insertion own = conversation.open(whole);
    int offset = own == null ? 0 : own.offset();
    if (own != null) {
      send(held.array(), 0, offset);
      send(own.message(), 0, own.message().length);
    }
    send(held.array(), offset, length - offset);
  }

  private void send(byte[] bytes, int offset, int length) throws IOException {
    unanswered += length;
    if (unanswered > SURE_TO_FIT && length > 0 && conversation.expectsTrees() && !terminating) {
      writeWhileReading(bytes, offset, length);
    } else {
      sink.write(bytes, offset, length);
    }
  }

  /** Puts the session back as the application had it, before pgjdbc learns that it is ready. */
  private void tidy() {
    try {
      for (boolean open = true; open && owesReady && conversation.needsClosing(); ) {
        sink.write(conversation.close());
        sink.flush();
        while (open && !conversation.isAnswered()) {
          open = pump();
        }
      }
    } catch (IOException lost) {
      // The application's statement has succeeded, and its next one finds out.
    }
    payReady();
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
        if (owesReady) {
          tidy();
        } else if (!pump()) {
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
      return ready.remaining() + (owesReady ? 1 : 0);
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
    }

    @Override
    public void flush() throws IOException {
      if (holding) {
        release(conversation.isSynced());
      }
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
