package io.github.pgintrospect.stacks;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.RoundTrips;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;

/**
 * Another part of the application, which keeps its answers about {@link Parcels} in the cache. A
 * plain pgjdbc connection tells it what they should be.
 */
public final class Observer {
  /** What a framework does while the observer watches. */
  public interface Work {
    void run() throws Exception;
  }

  private final Connection wrapped;
  private final Connection plain;

  public Observer(Database db) throws SQLException {
    wrapped = db.connectWrapped(Parcels.NO_EXPIRY, Parcels.METADATA, RoundTrips.PROPERTY);
    plain = db.connect();
    assertCurrent();
  }

  /** Asserts that each answer is the server's, and that it is in the cache afterwards. */
  public void assertCurrent() throws SQLException {
    assertThat(answers(wrapped)).isEqualTo(answers(plain));
    assertThat(RoundTrips.of(() -> answers(wrapped))).as("round trips when cached").isZero();
  }

  /** Asserts that the work changes some answer, and that this shows at once. */
  public void assertSees(Work work) throws Exception {
    assertCurrent();
    List<Object> before = answers(plain);
    work.run();
    assertThat(answers(plain)).isNotEqualTo(before);
    assertCurrent();
  }

  /** Asserts that the work costs the cache nothing. */
  public void assertUndisturbedBy(Work work) throws Exception {
    assertCurrent();
    Introspector pg = Introspector.of(wrapped);
    long before = pg.cacheStatistics().invalidations();
    work.run();
    assertThat(pg.cacheStatistics().invalidations()).as("invalidations").isEqualTo(before);
    assertThat(RoundTrips.of(() -> answers(wrapped))).as("round trips afterwards").isZero();
    assertCurrent();
  }

  private static List<Object> answers(Connection connection) throws SQLException {
    Introspector pg = Introspector.of(connection);
    DatabaseMetaData metaData = connection.getMetaData();
    List<Object> answers = new ArrayList<>();
    answers.add(Sql.rows(metaData.getTables(null, "public", "parcel", null)));
    answers.add(Sql.rows(metaData.getColumns(null, "public", "parcel", null)));
    answers.add(Sql.rows(metaData.getTablePrivileges(null, "public", "parcel")));
    if (pg.tables().find("parcel").isPresent()) {
      answers.add(pg.tables().columns("parcel"));
      answers.add(pg.tables().indexes("parcel"));
      answers.add(pg.privileges().forRole("clerk").onTable("parcel").granted());
    }
    return answers;
  }
}
