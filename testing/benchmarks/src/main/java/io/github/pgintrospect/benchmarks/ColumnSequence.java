package io.github.pgintrospect.benchmarks;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.Callable;

/** Finds the sequence of a column of the large catalog, with its definition. */
public class ColumnSequence extends Turns {
  // It misses a default without OWNED BY, and does not list the sequence's other columns.
  private static final String BARE =
      "SELECT seqmax FROM pg_sequence WHERE seqrelid = pg_get_serial_sequence(?, 'id')::regclass";

  private final String[] names = LargeCatalog.names(Stage.LARGE);
  private int next;

  static List<Comparison> measure(Stage stage) throws Exception {
    List<Samples> both = Jmh.inTurns(ColumnSequence.class, stage.catalog(Stage.LARGE), 2, 30, 100);
    return List.of(
        Comparison.cost(
                "Sequence of a column, uncached : pg_get_serial_sequence", both.get(0), both.get(1))
            .atMost(3));
  }

  @Override
  List<Callable<?>> contenders(Connection wrapped, Connection pgjdbc) throws SQLException {
    Introspector fresh = Introspector.of(wrapped).fresh();
    return List.of(
        () -> fresh.sequences().forColumn(nextName(), "id").orElseThrow().maxValue(),
        () -> Sql.number(pgjdbc, BARE, nextName()));
  }

  private String nextName() {
    next = (next + 1) % names.length;
    return names[next];
  }
}
