package io.github.pgintrospect.driver.internal.record;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.ServerCatalog;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Notices the DDL that no recorded statement shows, such as that of another process. It compares a
 * checksum of the catalog's rows for each name with the one before.
 */
final class Stamps {
  // TRUNCATE and VACUUM write a new row of pg_class, so of that only the content counts.
  private static final Query<Map<String, Long>> SUMS =
      Query.live(
          """
          SELECT c.relname::text AS name,
                 sum(hashtext(concat(c.oid, c.relnamespace, c.relowner, c.relacl, c.relrowsecurity,
                                     c.relforcerowsecurity, c.reloptions, p.sum))) AS sum
          FROM pg_class c LEFT JOIN (
            SELECT id, sum(hashtext(x::text)) AS sum FROM (
              SELECT attrelid, xmin FROM pg_attribute WHERE (attrelid >= 16384::oid) AND (attnum > 0::int2)
              UNION ALL SELECT adrelid, xmin FROM pg_attrdef
              UNION ALL SELECT tgrelid, xmin FROM pg_trigger
              UNION ALL SELECT polrelid, xmin FROM pg_policy
              UNION ALL SELECT inhparent, xmin FROM pg_inherits
              UNION ALL SELECT ev_class, xmin FROM pg_rewrite WHERE oid >= 16384::oid
              UNION ALL SELECT conrelid, xmin FROM pg_constraint WHERE oid >= 16384::oid
              UNION ALL SELECT indrelid, xmin FROM pg_index WHERE indexrelid >= 16384::oid) part (id, x)
            GROUP BY id) p ON p.id = c.oid
          WHERE (c.oid >= 16384::oid) AND (c.relpersistence <> 't') AND (c.relkind <> ALL ('{i,I,t}'))
          GROUP BY 1
          UNION ALL
          SELECT proname::text, sum(hashtext(concat(oid, xmin))) FROM pg_proc WHERE oid >= 16384::oid GROUP BY 1
          UNION ALL
          SELECT '', sum(hashtext(x)) FROM (
            SELECT concat(oid, xmin) FROM pg_namespace WHERE NOT starts_with(nspname::text, 'pg_t')
            UNION ALL SELECT concat(oid, datdba, datacl) FROM pg_database WHERE datname = current_database()
            UNION ALL SELECT concat(rolname, rolsuper, rolbypassrls, rolinherit) FROM pg_roles
            UNION ALL SELECT xmin::text FROM pg_auth_members
            UNION ALL SELECT xmin::text FROM pg_event_trigger
            UNION ALL SELECT xmin::text FROM pg_constraint WHERE contypid >= 16384::oid
            UNION ALL SELECT xmin::text FROM pg_operator WHERE oid >= 16384::oid
            UNION ALL SELECT xmin::text FROM pg_cast WHERE oid >= 16384::oid) part (x)
          """,
          rows -> {
            Map<String, Long> sums = new HashMap<>();
            while (rows.next()) {
              sums.merge(rows.text("name"), rows.number("sum"), Long::sum);
            }
            return sums;
          });

  /** Between two comparisons, so many times as long passes as one takes. */
  private static final int PAUSE = 40;

  /**
   * What differs from the comparison before.
   *
   * @param gone the names among the changed ones that no object has any more
   */
  record Difference(Set<String> changed, Set<String> gone) {}

  private @Nullable Map<String, Long> sums;
  private volatile long comparedAt = System.nanoTime() - TimeUnit.HOURS.toNanos(1);
  private volatile long cost;

  /** A form that is new deserves the closer look, since its look-up takes longer anyway. */
  boolean isDue(boolean newForm) {
    long pause = Math.max(PAUSE * cost, newForm ? 0 : TimeUnit.SECONDS.toNanos(1));
    return System.nanoTime() - comparedAt > pause;
  }

  /** The caller has no transaction, and no other thread is here. */
  Difference compare(Catalog catalog) throws SQLException {
    long start = System.nanoTime();
    Map<String, Long> before = sums;
    Map<String, Long> after;
    try {
      after = catalog.withSetting("jit", "off").ask(SUMS);
    } catch (SQLException e) {
      if (!ServerCatalog.isRefusal(e)) {
        throw e;
      }
      // With a catalog closed, each new connection starts anew.
      cost = TimeUnit.DAYS.toNanos(1);
      return new Difference(Set.of(Changes.ALL), Set.of());
    } finally {
      comparedAt = System.nanoTime();
    }
    cost = comparedAt - start;
    sums = after;
    if (before == null) {
      return new Difference(Set.of(Changes.ALL), Set.of());
    }
    Set<String> gone = new HashSet<>(before.keySet());
    gone.removeAll(after.keySet());
    Set<String> changed = new HashSet<>(gone);
    after.forEach(
        (name, sum) -> {
          if (!sum.equals(before.get(name))) {
            changed.add(name);
          }
        });
    return new Difference(changed, gone);
  }
}
