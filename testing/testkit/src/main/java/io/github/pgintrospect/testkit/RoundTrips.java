package io.github.pgintrospect.testkit;

import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.Socket;
import java.sql.SQLException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** Counts how often connections opened with {@link #PROPERTY} flush a request to the server. */
public final class RoundTrips extends UnconnectedSockets {
  /** The connection property that turns counting on. */
  public static final String PROPERTY = "socketFactory=" + RoundTrips.class.getName();

  private static final AtomicInteger COUNT = new AtomicInteger();
  private static final AtomicReference<@Nullable Work> INTERLUDE = new AtomicReference<>();

  /** Work on a connection. */
  public interface Work {
    void run() throws SQLException;
  }

  /** The round trips that the work makes. */
  public static int of(Work work) throws SQLException {
    int before = COUNT.get();
    work.run();
    return COUNT.get() - before;
  }

  /** Runs work once the server has answered the next request, and before the client reads that. */
  public static void duringNext(Work work) {
    INTERLUDE.set(work);
  }

  @Override
  public Socket createSocket() {
    return new Socket() {
      @Override
      public OutputStream getOutputStream() throws IOException {
        return new Counter(super.getOutputStream(), getInputStream());
      }
    };
  }

  private static final class Counter extends FilterOutputStream {
    private final InputStream answers;
    private boolean written;

    Counter(OutputStream out, InputStream answers) {
      super(out);
      this.answers = answers;
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
      written |= length > 0;
      out.write(bytes, offset, length);
    }

    @Override
    public void flush() throws IOException {
      if (written) {
        COUNT.incrementAndGet();
      }
      written = false;
      out.flush();
      Work interlude = INTERLUDE.getAndSet(null);
      if (interlude != null) {
        while (answers.available() == 0) {
          Thread.onSpinWait();
        }
        try {
          interlude.run();
        } catch (SQLException e) {
          throw new IOException(e);
        }
      }
    }
  }
}
