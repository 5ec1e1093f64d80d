package io.github.pgintrospect.access.internal.tree;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.postgresql.util.PSQLWarning;

@PostgresTest
class NodeTest {
  private static final List<String> PIECES =
      List.of("\"", "\"", " ", "\n", "(", ")", "{", "}", "\\", ":id", "<>", "x", "long_word");

  /** An option of a utility statement is a string of any length, which a notice cuts into lines. */
  @Test
  void aLongStringLeavesTheTreeAroundItAsItIs(Database db) throws SQLException {
    Random random = new Random(3);
    try (Statement statement = db.connect().createStatement()) {
      statement.execute(
          "SET client_min_messages = log; SET debug_pretty_print = off; SET debug_print_parse = on");
      List<String> expected = shape(statement, "short");
      assertThat(expected).anyMatch(node -> node.startsWith("QUERY"));

      for (int round = 0; round < 300; round++) {
        String text =
            random
                .ints(random.nextInt(300), 0, PIECES.size())
                .mapToObj(PIECES::get)
                .collect(Collectors.joining());
        assertThat(shape(statement, text)).as(text).isEqualTo(expected);
      }
    }
  }

  private static List<String> shape(Statement statement, String text) throws SQLException {
    statement.execute("SET example.text = $$" + text + "$$");
    String tree = ((PSQLWarning) statement.getWarnings()).getServerErrorMessage().getDetail();
    return Node.parse(tree).all().stream()
        .map(node -> node.word() + node.fields().keySet())
        .toList();
  }
}
