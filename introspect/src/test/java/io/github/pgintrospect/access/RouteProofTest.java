package io.github.pgintrospect.access;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * Fills each column of random tables with a mark of its own, puts random views and routines above
 * them, and has every role try every statement. The routes must name exactly the roles that get to
 * see a mark, or to change one.
 */
@PostgresTest
class RouteProofTest {
  private static final List<String> COLUMNS = List.of("a", "b", "c");
  private static final List<String> ROLES = List.of("r0", "r1", "r2", "r3");
  private static final List<String> OWNERS = List.of("postgres", "postgres", "o0", "o1");
  private static final List<String> TABLES = List.of("t0", "t1", "kid");

  private final List<String> relations = new ArrayList<>();
  private final List<String> routines = new ArrayList<>();
  private Random random = new Random(0);
  private int routesSeen;

  @Test
  void routesAreThoseThatWorkOnTheServer(Database db) throws SQLException {
    prove(db, 0, 4);
  }

  @Test
  @Tag("long")
  void alsoInManyCatalogs(Database db) throws SQLException {
    prove(db, Integer.getInteger("proof.first", 100), Integer.getInteger("proof.catalogs", 200));
  }

  private void prove(Database db, int first, int count) throws SQLException {
    Connection admin = db.connect();
    Sql.execute(
        admin,
        """
        CREATE ROLE o0; CREATE ROLE o1; CREATE ROLE r0; CREATE ROLE r1; CREATE ROLE r2;
        CREATE ROLE r3 IN ROLE r2
        """);
    for (int seed = first; seed < first + count; seed++) {
      random = new Random(seed * 7919L + 1);
      String script = script(db.major());
      Sql.execute(admin, script);
      AccessModel model = AccessModel.of(Introspector.of(admin).access().snapshot());
      for (String role : ROLES) {
        assertThat(claimed(model, role))
            .as("seed %d, %s:%n%s", seed, role, script)
            .containsExactlyInAnyOrderElementsOf(tried(admin, role));
      }
      Sql.execute(admin, "DROP SCHEMA s CASCADE");
    }
    assertThat(routesSeen).isGreaterThan(count * 5);
  }

