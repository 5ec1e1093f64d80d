package io.github.pgintrospect.audit.cli.connection;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketOption;
import javax.net.SocketFactory;
import jdk.net.ExtendedSocketOptions;

/**
 * Gives pgjdbc, which makes this class by its name, sockets that are connected to the address of
 * one {@link Attempt}. So the host in its URL is only a name, and is never looked up.
 */
public final class Sockets extends SocketFactory {
  private final Attempt attempt = Attempt.current();
  private final Settings settings = attempt.settings;

  @Override
  public Socket createSocket() throws IOException {
    return attempt.route.isSocket() ? unix() : tcp();
  }

  @Override
  public Socket createSocket(String host, int port) throws IOException {
    return createSocket();
  }

  @Override
  public Socket createSocket(String host, int port, InetAddress local, int localPort)
      throws IOException {
    return createSocket();
  }

  @Override
  public Socket createSocket(InetAddress host, int port) throws IOException {
    return createSocket();
  }

  @Override
  public Socket createSocket(InetAddress host, int port, InetAddress local, int localPort)
      throws IOException {
    return createSocket();
  }

  private Socket unix() throws IOException {
    UnixSocket socket = UnixSocket.open(attempt.route.socketFile());
    attempt.reached(socket);
    String wanted = settings.get(Keyword.REQUIREPEER);
    if (!wanted.isEmpty() && !wanted.equals(socket.peer())) {
      throw new IOException(
          "requirepeer is " + wanted + ", but the server runs as " + socket.peer());
    }
    return socket;
  }

  private Socket tcp() throws IOException {
    Socket socket = new Socket();
    try {
      set(socket, Keyword.KEEPALIVES_IDLE, ExtendedSocketOptions.TCP_KEEPIDLE);
      set(socket, Keyword.KEEPALIVES_INTERVAL, ExtendedSocketOptions.TCP_KEEPINTERVAL);
      set(socket, Keyword.KEEPALIVES_COUNT, ExtendedSocketOptions.TCP_KEEPCOUNT);
      String local = settings.pgjdbc().get("localSocketAddress");
      if (local != null) {
        socket.bind(new InetSocketAddress(local, 0));
      }
      socket.connect(attempt.address, attempt.connectMillis());
    } catch (IOException | RuntimeException e) {
      socket.close();
      throw e;
    }
    attempt.reached(socket);
    return socket;
  }

  private void set(Socket socket, Keyword keyword, SocketOption<Integer> option)
      throws IOException {
    int value = Integer.parseInt(settings.get(keyword, "0"));
    try {
      if (value > 0 && settings.keepsAlive()) {
        socket.setOption(option, value);
      }
    } catch (IOException | UnsupportedOperationException e) {
      throw new IOException("this system refuses " + keyword + "=" + value + ": set it to 0", e);
    }
  }
}
