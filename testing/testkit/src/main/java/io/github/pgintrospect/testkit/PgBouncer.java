package io.github.pgintrospect.testkit;

import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;

/** PgBouncer in transaction mode on a loopback port. The program must be installed. */
public final class PgBouncer implements AutoCloseable {

  private static final Path DEBIAN = Path.of("/usr/sbin/pgbouncer");

  private final InetAddress loopback = InetAddress.getByAddress(new byte[] {127, 0, 0, 1});
  private final Process process;
  private final int port;
  private final String database;
  private final Path settings;

  /** Starts it with further lines of its configuration. */
  public PgBouncer(Database db, Path folder, String... lines)
      throws IOException, InterruptedException {
    database = db.name();
    try (ServerSocket free = new ServerSocket(0, 1, loopback)) {
      port = free.getLocalPort();
    }
    settings = folder.resolve("pgbouncer.ini");
    Files.writeString(
        settings,
        """
        [databases]
        %s = host=127.0.0.1 port=%s user=postgres
        [pgbouncer]
        listen_addr = 127.0.0.1
        listen_port = %s
        unix_socket_dir =
        auth_type = any
        pool_mode = transaction
        %s
        ignore_startup_parameters = extra_float_digits
        %s
        """
            .formatted(
                database,
                db.server().port(),
                port,
                String.join("\n", lines),
                // It refuses to run as root.
                System.getProperty("user.name").equals("root") ? "user = nobody" : ""));
    Path log = folder.resolve("pgbouncer.log");
    process =
        new ProcessBuilder(
                Files.exists(DEBIAN) ? DEBIAN.toString() : "pgbouncer", settings.toString())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    for (int tries = 0; !listens(); tries++) {
      if (!process.isAlive() || tries == 1000) {
        close();
        throw new IOException("PgBouncer did not start: " + Files.readString(log));
      }
      Thread.sleep(20);
    }
  }

  private boolean listens() throws IOException {
    try (Socket socket = new Socket(loopback, port)) {
      return socket.isConnected();
    } catch (ConnectException e) {
      return false;
    }
  }

  /** Has it send the next transactions to another database. It does so a moment later. */
  public void pointAt(Database other) throws IOException, InterruptedException {
    String target = "host=127.0.0.1 port=" + other.server().port() + " dbname=" + other.name();
    Files.writeString(
        settings, Files.readString(settings).replaceFirst("host=127.0.0.1 port=\\d+", target));
    // By now it may run as another user.
    Files.setPosixFilePermissions(
        settings.resolveSibling("."), PosixFilePermissions.fromString("rwx--x--x"));
    new ProcessBuilder("sh", "-c", "kill -HUP " + process.pid()).start().waitFor();
  }

  /** What follows the prefix of a JDBC URL. */
  public String address() {
    return "postgresql://127.0.0.1:" + port + "/" + database;
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
