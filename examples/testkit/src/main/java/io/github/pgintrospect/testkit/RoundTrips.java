package io.github.pgintrospect.testkit;

import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.sql.SQLException;
import java.util.concurrent.atomic.AtomicInteger;
import javax.net.SocketFactory;

/** Counts how often connections opened with {@link #PROPERTY} flush a request to the server. */
public final class RoundTrips extends SocketFactory {
  /** The connection property that turns counting on. */
  public static final String PROPERTY = "socketFactory=" + RoundTrips.class.getName();

  private static final AtomicInteger COUNT = new AtomicInteger();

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

  @Override
  public Socket createSocket() {
    return new Socket() {
      @Override
      public OutputStream getOutputStream() throws IOException {
        return new Counter(super.getOutputStream());
      }
    };
  }

  @Override
  public Socket createSocket(String host, int port) {
    throw new UnsupportedOperationException("pgjdbc connects the socket itself");
  }

  @Override
  public Socket createSocket(String host, int port, InetAddress local, int localPort) {
    return createSocket(host, port);
  }

  @Override
  public Socket createSocket(InetAddress host, int port) {
    return createSocket(host.getHostAddress(), port);
  }

  @Override
  public Socket createSocket(InetAddress host, int port, InetAddress local, int localPort) {
    return createSocket(host, port);
  }

  private static final class Counter extends FilterOutputStream {
    private boolean written;

    Counter(OutputStream out) {
      super(out);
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
    }
  }
}
