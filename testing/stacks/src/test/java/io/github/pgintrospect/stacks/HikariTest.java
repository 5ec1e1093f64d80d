package io.github.pgintrospect.stacks;

import static io.github.pgintrospect.stacks.Parcels.clerkMayRead;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.zaxxer.hikari.HikariDataSource;
import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.driver.IntrospectingDataSource;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresExtension;
import io.github.pgintrospect.testkit.Sql;
import java.io.StringReader;
import java.sql.Connection;
import java.sql.SQLException;
import javax.sql.DataSource;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;
import org.postgresql.PGConnection;
import org.postgresql.ds.PGSimpleDataSource;

@ExtendWith(PostgresExtension.class)
@ParameterizedClass
@EnumSource(HikariTest.Layout.class)
class HikariTest {
  enum Layout {
    BY_URL,
    BENEATH_THE_POOL,
    AROUND_THE_POOL
  }

  private final Layout layout;
  private final HikariDataSource pool = new HikariDataSource();
  private DataSource source = pool;
  private Observer observer;

  HikariTest(Layout layout) {
    this.layout = layout;
  }

  @BeforeEach
  void configure(Database db) throws SQLException {
    db.execute(Parcels.SCHEMA);
    observer = new Observer(db);
    // Each loan gets the session that the last one left.
    pool.setMaximumPoolSize(1);
    PGSimpleDataSource pgjdbc = new PGSimpleDataSource();
    pgjdbc.setUrl(db.url() + "?user=postgres");
    switch (layout) {
      case BY_URL -> pool.setJdbcUrl(Parcels.url(db));
      case BENEATH_THE_POOL ->
          pool.setDataSource(new IntrospectingDataSource(pgjdbc, Parcels.settings()));
      case AROUND_THE_POOL -> {
        pool.setDataSource(pgjdbc);
        source = new IntrospectingDataSource(pool, Parcels.settings());
      }
    }
  }

  @AfterEach
  void close() {
    pool.close();
  }

  private void inLoan(String sql) throws SQLException {
    try (Connection loan = source.getConnection()) {
      Sql.execute(loan, sql);
    }
  }

  @Test
  void aChangeInOneLoanShowsEverywhere() throws Exception {
    observer.assertSees(() -> inLoan(Parcels.GRANT));
    try (Connection loan = source.getConnection()) {
      assertThat(clerkMayRead(loan)).isTrue();
    }
    observer.assertSees(() -> inLoan(Parcels.REVOKE));
    try (Connection loan = source.getConnection()) {
      assertThat(clerkMayRead(loan)).isFalse();
    }
  }

  @Test
  void loansShareAnswersAndTheirWorkInvalidatesNothing() throws Exception {
    observer.assertUndisturbedBy(
        () -> {
          for (int i = 0; i < 3; i++) {
            try (Connection loan = source.getConnection()) {
              Introspector pg = loan.unwrap(Introspector.class);
              pg.session().currentUser();
              long hits = pg.cacheStatistics().hits();
              pg.tables().columns("parcel");
              assertThat(pg.cacheStatistics().hits()).isEqualTo(hits + 1);

              loan.setTransactionIsolation(Connection.TRANSACTION_SERIALIZABLE);
              loan.setAutoCommit(false);
              loan.unwrap(PGConnection.class)
                  .getCopyAPI()
                  .copyIn("COPY parcel (label) FROM STDIN", new StringReader("a\n"));
              Sql.execute(loan, "UPDATE parcel SET label = 'b'");
              loan.commit();
              assertThat(Sql.number(loan, "SELECT count(*) FROM parcel")).isEqualTo(i + 1);
            }
          }
        });
  }

  @Test
  void aChangeThatThePoolRollsBackLeavesNoTrace() throws SQLException {
    try (Connection loan = source.getConnection()) {
      loan.setAutoCommit(false);
      Sql.execute(loan, Parcels.GRANT);
      assertThat(clerkMayRead(loan)).isTrue();
      observer.assertCurrent();
    }
    try (Connection loan = source.getConnection()) {
      assertThat(clerkMayRead(loan)).isFalse();
    }
    observer.assertCurrent();
  }

  @Test
  void theNextLoanSeesTheRoleAndSchemaThatItReallyHas(Database db) throws SQLException {
    db.execute("CREATE SCHEMA depot AUTHORIZATION clerk");
    pool.setSchema("public");
    try (Connection loan = source.getConnection()) {
      assertThat(Introspector.of(loan).session().currentUser()).isEqualTo("postgres");
      loan.setSchema("depot");
      Sql.execute(loan, "SET ROLE clerk");
      assertThat(Introspector.of(loan).session().currentSchema()).contains("depot");
    }
    // HikariCP resets the schema, and knows nothing of the role.
    try (Connection loan = source.getConnection()) {
      assertThat(Introspector.of(loan).session().currentSchema()).contains("public");
      assertThat(Introspector.of(loan).session().currentUser()).isEqualTo("clerk");
    }
  }

  @Test
  void anIntrospectorEndsWithItsLoan() throws SQLException {
    Introspector kept;
    try (Connection loan = source.getConnection()) {
      kept = Introspector.of(loan);
      kept.tables().columns("parcel");
    }
    assertThatThrownBy(() -> kept.tables().columns("parcel"))
        .hasFieldOrPropertyWithValue("SQLState", "08003");
  }

  @Test
  void thePoolReplacesAConnectionThatBrokeDuringAQuestion(Database db) throws SQLException {
    assertThatThrownBy(
            () -> {
              try (Connection loan = source.getConnection()) {
                Sessions.terminate(db, loan);
                Introspector.of(loan).fresh().tables().columns("parcel");
              }
            })
        .satisfies(Sessions::assertLost);
    try (Connection loan = source.getConnection()) {
      assertThat(Introspector.of(loan).fresh().tables().columns("parcel")).hasSize(2);
    }
  }
}
