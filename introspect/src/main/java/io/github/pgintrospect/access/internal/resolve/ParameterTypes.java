package io.github.pgintrospect.access.internal.resolve;

import io.github.pgintrospect.internal.query.ParseOnly;
import io.github.pgintrospect.internal.query.Parses;
import io.github.pgintrospect.internal.sql.Tokens;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.postgresql.core.Oid;
import org.postgresql.util.PSQLException;
import org.postgresql.util.ServerErrorMessage;

/**
 * Has a statement parsed whose parameters have no types. An application sends a type with each
 * value, so a text that works there may not parse alone, as with {@code ? IS NULL} or {@code USING
 * (VALUES (?))}. The types that the server's error names are then tried, since what a statement
 * needs hardly depends on them.
 */
final class ParameterTypes {
  /** Each try that fails may leave a line in the server's log. */
  private static final int MOST_TRIES = 100;

  private static final Pattern NUMBER = Pattern.compile("\\$(\\d+)");

  /** A type, and the words of an error that suggest it. */
  private record Guess(String words, int single, int array) {}

  private static final List<Guess> GUESSES =
      List.of(
          new Guess(
              "integer|bigint|smallint|numeric|real|double|unknown", Oid.INT4, Oid.INT4_ARRAY),
          new Guess("timestamp|date|unknown", Oid.TIMESTAMPTZ, Oid.TIMESTAMPTZ_ARRAY),
          new Guess("boolean", Oid.BOOL, Oid.BOOL_ARRAY),
          new Guess("uuid", Oid.UUID, Oid.UUID_ARRAY),
          new Guess("bytea", Oid.BYTEA, Oid.BYTEA_ARRAY),
          new Guess("jsonb?|unknown", Oid.JSONB, Oid.JSONB_ARRAY));

  @SuppressWarnings("ArrayRecordComponent") // Attempts are never compared.
  private record Attempt(int[] types, ParseOnly.Result result) {}

  private final Parses parser;
  private final Map<String, String> settings;
  private final Tokens text;
  private final int[] given;
  private final Set<String> errors = new HashSet<>();
  private int tries;

  /** Takes the OIDs of the types as far as they are known. */
  ParameterTypes(Parses parser, Map<String, String> settings, Tokens text, int[] given) {
    this.parser = parser;
    this.settings = settings;
    this.text = text;
    this.given = Arrays.copyOf(given, text.parameters());
  }

  /** If no guess helps, the result has the first error. */
  ParseOnly.Result parse() throws SQLException {
    int[] types = given.clone();
    boolean unnests = false;
    for (int i = 0; i < text.size(); i++) {
      unnests = text.at(i).is("(") ? text.at(i - 1).is("unnest") : unnests && !text.at(i).is(")");
      int index = text.at(i).parameter() - 1;
      if (unnests && index >= 0 && types[index] == 0 && text.at(i + 1).source().matches("[,)]")) {
        types[index] = Oid.TEXT_ARRAY;
      }
    }
    Attempt first = attempt(types);
    ParseOnly.Result found = isNew(first) ? search(first) : null;
    return found == null ? first.result : found;
  }

  /** A parameter whose type nothing shows is taken for text. */
  private Attempt attempt(int[] types) throws SQLException {
    while (true) {
      ParseOnly.Result result = parser.parse(settings, text, types);
      Matcher number = NUMBER.matcher(message(result, "42P18|42P08"));
      int index = number.find() ? Integer.parseInt(number.group(1)) - 1 : types.length;
      if (index >= types.length || types[index] != 0) {
        return new Attempt(types, result);
      }
      types[index] = Oid.TEXT;
    }
  }

  /** Gives one more parameter a type, and goes on from each try that gets to another error. */
  private ParseOnly.@Nullable Result search(Attempt failed) throws SQLException {
    String message = mismatch(failed).lines().findFirst().orElse("");
    List<Attempt> further = new ArrayList<>();
    for (Guess guess : GUESSES) {
      boolean suggested = Pattern.compile("\\b(" + guess.words + ")\\b").matcher(message).find();
      for (int i = 0; suggested && i < given.length; i++) {
        int[] types = failed.types.clone();
        boolean open = types[i] == 0 || types[i] == Oid.TEXT || types[i] == Oid.TEXT_ARRAY;
        if (given[i] == 0 && open && tries++ < MOST_TRIES) {
          types[i] = types[i] == Oid.TEXT_ARRAY ? guess.array : guess.single;
          Attempt next = attempt(types);
          if (next.result.tree() != null) {
            return next.result;
          } else if (isNew(next)) {
            further.add(next);
          }
        }
      }
    }
    for (Attempt next : further) {
      ParseOnly.Result found = search(next);
      if (found != null) {
        return found;
      }
    }
    return null;
  }

  private boolean isNew(Attempt attempt) {
    return !mismatch(attempt).isEmpty() && errors.add(mismatch(attempt));
  }

  /** The error with its position, if a function, an operator or a column did not take a type. */
  private static String mismatch(Attempt attempt) {
    // A parameter without a type fits any function, so one is missed only if the server chose
    // wrongly.
    String missing = message(attempt.result, "42883");
    return missing.matches("(?s).*\\b(text|interval)\\b.*")
        ? missing
        : message(attempt.result, "42725|42804");
  }

  private static String message(ParseOnly.Result result, String states) {
    ServerErrorMessage error =
        result.tree() == null && result.failure() instanceof PSQLException own
            ? own.getServerErrorMessage()
            : null;
    return error != null && String.valueOf(error.getSQLState()).matches(states)
        ? error.getMessage() + "\n" + error.getPosition() + " " + error.getInternalPosition()
        : "";
  }
}
