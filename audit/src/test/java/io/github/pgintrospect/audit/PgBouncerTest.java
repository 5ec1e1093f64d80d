package io.github.pgintrospect.audit;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Needs the program pgbouncer, on the path or in /usr/sbin. */
@PostgresTest
@Tag("pgbouncer")
class PgBouncerTest {
  @Test
  void theAuditWorksWhenEveryTransactionGetsAResetSession(Database db, @TempDir Path folder)
      throws IOException, SQLException, InterruptedException {
    db.execute(Shop.SQL);
    int port;
    try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      port = free.getLocalPort();
    }
    Path settings =
        Files.writeString(
            folder.resolve("pgbouncer.ini"),
            """
            [databases]
            shop = host=127.0.0.1 port=%d dbname=%s user=postgres
            [pgbouncer]
            listen_addr = 127.0.0.1
            listen_port = %d
            unix_socket_dir =
            auth_type = any
            pool_mode = transaction
            server_reset_query_always = 1
            ignore_startup_parameters = extra_float_digits
            %s
            """
                .formatted(
                    db.server().port(),
                    db.name(),
                    port,
                    System.getProperty("user.name").equals("root") ? "user = nobody" : ""));
    String debian = "/usr/sbin/pgbouncer";
    Process pooler =
        new ProcessBuilder(
                Files.exists(Path.of(debian)) ? debian : "pgbouncer", "-q", settings.toString())
            .redirectErrorStream(true)
            .start();
    try (Connection pooled = connect(port)) {
      // pgjdbc names a statement at its fifth use.
      for (int run = 0; run < 7; run++) {
        Report report = Audit.defaults().withDataCheck(true).run(pooled);
        assertThat(Shop.findings(report)).isEqualTo(Shop.FINDINGS);
        assertThat(report.gaps()).isEmpty();
      }
    } finally {
      pooler.destroyForcibly().waitFor();
    }
  }

  private static Connection connect(int port) throws SQLException, InterruptedException {
    for (int attempt = 0; ; attempt++) {
      try {
        return DriverManager.getConnection(
            "jdbc:postgresql://127.0.0.1:" + port + "/shop", "postgres", "");
      } catch (SQLException e) {
        if (attempt == 100) {
          throw e;
        }
        Thread.sleep(100);
      }
    }
  }
}
