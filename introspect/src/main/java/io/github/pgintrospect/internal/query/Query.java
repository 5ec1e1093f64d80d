package io.github.pgintrospect.internal.query;

import java.sql.SQLException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * One SELECT, written as {@link CatalogSql} describes, and the code that reads its rows. Keep it in
 * a constant: the cache tells queries apart by identity.
 *
 * @param <T> the answer, which must be deeply immutable because the cache shares it
 */
public final class Query<T> {
  /** Makes an answer of a query's rows. */
  public interface Reader<T> {
    T read(Rows rows) throws SQLException;
  }

  private final String template;
  private final Reader<T> reader;
  private final boolean cacheable;
  private final boolean core;
  private final Map<Integer, String> sqlByVersion = new ConcurrentHashMap<>();
  private @Nullable String guard;

  private Query(String template, Reader<T> reader, boolean cacheable, boolean core) {
    this.template = template;
    this.reader = reader;
    this.cacheable = cacheable;
    this.core = core;
  }

  /**
   * A query whose answer changes only with DDL, grants, the current or session role, the search
   * path, and the settings that shape printed values.
   */
  public static <T> Query<T> cached(String sql, Reader<T> reader) {
    return new Query<>(sql, reader, true, false);
  }

  /** A query that always goes to the server. */
  public static <T> Query<T> live(String sql, Reader<T> reader) {
    return new Query<>(sql, reader, false, false);
  }

  /**
   * This query as one of the core helpers', which uses nothing newer than 9.4 outside a choice or a
   * {@link StandIn}. Any other is refused before {@link Feature#WHOLE_API}, and never sent.
   */
  public Query<T> core() {
    return new Query<>(template, reader, cacheable, true);
  }

  boolean isCore() {
    return core;
  }

  public boolean isCacheable() {
    return cacheable;
  }

  String sql(int version) {
    return sqlByVersion.computeIfAbsent(version, same -> CatalogSql.render(template, same));
  }

  /** What must go before it in the caller's transaction, or the empty string. */
  String guard() {
    String known = guard;
    if (known == null) {
      known = TemporaryGuard.of(template);
      guard = known;
    }
    return known;
  }

  T read(Rows rows) throws SQLException {
    return reader.read(rows);
  }
}
