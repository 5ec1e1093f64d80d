package io.github.pgintrospect.benchmarks;

import io.github.pgintrospect.Introspector;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.Callable;

/** Lists the columns of one table of the large catalog. */
public class TableColumns extends Turns {
  private final String[] names = LargeCatalog.names(Stage.LARGE);
  private int next;

  static List<Comparison> measure(Stage stage) throws Exception {
    List<Samples> all = Jmh.inTurns(TableColumns.class, stage.catalog(Stage.LARGE), 3, 60, 100);
    return List.of(
        Comparison.gain("Columns of one table, uncached : getColumns", all.get(0), all.get(1))
            .atLeast(10),
        Comparison.gain("Repeated getColumns, cached : getColumns", all.get(2), all.get(1))
            .atLeast(100));
  }

  @Override
  String properties() {
    return "&introspect.cacheMetadata=true";
  }

  @Override
  List<Callable<?>> contenders(Connection wrapped, Connection pgjdbc) throws SQLException {
    Introspector fresh = Introspector.of(wrapped).fresh();
    return List.of(
        () -> checked(fresh.tables().columns(names[nextTable()]).size()),
        () -> oneTable(pgjdbc, nextTable()),
        () -> oneTable(wrapped, 0));
  }

  private int nextTable() {
    next = (next + 1) % names.length;
    return next;
  }

  private static int oneTable(Connection connection, int index) throws SQLException {
    return checked(getColumns(connection, LargeCatalog.schema(index), LargeCatalog.table(index)));
  }

  private static int checked(int columns) {
    Stage.expect(LargeCatalog.COLUMNS, columns, "columns");
    return columns;
  }

  /** Reads each column's name and type, as any caller would, and counts the columns. */
  static int getColumns(Connection connection, String schemas, String tables) throws SQLException {
    int count = 0;
    try (ResultSet rows = connection.getMetaData().getColumns(null, schemas, tables, "%")) {
      while (rows.next()) {
        if (rows.getString("COLUMN_NAME") != null && rows.getString("TYPE_NAME") != null) {
          count++;
        }
      }
    }
    return count;
  }
}
