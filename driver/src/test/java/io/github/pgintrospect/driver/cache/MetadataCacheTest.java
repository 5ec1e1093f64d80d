package io.github.pgintrospect.driver.cache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.zaxxer.hikari.HikariDataSource;
import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.RoundTrips;
import io.github.pgintrospect.testkit.Sql;
import java.lang.reflect.Method;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.postgresql.util.PSQLException;

@PostgresTest
class MetadataCacheTest {
  private interface Call {
    ResultSet on(DatabaseMetaData metadata) throws SQLException;
  }

  private static final Call COLUMNS = m -> m.getColumns(null, "public", "orders", "%");

  private static final List<Call> CALLS =
      List.of(
          COLUMNS,
          DatabaseMetaData::getCatalogs,
          DatabaseMetaData::getSchemas,
          DatabaseMetaData::getTypeInfo,
          m -> m.getSchemas(null, "pub%"),
          m -> m.getTables(null, "public", "%", null),
          m -> m.getTables(null, "public", "%", new String[] {"INDEX"}),
          m -> m.getTables(null, "none", "%", null),
          m -> m.getPrimaryKeys(null, null, "orders"),
          m -> m.getImportedKeys(null, null, "lines"),
          m -> m.getExportedKeys(null, null, "orders"),
          m -> m.getCrossReference(null, null, "orders", null, null, "lines"),
          m -> m.getIndexInfo(null, null, "lines", false, false),
          m -> m.getIndexInfo(null, null, "lines", true, false),
          m -> m.getBestRowIdentifier(null, null, "orders", 0, true),
          m -> m.getTablePrivileges(null, "public", "%"),
          m -> m.getColumnPrivileges(null, "public", "orders", "%"),
          m -> m.getProcedures(null, "public", "%"),
          m -> m.getProcedureColumns(null, "public", "%", "%"),
          m -> m.getFunctions(null, "public", "%"),
          m -> m.getFunctionColumns(null, "public", "%", "%"),
          m -> m.getUDTs(null, "public", "%", null));

  private Shop shop;

  @BeforeEach
  void open(Database db) throws SQLException {
    shop = new Shop(db);
    db.execute(
        """
        ALTER TABLE orders ADD PRIMARY KEY (id), ADD "Größe" text DEFAULT 'é';
        CREATE TABLE lines (id int REFERENCES orders); CREATE INDEX ON lines (id);
        CREATE DOMAIN d AS int; CREATE PROCEDURE p(a int) LANGUAGE sql AS '';
        CREATE FUNCTION f(a int) RETURNS int LANGUAGE sql AS 'SELECT 1'
        """);
  }

  @ParameterizedTest
  @ValueSource(strings = {"prepareThreshold=5", "prepareThreshold=-1"})
  void rowsColumnsAndCursorsEqualPgjdbcs(String transfer, Database db) throws Exception {
    DatabaseMetaData plain = db.connectAs("postgres", transfer).getMetaData();
    DatabaseMetaData cached = shop.connect(transfer, RoundTrips.PROPERTY).getMetaData();
    for (Call call : CALLS) {
      List<Object> expected = describe(call.on(plain));
      assertThat(describe(call.on(cached))).isEqualTo(expected);
      assertThat(RoundTrips.of(() -> call.on(cached))).isZero();
      assertThat(describe(call.on(cached))).isEqualTo(expected);
    }
  }

  private static List<Object> describe(ResultSet result) throws Exception {
    List<Object> facts = new ArrayList<>();
    ResultSetMetaData columns = result.getMetaData();
    for (Method getter : ResultSetMetaData.class.getDeclaredMethods()) {
      for (int i = 1; getter.getParameterCount() == 1 && i <= columns.getColumnCount(); i++) {
        facts.add(getter.getName() + " " + getter.invoke(columns, i));
      }
    }
    facts.addAll(List.of(result.getType(), result.getConcurrency(), result.isBeforeFirst()));
    while (result.next()) {
      for (int i = 1; i <= columns.getColumnCount(); i++) {
        facts.add(result.getString(columns.getColumnLabel(i)));
        facts.add(result.getObject(i));
      }
    }
    if (result.getType() != ResultSet.TYPE_FORWARD_ONLY) {
      facts.addAll(List.of(result.last(), result.getRow(), result.previous()));
    }
    Statement statement = result.getStatement();
    result.close();
    facts.add(statement.isClosed());
    return facts;
  }

