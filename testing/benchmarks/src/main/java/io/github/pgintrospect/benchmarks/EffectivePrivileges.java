package io.github.pgintrospect.benchmarks;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.SnapshotOptions;
import io.github.pgintrospect.privilege.ObjectKind;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.Callable;

/** Takes a snapshot of the large catalog, and lists its effective table privileges. */
public class EffectivePrivileges extends Turns {
  static final SnapshotOptions PRIVILEGES_ONLY =
      SnapshotOptions.defaults().withSequenceDetails(false).withStructure(false);

  static List<Comparison> measure(Stage stage) throws Exception {
    List<Samples> all =
        Jmh.inTurns(EffectivePrivileges.class, stage.catalog(Stage.LARGE), 3, 7, 1500);
    return List.of(
        Comparison.gain("Snapshot and table privileges : the cross join", all.get(0), all.get(1))
            .atLeast(10),
        Comparison.gain(
            "The same with sequences and structure : the cross join", all.get(2), all.get(1)));
  }

  @Override
  List<Callable<?>> contenders(Connection wrapped, Connection pgjdbc) throws SQLException {
    Introspector pg = Introspector.of(pgjdbc);
    return List.of(
        () -> checked(count(pg, PRIVILEGES_ONLY)),
        () -> checked(LargeCatalog.crossJoin(pgjdbc)),
        () -> checked(count(pg, SnapshotOptions.defaults())));
  }

  static long count(Introspector pg, SnapshotOptions options) throws SQLException {
    return AccessModel.of(pg.access().snapshot(options))
        .permissions(AccessFilter.DEFAULT)
        .filter(permission -> permission.object().kind() == ObjectKind.TABLE)
        .count();
  }

  private static long checked(long count) {
    Stage.expect((long) Stage.LARGE * LargeCatalog.PRIVILEGES_PER_TABLE, count, "table privileges");
    return count;
  }
}
