package io.github.pgintrospect.usage;

import static java.util.Objects.requireNonNull;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.sequence.DataCheck;
import io.github.pgintrospect.sequence.Sequence;
import io.github.pgintrospect.sequence.SequencePosition;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;

/** Finds sequences that are running out, or that an import has left behind. */
public final class WatchSequences {
  private WatchSequences() {}

  public static void main(String[] args) throws SQLException {
    try (Connection connection = DriverManager.getConnection(args[0])) {
      Introspector pg = Introspector.of(connection);

      List<Sequence> sequences = pg.sequences().inSchema("sales");
      Map<Long, SequencePosition> positions = pg.sequences().positions(sequences);
      for (Sequence sequence : sequences) {
        String used =
            sequence
                .headroom(requireNonNull(positions.get(sequence.oid())))
                .map(room -> Math.round(100 * room.usedFraction()) + "% used")
                .orElse("position unknown");
        DataCheck check = pg.sequences().checkAgainstData(sequence);
        System.out.println(sequence.name() + ": " + used + ", " + check.status());
        check.repairSql().ifPresent(System.out::println);
      }
    }
  }
}
