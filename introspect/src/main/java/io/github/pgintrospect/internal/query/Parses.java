package io.github.pgintrospect.internal.query;

import io.github.pgintrospect.internal.sql.Tokens;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.TransactionState;

/**
 * Has the server parse statements one after another in one scope, so that each costs one round trip
 * while the settings stay the same.
 */
public final class Parses {
  /** Parsing takes locks on tables, which are given up after so many statements. */
  private static final int MOST_UNDER_ONE_SAVEPOINT = 25;

  private static final String SAVEPOINT = "SAVEPOINT pgintrospect_parse";

  private final Catalog catalog;
  private @Nullable BaseConnection connection;
  private boolean saved;

  /** The settings that are in force, or null if none is. */
  private @Nullable Map<String, String> applied;

  private int left;

  public Parses(Catalog catalog) {
    this.catalog = catalog;
  }

  /**
   * Runs work in a read-only scope that is undone. It must {@link #pause} before any other query.
   */
  public <T> T together(Catalog.Work<T> work) throws SQLException {
    if (connection != null) {
      return work.run(catalog);
    }
    try {
      return ((ServerCatalog) catalog.withSetting("debug_pretty_print", "off"))
          .inScope(
              held -> {
                connection = held;
                return work.run(catalog);
              });
    } finally {
      connection = null;
      applied = null;
      saved = false;
    }
  }

  /** Undoes the settings of the last statement, and its failure. */
  public void pause() throws SQLException {
    if (connection != null && applied != null) {
      new Exchange(connection).send(List.of("ROLLBACK TO " + SAVEPOINT));
      applied = null;
    }
  }

  /** Takes the OID of each parameter's type, or 0 to have the server infer it. */
  public ParseOnly.Result parse(Map<String, String> settings, Tokens statement, int[] types)
      throws SQLException {
    return together(
        same -> {
          BaseConnection held = Objects.requireNonNull(connection);
          if (--left <= 0 || !settings.equals(applied)) {
            List<String> texts =
                new ArrayList<>(List.of(saved ? "ROLLBACK TO " + SAVEPOINT : SAVEPOINT));
            for (Map.Entry<String, String> setting : settings.entrySet()) {
              texts.add(Scope.setLocal(setting.getKey(), setting.getValue()));
            }
            texts.add(Scope.setLocal("client_min_messages", "log"));
            texts.add(Scope.setLocal("debug_print_parse", "on"));
            saved = true;
            applied = settings;
            left = 0;
            new Exchange(held).send(texts);
            left = MOST_UNDER_ONE_SAVEPOINT;
          }
          ParseOnly.Result result = ParseOnly.parse(held, catalog, statement, types);
          left = held.getTransactionState() == TransactionState.FAILED ? 0 : left;
          return result;
        });
  }
}
