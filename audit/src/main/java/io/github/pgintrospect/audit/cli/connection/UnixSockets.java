package io.github.pgintrospect.audit.cli.connection;

import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.util.Objects;
import java.util.Properties;
import javax.net.SocketFactory;
import org.jspecify.annotations.Nullable;

/** Gives pgjdbc, which makes this class by its name, sockets that lead to one socket file. */
public final class UnixSockets extends SocketFactory {
  private final String file;
  private final @Nullable String peer;

  /** Takes the file from {@code socketFactoryArg}, and who must listen from {@code requirepeer}. */
  public UnixSockets(Properties properties) {
    file = Objects.requireNonNull(properties.getProperty("socketFactoryArg"));
    peer = properties.getProperty("requirepeer");
  }

  @Override
  public Socket createSocket() throws IOException {
    return UnixSocket.open(file, peer);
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
}
