package io.github.pgintrospect.audit.cli.connection;

import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.net.Socket;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.CancelledKeyException;
import java.nio.channels.ClosedSelectorException;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import jdk.net.ExtendedSocketOptions;

/**
 * A Unix-domain channel as a {@link Socket}, which the JDK does not offer. The inherited socket is
 * never connected: it only keeps the options that pgjdbc sets, such as the timeout of a read.
 */
final class UnixSocket extends Socket {
  private final SocketChannel channel;
  private final SelectionKey key;

  private UnixSocket(SocketChannel channel) throws IOException {
    this.channel = channel;
    key = channel.configureBlocking(false).register(Selector.open(), 0);
  }

  static UnixSocket open(String file) throws IOException {
    SocketChannel channel = SocketChannel.open(StandardProtocolFamily.UNIX);
    try {
      channel.connect(UnixDomainSocketAddress.of(file));
      return new UnixSocket(channel);
    } catch (IOException | RuntimeException e) {
      channel.close();
      throw e;
    }
  }

  /** Returns the user of the operating system who is listening. */
  String peer() throws IOException {
    return channel.getOption(ExtendedSocketOptions.SO_PEERCRED).user().getName();
  }

  @Override
  public boolean isConnected() {
    return true;
  }

  @Override
  public InputStream getInputStream() {
    return new InputStream() {
      @Override
      public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
      }

      @Override
      public int read(byte[] bytes, int offset, int length) throws IOException {
        ByteBuffer buffer = ByteBuffer.wrap(bytes, offset, length);
        int count;
        while ((count = channel.read(buffer)) == 0 && length > 0) {
          await(SelectionKey.OP_READ, getSoTimeout());
        }
        return count;
      }
    };
  }

  @Override
  public OutputStream getOutputStream() {
    return new OutputStream() {
      @Override
      public void write(int value) throws IOException {
        write(new byte[] {(byte) value}, 0, 1);
      }

      @Override
      public void write(byte[] bytes, int offset, int length) throws IOException {
        ByteBuffer buffer = ByteBuffer.wrap(bytes, offset, length);
        while (buffer.hasRemaining()) {
          if (channel.write(buffer) == 0) {
            await(SelectionKey.OP_WRITE, 0);
          }
        }
      }
    };
  }

  private void await(int operation, int timeoutMillis) throws IOException {
    try {
      int ready = key.interestOps(operation).selector().select(chosen -> {}, timeoutMillis);
      if (Thread.currentThread().isInterrupted()) {
        throw new InterruptedIOException();
      }
      if (ready == 0 && timeoutMillis > 0 && channel.isOpen()) {
        throw new SocketTimeoutException("Read timed out");
      }
    } catch (ClosedSelectorException | CancelledKeyException byAnotherThread) {
      throw new SocketException("Socket closed");
    }
  }

  @Override
  public synchronized void close() throws IOException {
    try (Selector waiting = key.selector();
        channel) {
      super.close();
    }
  }
}
