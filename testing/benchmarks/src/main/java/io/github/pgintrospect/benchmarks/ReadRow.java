package io.github.pgintrospect.benchmarks;

import com.p6spy.engine.spy.P6DataSource;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.Properties;
import net.ttddyy.dsproxy.support.ProxyDataSourceBuilder;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.postgresql.ds.PGSimpleDataSource;

/** Reads four ints from each row of a result that is already in memory. */
@State(Scope.Thread)
@SuppressWarnings("NullAway.Init") // JMH calls the set-up methods
public class ReadRow {
  private static final int ROWS = 1000;

  @Param({"pgjdbc", "pgintrospect", "p6spy", "datasource-proxy", "aws"})
  public String contender;

  private Connection connection;
  private ResultSet result;

  static List<Comparison> measure(Stage stage) throws Exception {
    // Two JVMs differ by more than the target allows, so the close pair needs many rounds.
    List<Jmh.Forks> pair =
        Jmh.inForks(ReadRow.class, stage.small(), 25, 1, "pgintrospect", "pgjdbc");
    List<Jmh.Forks> peers =
        Jmh.inForks(
            ReadRow.class, stage.small(), 5, 1, "pgjdbc", "p6spy", "datasource-proxy", "aws");
    Samples pgjdbc = peers.get(0).nanos();
    return List.of(
        Comparison.cost("Read a buffered row : pgjdbc", pair.get(0).nanos(), pair.get(1).nanos())
            .atMost(1.03),
        Comparison.cost(
            "The fastest third of the JVMs : pgjdbc's",
            pair.get(0).nanos().third(0),
            pair.get(1).nanos().third(0)),
        Comparison.cost(
            "The slowest third : pgjdbc's",
            pair.get(0).nanos().third(2),
            pair.get(1).nanos().third(2)),
        Comparison.added("Its allocation : pgjdbc", pair.get(0).bytes(), pair.get(1).bytes(), "B")
            .atMost(0),
        Comparison.cost("p6spy : pgjdbc", peers.get(1).nanos(), pgjdbc),
        Comparison.cost("datasource-proxy : pgjdbc", peers.get(2).nanos(), pgjdbc),
        Comparison.cost("AWS wrapper : pgjdbc", peers.get(3).nanos(), pgjdbc));
  }

  @Setup
  public void fetch() throws SQLException {
    connection = connect(Stage.url());
    result =
        connection
            .createStatement(ResultSet.TYPE_SCROLL_INSENSITIVE, ResultSet.CONCUR_READ_ONLY)
            .executeQuery(
                "SELECT n, n * 10, n * 100, n * 1000 FROM generate_series(1, " + ROWS + ") n");
    Stage.expect(1111L * ROWS * (ROWS + 1) / 2, run(), "as the sum");
  }

  private Connection connect(String url) throws SQLException {
    PGSimpleDataSource pgjdbc = new PGSimpleDataSource();
    pgjdbc.setUrl(url);
    return switch (contender) {
      case "pgjdbc" -> pgjdbc.getConnection();
      case "pgintrospect" -> DriverManager.getConnection(Stage.wrapped(url));
      case "p6spy" -> {
        // Its log goes to SLF4J, which discards it here.
        System.setProperty("p6spy.config.appender", "com.p6spy.engine.spy.appender.Slf4JLogger");
        yield new P6DataSource(pgjdbc).getConnection();
      }
      case "datasource-proxy" ->
          ProxyDataSourceBuilder.create(pgjdbc).proxyResultSet().build().getConnection();
      case "aws" ->
          DriverManager.getConnection(url.replace("jdbc:", "jdbc:aws-wrapper:"), bareAws());
      default -> throw new IllegalArgumentException(contender);
    };
  }

  /** With no plugins, no telemetry and a fixed dialect, it talks to the URL's server alone. */
  private static Properties bareAws() {
    Properties properties = new Properties();
    properties.setProperty("wrapperPlugins", "");
    properties.setProperty("wrapperDialect", "pg");
    properties.setProperty("enableTelemetry", "false");
    properties.setProperty("telemetryTracesBackend", "NONE");
    properties.setProperty("telemetryMetricsBackend", "NONE");
    return properties;
  }

  @Benchmark
  @OperationsPerInvocation(ROWS)
  public long run() throws SQLException {
    ResultSet rows = result;
    rows.beforeFirst();
    long sum = 0;
    while (rows.next()) {
      sum += (long) rows.getInt(1) + rows.getInt(2) + rows.getInt(3) + rows.getInt(4);
    }
    return sum;
  }

  @TearDown
  public void close() throws SQLException {
    connection.close();
  }
}
