package io.github.pgintrospect.faults;

import static io.github.pgintrospect.stacks.Parcels.clerkMayRead;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.stacks.Observer;
import io.github.pgintrospect.stacks.Parcels;
import io.github.pgintrospect.stacks.Sessions;
import io.github.pgintrospect.stacks.Tour;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@PostgresTest
class LostSessionTest {
  @BeforeEach
  void create(Database db) throws SQLException {
    db.execute(Tour.SCHEMA);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void terminationDuringACallIsAnErrorAndCachesNothing(boolean inTransaction, Database db)
      throws Exception {
    Connection migration = db.connect();
    migration.setAutoCommit(false);
    Sql.execute(migration, "LOCK \"Envío\"");
    Connection connection = db.connectWrapped(Parcels.NO_EXPIRY);
    connection.setAutoCommit(!inTransaction);
    Sql.execute(connection, "SELECT 1");
    Introspector pg = Introspector.of(connection);

    Blocked call = new Blocked(db, connection, "relation", () -> pg.definitions().view("invoice"));
    Sessions.terminate(db, connection);
    call.assertLost();
    assertThat(connection.isClosed()).isTrue();

    migration.rollback();
    assertThat(Introspector.of(db.connectWrapped()).definitions().view("invoice"))
        .isEqualTo(Sql.text(migration, "SELECT pg_get_viewdef('invoice')"));
  }

  @Test
  void aChangeOfATerminatedTransactionNeverShows(Database db) throws SQLException {
    Observer observer = new Observer(db);
    Connection connection = db.connectWrapped(Parcels.NO_EXPIRY);
    connection.setAutoCommit(false);
    Sql.execute(connection, Parcels.GRANT);
    assertThat(clerkMayRead(connection)).isTrue();
    Sessions.terminate(db, connection);
    assertThatThrownBy(connection::commit).satisfies(Sessions::assertLost);
    observer.assertCurrent();
  }

  @Test
  void terminationAtAnyStageOfAnAuditGivesAnErrorAndNoReport(Database db) throws SQLException {
    Audit audit = Audit.defaults().withDataCheck(true);
    List<String> stages = new ArrayList<>();
    audit.withProgress(stages::add).run(db.connect());
    assertThat(stages).hasSizeGreaterThan(3).endsWith("Applying the rules");

    for (String fatal : stages.subList(0, stages.size() - 1)) {
      Connection connection = db.connectWrapped();
      Audit interrupted =
          audit.withProgress(
              stage -> {
                try {
                  if (stage.equals(fatal)) {
                    Sessions.terminate(db, connection);
                  }
                } catch (SQLException e) {
                  throw new AssertionError(e);
                }
              });
      assertThatThrownBy(() -> interrupted.run(connection), fatal).satisfies(Sessions::assertLost);
    }
  }

  @Test
  void aDatabaseThatIsMadeAgainInheritsNoAnswer(Database db) throws SQLException {
    db.execute(Parcels.GRANT);
    assertThat(clerkMayRead(db.connectWrapped(Parcels.NO_EXPIRY))).isTrue();
    // Through plain pgjdbc, so that nothing is invalidated.
    try (Connection admin = db.server().connect()) {
      db.drop(admin);
      Sql.execute(admin, "CREATE DATABASE " + db.name());
    }
    db.execute(Parcels.TABLE);

    Connection connection = db.connectWrapped(Parcels.NO_EXPIRY);
    Introspector pg = Introspector.of(connection);
    // A first question always loads. After it, the cache is looked into.
    pg.session().currentUser();
    assertThat(pg.cacheStatistics().entries()).as("the old answer and this one").isEqualTo(2);
    assertThat(clerkMayRead(connection)).isFalse();
  }
}
