package example.boot;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import com.mchange.v2.c3p0.C3P0ProxyConnection;
import com.mchange.v2.c3p0.ComboPooledDataSource;
import com.zaxxer.hikari.HikariDataSource;
import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import javax.sql.DataSource;
import javax.sql.PooledConnection;
import oracle.ucp.jdbc.PoolDataSourceImpl;
import oracle.ucp.jdbc.ValidConnection;
import org.apache.commons.dbcp2.BasicDataSource;
import org.apache.commons.dbcp2.DelegatingConnection;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.postgresql.PGConnection;
import org.postgresql.ds.PGSimpleDataSource;
import org.springframework.boot.jdbc.DataSourceBuilder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.ConnectionProxy;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.jdbc.datasource.IsolationLevelDataSourceAdapter;
import org.springframework.jdbc.datasource.LazyConnectionDataSourceProxy;
import org.springframework.jdbc.datasource.SimpleDriverDataSource;
import org.springframework.jdbc.datasource.SingleConnectionDataSource;
import org.springframework.jdbc.datasource.TransactionAwareDataSourceProxy;
import org.springframework.jdbc.datasource.UserCredentialsDataSourceAdapter;
import org.springframework.jdbc.datasource.lookup.AbstractRoutingDataSource;
import org.springframework.transaction.support.TransactionTemplate;
import org.vibur.dbcp.ViburDBCPDataSource;

/** What Spring or a pool does with its own data source or connection still works. */
@PostgresTest
class IdentityTest {
  private static final String PID = "SELECT pg_backend_pid()";
  private static String url;

  private ConfigurableApplicationContext context;

  @BeforeAll
  static void create(Database db) throws SQLException {
    db.execute("CREATE ROLE visitor LOGIN; CREATE TABLE wages (n int)");
    url = db.url() + "?user=visitor";
  }

  @AfterEach
  void stop() {
    context.close();
  }

  /** Returns the bean that the application gets for a data source that it has made. */
  @SuppressWarnings("unchecked")
  private <T extends DataSource> T bean(T made) {
    context =
        Application.start(
            beans -> beans.registerBean("source", DataSource.class, () -> made),
            "pgintrospect.cache-metadata=true",
            "pgintrospect.explain-errors=true",
            "pgintrospect.metrics.enabled=false",
            "management.health.db.enabled=false");
    return (T) context.getBean("source", made.getClass());
  }

  private static <T extends DataSource> T pool(Class<T> type, boolean started) throws SQLException {
    T pool = DataSourceBuilder.create().type(type).url(url).username("visitor").build();
    if (started) {
      pool.getConnection().close();
    }
    return pool;
  }

