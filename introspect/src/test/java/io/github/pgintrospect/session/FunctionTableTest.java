package io.github.pgintrospect.session;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.io.IOException;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

@PostgresTest
class FunctionTableTest {
  private static final Path TABLE = Path.of("../docs/reference/functions.md");
  private static final Pattern CALL = Pattern.compile("`([a-z]+\\(\\)\\.[^`]+)`");
  private static final Pattern ROW = Pattern.compile("\\|([^|]*)\\|.*\\| (\\d\\d|9\\.4) \\|");
  private static final Pattern FUNCTION = Pattern.compile("`([a-z][a-z0-9_]*)`");

  @Test
  void eachFunctionInTheDocsExistsFromTheVersionGiven(Database db)
      throws IOException, SQLException {
    List<String> known =
        Sql.column(
            db.connect(),
            "SELECT proname::text FROM pg_proc UNION SELECT word FROM pg_get_keywords()");
    Map<String, Boolean> documented = new TreeMap<>();
    for (String line : Files.readAllLines(TABLE)) {
      Matcher row = ROW.matcher(line);
      if (row.matches()) {
        boolean due = Double.parseDouble(row.group(2)) <= db.major();
        FUNCTION
            .matcher(row.group(1))
            .results()
            .forEach(name -> documented.put(name.group(1), due));
      }
    }
    assertThat(documented)
        .hasSizeGreaterThan(140)
        .allSatisfy((name, due) -> assertThat(known.contains(name)).as(name).isEqualTo(due));
  }

  @Test
  void eachCallInTheDocsExists() throws IOException {
    List<String> calls =
        CALL.matcher(Files.readString(TABLE)).results().map(call -> call.group(1)).toList();
    assertThat(calls).hasSizeGreaterThan(120);
    for (String call : calls) {
      List<Class<?>> receivers = List.of(Introspector.class);
      for (String name : call.replaceAll("\\([^)]*\\)", "").split("\\.", -1)) {
        receivers =
            receivers.stream()
                .flatMap(receiver -> Arrays.stream(receiver.getMethods()))
                .filter(method -> method.getName().equals(name))
                .<Class<?>>map(Method::getReturnType)
                .toList();
      }
      assertThat(receivers).as(call).isNotEmpty();
    }
  }
}
