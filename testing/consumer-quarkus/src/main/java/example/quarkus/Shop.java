package example.quarkus;

import io.github.pgintrospect.Introspector;
import io.quarkus.narayana.jta.QuarkusTransaction;
import io.quarkus.runtime.QuarkusApplication;
import io.quarkus.runtime.annotations.QuarkusMain;
import jakarta.enterprise.context.control.ActivateRequestContext;
import jakarta.inject.Inject;
import jakarta.inject.Named;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import javax.sql.DataSource;

/** Grants in transactions over two XA data sources, and prints what a third data source sees. */
@QuarkusMain
public class Shop implements QuarkusApplication {
  @Inject DataSource plain;

  @Inject
  @Named("orders")
  DataSource orders;

  @Inject
  @Named("ledger")
  DataSource ledger;

  @Override
  @ActivateRequestContext
  public int run(String... arguments) throws SQLException {
    execute(plain, "CREATE TABLE note (); CREATE TABLE entry ()");
    report("at first");
    report("again");
    grant();
    QuarkusTransaction.rollback();
    report("rolled back");
    grant();
    QuarkusTransaction.commit();
    report("committed");
    return 0;
  }

  private void grant() throws SQLException {
    QuarkusTransaction.begin();
    execute(orders, "GRANT SELECT ON note TO PUBLIC");
    execute(ledger, "INSERT INTO entry DEFAULT VALUES");
  }

  private static void execute(DataSource source, String sql) throws SQLException {
    try (Connection connection = source.getConnection();
        Statement statement = connection.createStatement()) {
      statement.execute(sql);
    }
  }

  private void report(String when) throws SQLException {
    try (Connection connection = plain.getConnection()) {
      Introspector pg = Introspector.of(connection);
      long hits = pg.cacheStatistics().hits();
      Object granted = pg.privileges().forPublic().onTable("note").granted();
      boolean cached = pg.cacheStatistics().hits() > hits;
      System.out.println(when + ": " + granted + (cached ? " from the cache" : ""));
    }
  }
}
