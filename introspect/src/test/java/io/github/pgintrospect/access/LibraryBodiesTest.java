package io.github.pgintrospect.access;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.access.internal.resolve.Why;
import io.github.pgintrospect.internal.query.ServerCatalog;
import io.github.pgintrospect.internal.sql.Plpgsql;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.logging.Logger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.postgresql.core.BaseConnection;

/**
 * Asks about every routine of libraries that others wrote. It needs Debian's postgresql-15-partman
 * and postgresql-15-pgtap, and the folder of the npm package graphile-worker in -Dgraphile.
 */
@PostgresTest
@Tag("long")
class LibraryBodiesTest {
  private static final Path EXTENSIONS = Path.of("/usr/share/postgresql/15/extension");

  /** Triggers are reached through their tables. */
  private static final String STATEMENTS =
      """
      SELECT format('%s %s(%s)', CASE prokind WHEN 'p' THEN 'CALL' ELSE 'SELECT' END, 'lib.' || quote_ident(proname),
        (SELECT string_agg(CASE WHEN n = pronargs AND provariadic <> 0 THEN 'VARIADIC ' ELSE '' END || 'NULL::' ||
           CASE t::regtype::text WHEN 'anyelement' THEN 'int' WHEN 'anyarray' THEN 'int[]' ELSE t::regtype::text END, ', ' ORDER BY n)
         FROM unnest(proargtypes::oid[]) WITH ORDINALITY a (t, n)))
      FROM pg_proc WHERE pronamespace = 'lib'::regnamespace AND prorettype <> 'trigger'::regtype
      UNION ALL
      SELECT format(CASE WHEN tgtype & 4 > 0 THEN 'INSERT INTO %s DEFAULT VALUES' ELSE 'DELETE FROM %s' END, tgrelid::regclass)
      FROM pg_trigger WHERE NOT tgisinternal
      """;

  private static String script(String library) throws IOException {
    boolean npm = library.equals("graphile-worker");
    Path folder =
        npm
            ? Path.of(System.getProperty("graphile", "node_modules/graphile-worker"), "sql")
            : EXTENSIONS;
    StringBuilder all = new StringBuilder();
    try (Stream<Path> files = Files.list(folder)) {
      for (Path file :
          files
              .filter(
                  each -> npm || each.getFileName().toString().matches(library + "--[\\d.]+sql"))
              .sorted()
              .toList()) {
        all.append(Files.readString(file)).append(";\n");
      }
    }
    return all.toString()
        .replaceAll("@extschema@|:GRAPHILE_WORKER_SCHEMA", "lib")
        .replaceAll("(?m)^(\\\\echo|SELECT pg_catalog.pg_extension_config_dump).*", "");
  }

  @ParameterizedTest
  @ValueSource(strings = {"pg_partman", "pgtap", "graphile-worker"})
  void everyBodyIsReadAndFewAnswersAreQualified(String library, Database db) throws Exception {
    db.execute(
        "CREATE ROLE app LOGIN; CREATE SCHEMA lib AUTHORIZATION app; ALTER ROLE app SET search_path = lib, public");
    try (Statement statement = db.connectAs("app").createStatement()) {
      statement.setEscapeProcessing(false);
      statement.execute(script(library));
    }
    Connection admin = db.connect();
    List<String> bodies =
        Sql.column(
            admin,
            "SELECT prosrc FROM pg_proc p JOIN pg_language l ON l.oid = prolang WHERE lanname = 'plpgsql'");
    for (String body : bodies) {
      Plpgsql.read(body);
    }
    List<String> statements = Sql.column(admin, STATEMENTS);
    assertThat(statements).isNotEmpty();
    Why why =
        new Why(
            new ServerCatalog(admin, admin.unwrap(BaseConnection.class)), Duration.ofSeconds(2));
    int computed = 0;
    int ambiguous = 0;
    Set<String> absent = new TreeSet<>();
    Set<String> unread = new TreeSet<>();
    List<String> qualified = new ArrayList<>();
    for (String sql : statements) {
      Explanation answer;
      try {
        answer = why.forLogin("app", sql);
      } catch (SQLException e) {
        assertThat(e.getSQLState())
            .as("only a call that fits several routines fails: %s", e)
            .isEqualTo("42725");
        ambiguous++;
        continue;
      }
      answer.caveats().stream()
          .filter(each -> each.contains("is not there now"))
          .forEach(each -> absent.add(each.substring(each.indexOf("checked: "))));
      answer.caveats().stream()
          .filter(each -> each.contains("could not be read"))
          .forEach(unread::add);
      if (answer.caveats().stream()
          .anyMatch(each -> each.contains("is computed") || each.contains("is written in"))) {
        computed++;
      } else if (!answer.headline().startsWith("Yes:")) {
        qualified.add(sql + "\n" + answer);
      }
    }
    Logger.getLogger(getClass().getName())
        .info(
            "%s: %d bodies in PL/pgSQL, %d calls, %d reach computed SQL, %d others are qualified, %d cannot be called; not there: %s"
                .formatted(
                    library,
                    bodies.size(),
                    statements.size(),
                    computed,
                    qualified.size(),
                    ambiguous,
                    absent));
    assertThat(unread).isEmpty();
    assertThat(qualified).hasSizeLessThanOrEqualTo((statements.size() - computed - ambiguous) / 50);
  }
}