  @Test
  void eachCallerGetsItsOwnCursorAndBytes() throws SQLException {
    Connection first = shop.connect();
    Connection second = shop.counted();
    ResultSet mine = COLUMNS.on(first.getMetaData());
    mine.next();
    Arrays.fill(mine.getBytes("COLUMN_NAME"), (byte) 'x');
    first.close();
    Connection third = shop.connect();
    COLUMNS.on(third.getMetaData()).next();
    assertThat(RoundTrips.of(() -> COLUMNS.on(second.getMetaData()))).isEqualTo(1);

    ResultSet a = COLUMNS.on(second.getMetaData());
    ResultSet b = COLUMNS.on(second.getMetaData());
    a.next();
    Arrays.fill(a.getBytes("COLUMN_NAME"), (byte) 'x');
    a.close();
    assertThat(b.getStatement().getConnection()).isSameAs(second);
    assertThat(names(b)).containsExactly("id", "Größe");
  }

  private static List<String> names(ResultSet columns) throws SQLException {
    return Sql.rows(columns).stream().map(row -> row.get(3)).toList();
  }

  @Test
  void keepsThePromisesOfTheCache(Database db) throws SQLException {
    Connection writer = shop.connect();
    DatabaseMetaData reader = shop.connect().getMetaData();
    assertThat(names(COLUMNS.on(reader))).hasSize(2);
    writer.setAutoCommit(false);
    Sql.execute(writer, "ALTER TABLE orders ADD c int");
    assertThat(names(COLUMNS.on(writer.getMetaData()))).hasSize(3);
    assertThat(names(COLUMNS.on(reader))).hasSize(2);
    writer.commit();
    assertThat(names(COLUMNS.on(reader))).hasSize(3);
    db.execute("ALTER TABLE orders ADD d int");
    shop.advanceMillis(5000);
    assertThat(names(COLUMNS.on(reader))).hasSize(4);
  }

  @Test
  void propertiesThatShapeResultsKeepThemApart(Database db) throws SQLException {
    for (String property :
        List.of(
            "a=b", "unknownLength=9", "hideUnprivilegedObjects=true", "defaultRowFetchSize=1")) {
      Connection plain = db.connectAs("guest", property);
      Connection cached = shop.wrap(db.connectAs("guest", property));
      cached.setAutoCommit(false);
      for (Call call : List.of(COLUMNS, m -> m.getTables(null, "public", "%", null))) {
        assertThat(Sql.rows(call.on(cached.getMetaData())))
            .isEqualTo(Sql.rows(call.on(plain.getMetaData())));
      }
    }
  }

  @Test
  void worksAboveAPool(Database db) throws SQLException {
    try (HikariDataSource pool = new HikariDataSource()) {
      pool.setJdbcUrl(db.url() + "?user=postgres");
      pool.setMaximumPoolSize(1);
      for (int loan = 0; loan < 2; loan++) {
        try (Connection connection = shop.wrap(pool.getConnection())) {
          assertThat(names(COLUMNS.on(connection.getMetaData()))).containsExactly("id", "Größe");
          assertThat(Introspector.of(connection).cacheStatistics().hits()).isEqualTo(loan);
        }
      }
    }
  }

  @Test
  void errorsArePgjdbcsAndTheCacheIsOffByDefault(Database db) throws SQLException {
    Connection connection = shop.connect();
    DatabaseMetaData cached = connection.getMetaData();
    COLUMNS.on(cached);
    assertThatThrownBy(() -> Sql.execute(connection, "BEGIN; SELECT 1/0")).isNotNull();
    assertThatThrownBy(() -> COLUMNS.on(cached)).isInstanceOf(PSQLException.class);
    connection.close();
    assertThatThrownBy(() -> COLUMNS.on(cached)).isInstanceOf(PSQLException.class);

    DatabaseMetaData byDefault = db.connectWrapped(RoundTrips.PROPERTY).getMetaData();
    COLUMNS.on(byDefault);
    assertThat(RoundTrips.of(() -> COLUMNS.on(byDefault))).isPositive();
  }
}
