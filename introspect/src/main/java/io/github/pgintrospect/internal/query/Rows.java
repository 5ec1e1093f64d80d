package io.github.pgintrospect.internal.query;

import java.sql.Array;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.OptionalLong;

/**
 * A query's rows. A getter that returns no {@code Optional} refuses NULL, never reading 0 for it.
 */
public final class Rows {
  private final ResultSet result;

  Rows(ResultSet result) {
    this.result = result;
  }

  public boolean next() throws SQLException {
    return result.next();
  }

  /** About how many bytes of heap a row takes, with each value in an object of its own. */
  public static long bytes(long length, int columns) {
    return length + 24L * (columns + 1);
  }

  /** Moves to the row that the query always returns. */
  public Rows one() throws SQLException {
    if (!next()) {
      throw new SQLException("The server returned no row for a catalog query", "02000");
    }
    return this;
  }

  /** Reads the first row, if there is one. */
  public <T> Optional<T> first(Query.Reader<T> reader) throws SQLException {
    return next() ? Optional.of(reader.read(this)) : Optional.empty();
  }

  /** Reads every row into an immutable list. */
  public <T> List<T> list(Query.Reader<T> reader) throws SQLException {
    List<T> all = new ArrayList<>();
    while (next()) {
      all.add(reader.read(this));
    }
    return List.copyOf(all);
  }

  public String text(String column) throws SQLException {
    return present(column, result.getString(column));
  }

  public Optional<String> optionalText(String column) throws SQLException {
    return Optional.ofNullable(result.getString(column));
  }

  public boolean bool(String column) throws SQLException {
    return present(column, result.getBoolean(column));
  }

  public Optional<Boolean> optionalBool(String column) throws SQLException {
    boolean value = result.getBoolean(column);
    return result.wasNull() ? Optional.empty() : Optional.of(value);
  }

  public int integer(String column) throws SQLException {
    return present(column, result.getInt(column));
  }

  public OptionalInt optionalInteger(String column) throws SQLException {
    int value = result.getInt(column);
    return result.wasNull() ? OptionalInt.empty() : OptionalInt.of(value);
  }

  /** Reads an {@code int8} or an {@code oid}. */
  public long number(String column) throws SQLException {
    return present(column, result.getLong(column));
  }

  public OptionalLong optionalNumber(String column) throws SQLException {
    long value = result.getLong(column);
    return result.wasNull() ? OptionalLong.empty() : OptionalLong.of(value);
  }

  public double real(String column) throws SQLException {
    return present(column, result.getDouble(column));
  }

  public Instant instant(String column) throws SQLException {
    return present(column, result.getObject(column, OffsetDateTime.class)).toInstant();
  }

  public Optional<Instant> optionalInstant(String column) throws SQLException {
    return Optional.ofNullable(result.getObject(column, OffsetDateTime.class))
        .map(OffsetDateTime::toInstant);
  }

  /**
   * Reads a {@code text[]} without NULL elements; NULL is the empty list. Cast other arrays to it,
   * since pgjdbc sends queries of its own to learn a type.
   */
  public List<String> texts(String column) throws SQLException {
    Array array = result.getArray(column);
    return array == null ? List.of() : List.of((String[]) array.getArray());
  }

  private <T> T present(String column, T value) throws SQLException {
    if (result.wasNull()) {
      throw new SQLException("The server returned NULL for " + column, "22004");
    }
    return value;
  }
}
