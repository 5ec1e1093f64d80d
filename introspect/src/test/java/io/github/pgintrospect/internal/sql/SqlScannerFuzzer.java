package io.github.pgintrospect.internal.sql;

import java.nio.charset.StandardCharsets;

/** What holds of the scanner for any text. Jazzer calls it in the {@code fuzz} profile. */
public final class SqlScannerFuzzer {
  /** A byte above 127 stands for one of these, so that the fuzzer soon gets past the lexer. */
  private static final String[] WORDS =
      ("select insert update delete from into only with copy explain analyze set reset local"
              + " session role search_path schema to default none transaction repeatable create"
              + " temp table index on drop alter if exists begin commit prepared rollback prepare"
              + " declare execute discard set_config( 'role', pg_class pg_temp. as u&\" e' $a$ /* */")
          .split(" ");

  private SqlScannerFuzzer() {}

  public static void fuzzerTestOneInput(byte[] input) {
    StringBuilder text = new StringBuilder();
    for (byte b : input) {
      text.append(b >= 0 ? String.valueOf((char) b) : " " + WORDS[-(b + 1) % WORDS.length]);
    }
    check(text.toString());
    check(new String(input, StandardCharsets.UTF_8));
  }

  static void check(String sql) {
    Effect effect = SqlScanner.scan(sql);
    require(effect.equals(Effect.of(sql)), "the memo agrees");
    require(effect.equals(SqlScanner.scan("/*/**/*/--\n;" + sql)), "a comment changes nothing");
    Effect longer = SqlScanner.scan("VALUES (1);" + sql);
    require(longer.flags() == effect.flags(), "a read before it changes nothing");
    require(SqlScanner.scan("DO '';" + sql).has(Effect.CATALOG), "nothing hides a change");
    require(effect.role() == null || effect.has(Effect.ROLE), "a role comes with its flag");
    require(effect.path() == null || effect.has(Effect.PATH), "a path comes with its flag");
    for (String quoted :
        new String[] {
          "'" + sql.replace("'", "''") + "'",
          "E'" + sql.replace("\\", "\\\\").replace("'", "\\'") + "'",
          "1 AS \"x" + sql.replace("\"", "\"\"") + "\"",
          "$q$" + sql.replace("$q", "$ q") + "$q$"
        }) {
      require(SqlScanner.scan("SELECT " + quoted).flags() == 0, "quoted text is inert");
      require(
          SqlScanner.scan("SELECT " + quoted + ";DO ''").has(Effect.CATALOG), "a quote is closed");
    }
  }

  private static void require(boolean holds, String property) {
    if (!holds) {
      throw new AssertionError("It is not so that " + property);
    }
  }
}