  private static long pid(DataSource source) {
    return new JdbcTemplate(source).queryForObject(PID, Long.class);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aSingleConnectionStaysOpenAndTheSame(boolean suppressClose) throws SQLException {
    SingleConnectionDataSource source = bean(new SingleConnectionDataSource(url, suppressClose));
    long pid = pid(source);
    Connection connection = source.getConnection();

    assertThat(source.getConnection()).isSameAs(connection);
    assertThat(source.shouldClose(connection)).isFalse();
    assertThat(connection instanceof ConnectionProxy).isEqualTo(suppressClose);
    assertThat(connection.isWrapperFor(Introspector.class)).isTrue();
    // The driver asks for a second connection, and must not close the one that it gets.
    TransactionTemplate work = new TransactionTemplate(new DataSourceTransactionManager(source));
    assertThat(
            catchThrowable(
                () -> work.execute(s -> new JdbcTemplate(source).update("DELETE FROM wages"))))
        .hasStackTraceContaining("the data source has only one connection");
    assertThat(pid(source)).isEqualTo(pid);
    source.resetConnection();
    assertThat(connection.isClosed()).isTrue();
    assertThat(pid(source)).isNotEqualTo(pid);
  }

  @Test
  void aTransactionCoversTheBeanAndTheObjectThatItWasMadeOf() throws SQLException {
    DriverManagerDataSource made = new DriverManagerDataSource(url);
    DataSource aware = new TransactionAwareDataSourceProxy(made);
    DataSource source = bean(made);

    for (DataSource managed : List.of(made, source)) {
      new TransactionTemplate(new DataSourceTransactionManager(managed))
          .executeWithoutResult(
              status -> assertThat(pid(source)).isEqualTo(pid(made)).isEqualTo(pid(aware)));
    }
    assertThat(source.unwrap(DataSource.class)).isSameAs(source);
  }

  @Test
  void springsAdaptersStayTheBeansAndTheirTargetsAreWrapped() throws SQLException {
    UserCredentialsDataSourceAdapter credentials = new UserCredentialsDataSourceAdapter();
    credentials.setTargetDataSource(new SimpleDriverDataSource(new org.postgresql.Driver(), url));
    credentials.setUsername("visitor");
    IsolationLevelDataSourceAdapter isolation = new IsolationLevelDataSourceAdapter();
    isolation.setTargetDataSource(credentials);
    DataSource aware = new TransactionAwareDataSourceProxy(isolation);

    assertThat(bean(aware)).isSameAs(aware);
    assertThat(Application.metadataHits(aware)).isOne();
  }

  @Test
  void aLazyConnectionStaysLazyAndItsReadOnlyTargetIsWrapped() throws SQLException {
    LazyConnectionDataSourceProxy lazy = new LazyConnectionDataSourceProxy();
    lazy.setTargetDataSource(new DriverManagerDataSource(url + "&sslmode=nonsense"));
    lazy.setReadOnlyDataSource(new DriverManagerDataSource(url));
    lazy.setDefaultAutoCommit(true);
    lazy.setDefaultTransactionIsolation(Connection.TRANSACTION_READ_COMMITTED);

    assertThat(bean(lazy)).isSameAs(lazy);
    lazy.getConnection().close();
    try (Connection connection = lazy.getConnection()) {
      connection.setReadOnly(true);
      assertThat(connection.isWrapperFor(Introspector.class)).isTrue();
    }
  }

  @Test
  void everyRouteIsWrappedAndMoreCanBeAdded() throws SQLException {
    String[] key = {"one"};
    AbstractRoutingDataSource routing =
        new AbstractRoutingDataSource() {
          @Override
          protected Object determineCurrentLookupKey() {
            return key[0];
          }
        };
    DataSource shared = new DriverManagerDataSource(url);
    Map<Object, Object> routes = new HashMap<>(Map.of("one", shared, "two", shared));
    routing.setTargetDataSources(routes);
    routing.setDefaultTargetDataSource(new DriverManagerDataSource(url));

    assertThat(bean(routing)).isSameAs(routing);
    for (String each : List.of("one", "two", "none")) {
      key[0] = each;
      assertThat(Application.metadataHits(routing)).as(each).isOne();
    }
    routes.put("three", shared);
    routing.afterPropertiesSet();
    assertThat(routing.getResolvedDataSources()).containsKey("three");
  }

  @Test
  void aRouterThatFindsItsOwnTargetsStarts() {
    DataSource routing =
        new AbstractRoutingDataSource() {
          @Override
          public void afterPropertiesSet() {}

          @Override
          protected Object determineCurrentLookupKey() {
            return "";
          }

          @Override
          protected DataSource determineTargetDataSource() {
            return new DriverManagerDataSource(url);
          }
        };
    assertThat(pid(bean(routing))).isPositive();
  }

  @Test
  void aClassThatCannotBeExtendedIsLeftAlone() {
    final class Sealed extends DriverManagerDataSource {}
    Sealed made = new Sealed();
    made.setUrl(url);
    assertThat(bean(made)).isSameAs(made);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void hikariEvictsItsConnection(boolean started) throws SQLException {
    HikariDataSource pool = bean(pool(HikariDataSource.class, started));
    assertThat(Application.metadataHits(pool)).isOne();
    Connection connection = pool.getConnection();
    Connection pgjdbc = (Connection) connection.unwrap(PGConnection.class);

    pool.evictConnection(connection);
    await().until(pgjdbc::isClosed);
  }

  @Test
  void theDataSourceInsideHikariKeepsItsClass() throws SQLException {
    HikariDataSource pool = new HikariDataSource();
    pool.setDataSource(pool(PGSimpleDataSource.class, false));

    assertThat(bean(pool).getDataSource()).isInstanceOf(PGSimpleDataSource.class);
    assertThat(Application.metadataHits(pool)).isOne();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void dbcpInvalidatesItsConnection(boolean started) throws SQLException {
    BasicDataSource pool = bean(pool(BasicDataSource.class, started));
    assertThat(Application.metadataHits(pool)).isOne();
    Connection connection = pool.getConnection();
    long pid = Sql.number(connection, PID);

    assertThat(connection instanceof DelegatingConnection<?>).isEqualTo(!started);
    pool.invalidateConnection(connection);
    assertThat(pool.getNumActive()).isZero();
    assertThat(pid(pool)).isNotEqualTo(pid);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void tomcatsConnectionsArePooledConnections(boolean started) throws Exception {
    var made = pool(org.apache.tomcat.jdbc.pool.DataSource.class, false);
    made.setInitialSize(1);
    if (started) {
      made.createPool();
    }
    var pool = bean(made);
    assertThat(Application.metadataHits(pool)).isOne();

    try (Connection connection = pool.getConnection()) {
      assertThat(((PooledConnection) connection).getConnection()).isInstanceOf(PGConnection.class);
      assertThat(pool.getActive()).isOne();
    }
    try (Connection connection = pool.getConnectionAsync().get()) {
      assertThat(connection.unwrap(Connection.class).isWrapperFor(Introspector.class))
          .isEqualTo(!started);
    }
    assertThat(pool.getActive()).isZero();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void c3p0KeepsItsFinalClass(boolean started) throws SQLException {
    ComboPooledDataSource made = pool(ComboPooledDataSource.class, started);

    assertThat(bean(made)).isSameAs(made);
    assertThat(Application.metadataHits(made)).isOne();
    try (Connection connection = made.getConnection()) {
      assertThat(connection).isInstanceOf(C3P0ProxyConnection.class);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void oraclesPoolLendsItsOwnConnections(boolean started) throws SQLException {
    PoolDataSourceImpl made = pool(PoolDataSourceImpl.class, started);

    assertThat(bean(made)).isSameAs(made);
    // Once it has started, a final method keeps it from being wrapped.
    assertThat(Application.metadataHits(made)).isEqualTo(started ? 0 : 1);
    assertThat(made.getConnectionFactoryClassName().contains("pgintrospect")).isEqualTo(!started);
    try (Connection connection = made.getConnection()) {
      assertThat(((ValidConnection) connection).isValid()).isTrue();
    }
  }

  @Test
  void viburSeversItsConnection() throws SQLException {
    ViburDBCPDataSource made = pool(ViburDBCPDataSource.class, false);
    made.setPassword("");
    made.setPoolInitialSize(1);
    made.start();
    ViburDBCPDataSource pool = bean(made);
    assertThat(Application.metadataHits(pool)).isOne();

    for (Connection connection : List.of(pool.getConnection(), pool.getNonPooledConnection())) {
      Connection pgjdbc = (Connection) connection.unwrap(PGConnection.class);
      pool.severConnection(connection);
      assertThat(pgjdbc.isClosed()).isTrue();
    }
  }
}
