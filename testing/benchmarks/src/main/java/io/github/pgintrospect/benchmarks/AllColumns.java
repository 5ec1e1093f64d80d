package io.github.pgintrospect.benchmarks;

import io.github.pgintrospect.Introspector;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.Callable;

/** Lists the columns of every table of the large catalog. */
public class AllColumns extends Turns {
  static List<Comparison> measure(Stage stage) throws Exception {
    List<Samples> both = Jmh.inTurns(AllColumns.class, stage.catalog(Stage.LARGE), 2, 9, 500);
    return List.of(
        Comparison.gain("Columns of all tables, uncached : getColumns", both.get(0), both.get(1))
            .atLeast(2));
  }

  @Override
  List<Callable<?>> contenders(Connection wrapped, Connection pgjdbc) throws SQLException {
    Introspector fresh = Introspector.of(wrapped).fresh();
    return List.of(
        () -> checked(fresh.tables().allColumns().values().stream().mapToInt(List::size).sum()),
        () -> checked(TableColumns.getColumns(pgjdbc, "schema%", "%")));
  }

  private static int checked(int columns) {
    Stage.expect((long) Stage.LARGE * LargeCatalog.COLUMNS, columns, "columns");
    return columns;
  }
}
