package io.github.pgintrospect.audit;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PgBouncer;
import io.github.pgintrospect.testkit.PostgresTest;
import java.io.IOException;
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
    try (PgBouncer bouncer = new PgBouncer(db, folder, "server_reset_query_always = 1");
        Connection pooled =
            DriverManager.getConnection("jdbc:" + bouncer.address(), "postgres", "")) {
      // pgjdbc names a statement at its fifth use.
      for (int run = 0; run < 7; run++) {
        Report report = Audit.defaults().withDataCheck(true).run(pooled);
        assertThat(Shop.findings(report)).isEqualTo(Shop.FINDINGS);
        assertThat(report.gaps()).isEmpty();
      }
    }
  }
}