  private <T> T any(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  private String script(int major) {
    StringBuilder sql =
        new StringBuilder(
            """
            CREATE SCHEMA s; GRANT USAGE ON SCHEMA s TO PUBLIC; SET search_path = s;
            CREATE TABLE t0 (a text, b text, c text); CREATE TABLE t1 (LIKE t0);
            CREATE TABLE kid () INHERITS (t1);
            """);
    relations.clear();
    routines.clear();
    for (String table : TABLES) {
      sql.append(
          "INSERT INTO %1$s VALUES ('<%1$s.a>', '<%1$s.b>', '<%1$s.c>');\n".formatted(table));
      relations.add(table);
    }
    StringBuilder rights = new StringBuilder();
    for (int i = 0; i < 7; i++) {
      String name = "v" + i;
      if (random.nextInt(4) == 0) {
        // The routine returns one column, since a body counts as showing all that it reads.
        sql.append(
            "CREATE FUNCTION f%d() RETURNS SETOF text STABLE SECURITY DEFINER SET search_path = s LANGUAGE %s;\n"
                .formatted(
                    i,
                    any(List.of(
                            "sql AS 'SELECT %s FROM %s'",
                            "plpgsql AS 'BEGIN RETURN QUERY SELECT %s FROM %s; END'"))
                        .formatted(any(COLUMNS), any(relations))));
        rights.append(
            "ALTER FUNCTION f%1$d OWNER TO %2$s; REVOKE ALL ON FUNCTION f%1$d FROM PUBLIC; GRANT ALL ON FUNCTION f%1$d TO %3$s;\n"
                .formatted(i, any(OWNERS), any(ROLES)));
        routines.add("f" + i);
      }
      boolean stored = random.nextInt(6) == 0;
      boolean invoker = !stored && major >= 15 && random.nextInt(4) == 0;
      String kind = stored ? "MATERIALIZED VIEW" : "VIEW";
      sql.append(
          "CREATE %s %s (a, b, c) %s AS %s;\n"
              .formatted(kind, name, invoker ? "WITH (security_invoker)" : "", query()));
      rights.append("ALTER %s %s OWNER TO %s;\n".formatted(kind, name, any(OWNERS)));
      relations.add(name);
    }
    for (String relation : relations) {
      for (String owner : List.of("o0", "o1")) {
        if (random.nextInt(4) > 0) {
          rights.append("GRANT ALL ON %s TO %s;\n".formatted(relation, owner));
        }
      }
      for (int i = TABLES.contains(relation) ? 2 : 0; i < 3; i++) {
        String privilege =
            any(List.of("SELECT", "SELECT (%s)", "UPDATE", "UPDATE (%s)", "INSERT (%s)", "DELETE"));
        rights.append(
            "GRANT %s ON %s TO %s;\n"
                .formatted(privilege.replace("%s", any(COLUMNS)), relation, any(ROLES)));
      }
    }
    return sql.append(rights).toString();
  }

  /** Every shape keeps all the rows of its sources, so that each mark that can be seen is. */
  private String query() {
    String shape =
        any(
            List.of(
                "SELECT ?, ?, ? FROM @",
                "SELECT ?, ?, ? FROM @ WHERE ? IS DISTINCT FROM ''",
                "SELECT ?, concat(?, ?), 'x'::text FROM @",
                "SELECT x.?, y.?, x.? FROM @ x, @ y",
                "SELECT ?, ?, ? FROM @ UNION ALL SELECT ?, ?, ? FROM @",
                "WITH w AS (SELECT ? AS a, ? AS b, ? AS c FROM @) SELECT ?, ?, ? FROM w",
                "SELECT ?, ?, ? FROM (SELECT ? AS a, ? AS b, ? AS c FROM @) q",
                "SELECT a, string_agg(?, ''), 'x'::text FROM @ GROUP BY a",
                "SELECT ?, (SELECT string_agg(i.?, '') FROM @ i), ? FROM @",
                "SELECT u, ?, 'x'::text FROM @ x, unnest(ARRAY[x.?]) u",
                "SELECT x::text, 'x'::text, 'y'::text FROM @ x"));
    // The server refuses a write that names one column of the table twice.
    List<String> columns = new ArrayList<>(COLUMNS);
    Collections.shuffle(columns, random);
    StringBuilder query = new StringBuilder();
    int next = 0;
    for (int i = 0; i < shape.length(); i++) {
      char c = shape.charAt(i);
      query.append(c == '?' ? columns.get(next++ % 3) : c == '@' ? source() : String.valueOf(c));
    }
    return query.toString();
  }

  private String source() {
    return (random.nextInt(5) == 0 ? "ONLY " : "") + any(relations);
  }

  /** A mark in a child is that child's, so the routes from a child to its parent are left out. */
  private Set<String> claimed(AccessModel model, String role) {
    Set<String> claims = new TreeSet<>();
    for (String table : TABLES) {
      ObjectId id = ObjectId.of(ObjectKind.TABLE, "s", table);
      for (String command : List.of("SELECT", "UPDATE", "INSERT", "DELETE")) {
        for (ObjectId part :
            command.equals("DELETE")
                ? List.of(id)
                : COLUMNS.stream().map(id::withColumn).toList()) {
          boolean routed =
              model.routes(command, part).stream()
                  .filter(route -> !route.passes(Route.Kind.CHILD) && route.tested().isEmpty())
                  .anyMatch(route -> route.roles().contains(role));
          routesSeen += routed ? 1 : 0;
          if (routed || model.has(role, command, part)) {
            claims.add(command + " " + part.toString().substring("s.".length()));
          }
        }
      }
    }
    return claims;
  }

  private Set<String> tried(Connection admin, String role) throws SQLException {
    List<String> statements = new ArrayList<>();
    for (String relation : relations) {
      statements.add("DELETE FROM " + relation);
      for (String column : COLUMNS) {
        statements.add("SELECT string_agg(%s, '') FROM %s".formatted(column, relation));
        statements.add("UPDATE %s SET %s = 'new'".formatted(relation, column));
        statements.add("INSERT INTO %s (%s) VALUES ('new')".formatted(relation, column));
      }
    }
    routines.forEach(name -> statements.add("SELECT string_agg(x, '') FROM " + name + "() x"));
    Sql.execute(admin, ATTEMPT);
    return new TreeSet<>(
        Sql.column(
            admin,
            "SELECT pg_temp.attempt(?, s) FROM unnest(?::text[]) s",
            role,
            statements.toArray(String[]::new)));
  }

  /** Runs a statement as a role, undoes it, and returns the marks that it saw or changed. */
  private static final String ATTEMPT =
      """
      CREATE OR REPLACE FUNCTION pg_temp.attempt(who text, sql text) RETURNS SETOF text
      LANGUAGE plpgsql AS $$
      DECLARE seen text; marks text[] := '{}'; command text := split_part(sql, ' ', 1);
      BEGIN
        BEGIN
          EXECUTE 'SET LOCAL ROLE ' || who;
          IF command = 'SELECT' THEN EXECUTE sql INTO seen; ELSE EXECUTE sql; END IF;
          RESET ROLE;
          marks := ARRAY (
            WITH r AS (SELECT tableoid::regclass::text AS t, * FROM (
              SELECT tableoid, * FROM t0 UNION ALL SELECT tableoid, * FROM t1) x)
            SELECT m[1] FROM regexp_matches(seen, '<(\\w+\\.\\w)>', 'g') m
            UNION SELECT t || '.' || key FROM r, jsonb_each_text(to_jsonb(r)) WHERE value = 'new'
            UNION SELECT n FROM unnest('{t0,t1,kid}'::text[]) n WHERE n NOT IN (SELECT t FROM r));
          RAISE 'undo';
        EXCEPTION WHEN raise_exception OR insufficient_privilege OR feature_not_supported
          OR object_not_in_prerequisite_state OR wrong_object_type THEN NULL;
        END;
        RETURN QUERY SELECT command || ' ' || m FROM unnest(marks) m;
      END $$
      """;
}
