package io.github.pgintrospect.benchmarks;

import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;

/**
 * Tables of 10 columns with identity keys in 100 schemas, 50 group roles, and 150 logins in two
 * groups each. One group may read a table and another may read and write it.
 */
final class LargeCatalog {
  static final int SCHEMAS = 100;
  static final int COLUMNS = 10;

  /** Five privileges, each held by a group and its six logins. */
  static final int PRIVILEGES_PER_TABLE = 35;

  private static final String ROLES =
      """
      DO $$ BEGIN
        IF to_regrole('group_0') IS NULL THEN
          FOR g IN 0..49 LOOP
            EXECUTE format('CREATE ROLE group_%s', g);
          END LOOP;
          FOR l IN 0..149 LOOP
            EXECUTE format('CREATE ROLE login_%s LOGIN IN ROLE group_%s, group_%s',
                           l, l % 50, (l + 25) % 50);
          END LOOP;
        END IF;
      END $$
      """;

  // Each schema is a transaction, and a large one several, to stay within the lock table.
  private static final String SCHEMA =
      """
      DO $$ DECLARE s int := {schema}; name text := 'schema_' || s; BEGIN
        EXECUTE format('CREATE SCHEMA %I', name);
        EXECUTE format('GRANT USAGE ON SCHEMA %I TO %s', name,
                       (SELECT string_agg('group_' || g, ', ') FROM generate_series(0, 49) g));
        FOR t IN 0..{tables} - 1 LOOP
          EXECUTE format('CREATE TABLE %1$I.table_%2$s (
                            id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
                            code varchar(20) NOT NULL, label varchar(100), amount numeric(12, 2),
                            quantity integer NOT NULL, weight double precision, active boolean,
                            due date, changed_at timestamptz, token uuid);
                          GRANT SELECT ON %1$I.table_%2$s TO group_%3$s;
                          GRANT SELECT, INSERT, UPDATE, DELETE ON %1$I.table_%2$s TO group_%4$s',
                         name, t, (s + t) % 50, (s + t + 1) % 50);
          IF t % 100 = 99 THEN COMMIT; END IF;
        END LOOP;
      END $$
      """;

  // Each view joins two tables for a third group. Half of the routines are PL/pgSQL, and one in
  // five
  // is a definer that a group may call.
  private static final String DEFINITIONS =
      """
      DO $$ DECLARE name text; tables int := {tables}; BEGIN
        FOR s IN 0..99 LOOP
          name := 'schema_' || s;
          FOR v IN 0..9 LOOP
            EXECUTE format('CREATE VIEW %1$I.view_%2$s AS
                              SELECT a.id, a.code, b.label, a.amount * b.quantity AS total
                              FROM %1$I.table_%3$s a JOIN %1$I.table_%4$s b USING (id) WHERE a.active;
                            GRANT SELECT ON %1$I.view_%2$s TO group_%5$s',
                           name, v, v % tables, (v + 10) % tables, (s + v + 2) % 50);
          END LOOP;
          FOR r IN 0..19 LOOP
            EXECUTE format('CREATE FUNCTION %1$I.routine_%2$s(wanted bigint) RETURNS numeric ' ||
              CASE r % 2
                WHEN 0 THEN 'LANGUAGE sql AS ''SELECT amount FROM %1$I.table_%3$s WHERE id = wanted'''
                ELSE 'LANGUAGE plpgsql AS ''BEGIN
                        UPDATE %1$I.table_%3$s SET quantity = quantity + 1 WHERE id = wanted;
                        RETURN (SELECT sum(amount) FROM %1$I.table_%3$s);
                      END''' END, name, r, r % tables);
            IF r % 5 = 0 THEN
              EXECUTE format('ALTER FUNCTION %1$I.routine_%2$s SECURITY DEFINER
                                SET search_path = pg_catalog, pg_temp;
                              REVOKE EXECUTE ON FUNCTION %1$I.routine_%2$s FROM PUBLIC;
                              GRANT EXECUTE ON FUNCTION %1$I.routine_%2$s TO group_%3$s',
                             name, r, (s + r + 3) % 50);
            END IF;
          END LOOP;
          COMMIT;
        END LOOP;
      END $$
      """;

  // The cheapest on one core: it asks only about the privileges that were granted, and the roles
  // are
  // the outer loop, where the server reuses each one's memberships.
  private static final String CROSS_JOIN =
      """
      WITH tables AS MATERIALIZED (
        SELECT oid FROM pg_class WHERE relkind = 'r' AND relname ~ '^table_')
      SELECT sum((SELECT count(*)
                  FROM tables t, unnest('{SELECT,INSERT,UPDATE,DELETE}'::text[]) p
                  WHERE has_table_privilege(r.oid, t.oid, p)))
      FROM pg_roles r
      WHERE NOT r.rolsuper AND r.rolname !~ '^pg_'
      """;

  // Written plainly, so that the server adds a parallel worker, which the form above rules out.
  private static final String CROSS_JOIN_OF_ALL =
      """
      SELECT count(*)
      FROM pg_roles r, pg_class t,
           unnest('{SELECT,INSERT,UPDATE,DELETE,TRUNCATE,REFERENCES,TRIGGER,MAINTAIN}'::text[]) p
      WHERE NOT r.rolsuper AND r.rolname !~ '^pg_' AND t.relkind = 'r' AND t.relname LIKE 'table%'
        AND has_table_privilege(r.oid, t.oid, p)
      """;

  private LargeCatalog() {}

  /** Fills a database with a multiple of 100 tables. */
  static void create(Database database, int tables)
      throws SQLException, InterruptedException, ExecutionException {
    database.execute(ROLES);
    ExecutorService workers =
        Executors.newFixedThreadPool(Math.min(4, Runtime.getRuntime().availableProcessors()));
    try {
      List<Future<?>> schemas = new ArrayList<>();
      for (int s = 0; s < SCHEMAS; s++) {
        String sql = SCHEMA.replace("{schema}", "" + s).replace("{tables}", "" + tables / SCHEMAS);
        schemas.add(
            workers.submit(
                () -> {
                  database.execute(sql);
                  return true;
                }));
      }
      for (Future<?> schema : schemas) {
        schema.get();
      }
    } finally {
      workers.shutdownNow();
    }
    settle(database);
  }

  /** Adds 1,000 views and 2,000 routines to a catalog of so many tables. */
  static void addDefinitions(Database database, int tables) throws SQLException {
    database.execute(DEFINITIONS.replace("{tables}", "" + tables / SCHEMAS));
    settle(database);
  }

  /** Or the server would do these in the middle of a measurement. */
  private static void settle(Database database) throws SQLException {
    database.execute("VACUUM ANALYZE");
    database.execute("CHECKPOINT");
  }

  static String schema(int index) {
    return "schema_" + index % SCHEMAS;
  }

  static String table(int index) {
    return "table_" + index / SCHEMAS;
  }

  /** The qualified names of the first so many tables. */
  static String[] names(int count) {
    return IntStream.range(0, count)
        .mapToObj(i -> schema(i) + "." + table(i))
        .toArray(String[]::new);
  }

  /** The same for all eight privileges of a table, which is what a report covers. */
  static long crossJoinOfAll(Connection connection) throws SQLException {
    return Sql.number(connection, CROSS_JOIN_OF_ALL);
  }

  /** Counts the effective table privileges by asking the server about every combination. */
  static long crossJoin(Connection connection) throws SQLException {
    return Sql.number(connection, CROSS_JOIN);
  }
}
