package io.github.pgintrospect.internal.sql;

import io.github.pgintrospect.name.Identifiers;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/**
 * What running a text of SQL may do to cached answers.
 *
 * @param flags the kinds of effect
 * @param role the current role if the text succeeds, where it sets one that can be read off it
 * @param path likewise the search path, as the server prints it
 * @param relation the one relation that the text changes, as SQL; it may be a temporary one
 * @param withEscapes the effect when backslashes escape in plain strings, where that differs
 */
public record Effect(
    int flags,
    @Nullable String role,
    @Nullable String path,
    @Nullable String relation,
    @Nullable Effect withEscapes) {
  /** May change what other sessions see, once committed. */
  public static final int CATALOG = 1;

  /** May change this session's temporary objects. */
  public static final int TEMP = 1 << 1;

  public static final int ROLE = 1 << 2;
  public static final int PATH = 1 << 3;

  /** May change another setting that an answer depends on. */
  public static final int SETTING = 1 << 4;

  /** Some setting lasts only to the end of the transaction. */
  public static final int LOCAL = 1 << 5;

  /** The transaction may keep one snapshot. */
  public static final int OLD_SNAPSHOT = 1 << 6;

  /** Prepares a statement or declares a cursor that has an effect when it runs. */
  public static final int DEFERS = 1 << 7;

  /** Runs a prepared statement or a cursor. */
  public static final int RUNS_DEFERRED = 1 << 8;

  public static final int COMMITS = 1 << 9;

  /** Rolls back the transaction, or to a savepoint. */
  public static final int ROLLS_BACK = 1 << 10;

  /** Creates a temporary relation. */
  public static final int MAKES_TEMP = 1 << 11;

  /** Has rows left to fetch, each of which may have the effect again. */
  public static final int UNFINISHED = 1 << 12;

  /** May change a timeout that ends the session. */
  public static final int TIMEOUT = 1 << 13;

  public static final int SETTINGS = ROLE | PATH | SETTING;
  public static final int SESSION = TEMP | SETTINGS;
  public static final int ANYTHING = CATALOG | SESSION;

  /** The settings besides role and path that change how an answer is printed. */
  public static final List<String> PRINT_SETTINGS =
      List.of(
          "bytea_output",
          "datestyle",
          "extra_float_digits",
          "intervalstyle",
          "lc_monetary",
          "quote_all_identifiers",
          "row_security",
          "standard_conforming_strings",
          "timezone");

  public static final Effect NONE = new Effect(0);
  public static final Effect COMMIT = new Effect(COMMITS);
  public static final Effect ROLLBACK = new Effect(ROLLS_BACK);
  public static final Effect FETCH = new Effect(RUNS_DEFERRED);
  public static final Effect ISOLATION = new Effect(SETTING);
  public static final Effect COMMIT_PREPARED = new Effect(ANYTHING | COMMITS);

  // One slot per hash. Weak, so that it keeps no SQL alive; a lost race costs one more scan.
  private static final @Nullable Verdict[] VERDICTS = new Verdict[2048];

  private static final class Verdict extends WeakReference<String> {
    final Effect effect;

    Verdict(String sql, Effect effect) {
      super(sql);
      this.effect = effect;
    }
  }

  public Effect(int flags) {
    this(flags, null, null, null, null);
  }

  /** The effect of a text. Null has none: pgjdbc refuses it. */
  public static Effect of(@Nullable String sql) {
    if (sql == null) {
      return NONE;
    }
    int hash = sql.hashCode();
    int slot = (hash ^ (hash >>> 16)) & (VERDICTS.length - 1);
    Verdict verdict = VERDICTS[slot];
    if (verdict == null || !sql.equals(verdict.get())) {
      verdict = new Verdict(sql, SqlScanner.scan(sql));
      VERDICTS[slot] = verdict;
    }
    return verdict.effect;
  }

  /** The effect of {@code Connection.setSchema}. */
  public static Effect ofSchema(@Nullable String schema) {
    return new Effect(PATH, null, schema == null ? null : pathOf(List.of(schema)), null, null);
  }

  /** Keywords differ by version. A path that is quoted otherwise finds no entry, no wrong one. */
  static String pathOf(List<String> schemas) {
    StringJoiner path = new StringJoiner(", ");
    for (String schema : schemas) {
      path.add(Identifiers.quote(schema));
    }
    return path.toString();
  }

  /** The effect of a text that may or may not have run, in either reading of its strings. */
  public Effect uncertain() {
    return or(NONE);
  }

  /** The effect of running any part of both, as a batch does. */
  public Effect or(Effect other) {
    int both = allFlags() | other.allFlags();
    return both == 0 ? NONE : new Effect(both);
  }

  private int allFlags() {
    return withEscapes == null ? flags : flags | withEscapes.flags;
  }

  public boolean mayChangeRoleOrPath() {
    return (allFlags() & (ROLE | PATH | RUNS_DEFERRED)) != 0;
  }

  /** Whether it commits or rolls back, which undoes settings. */
  public boolean endsWork() {
    return has(COMMITS | ROLLS_BACK);
  }

  public boolean has(int anyOf) {
    return (flags & anyOf) != 0;
  }

  /**
   * Whether the role and the path that it names still hold when the text has succeeded.
   *
   * @param idle whether no transaction is open then
   */
  public boolean valuesLast(boolean idle) {
    // Whatever may change temporary objects may also be a routine, which can set anything.
    return !has(COMMITS | ROLLS_BACK | TEMP) && !(idle && has(LOCAL));
  }

  /** Whether it matters only to a transaction that has already changed something. */
  public boolean changesNothing() {
    return (allFlags() & ~(COMMITS | ROLLS_BACK)) == 0;
  }
}
