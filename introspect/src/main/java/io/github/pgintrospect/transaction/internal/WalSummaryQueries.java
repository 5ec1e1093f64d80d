package io.github.pgintrospect.transaction.internal;

import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.transaction.Lsn;
import io.github.pgintrospect.transaction.WalSummarizerState;
import io.github.pgintrospect.transaction.WalSummary;
import java.util.List;

/** Reads the summaries of the write-ahead log. */
final class WalSummaryQueries {
  static final Query<List<WalSummary>> SUMMARIES =
      Query.live(
          "SELECT * FROM pg_available_wal_summaries() ORDER BY tli, start_lsn",
          rows ->
              rows.list(
                  row ->
                      new WalSummary(
                          row.number("tli"),
                          Lsn.parse(row.text("start_lsn")),
                          Lsn.parse(row.text("end_lsn")))));

  static final Query<List<WalSummary.Block>> BLOCKS =
      Query.live(
          "SELECT * FROM pg_wal_summary_contents(?::int8, ?::text::pg_lsn, ?::text::pg_lsn)",
          rows ->
              rows.list(
                  row ->
                      new WalSummary.Block(
                          row.number("relfilenode"),
                          row.number("reltablespace"),
                          row.number("reldatabase"),
                          row.integer("relforknumber"),
                          row.number("relblocknumber"),
                          row.bool("is_limit_block"))));

  static final Query<WalSummarizerState> STATE =
      Query.live(
          "SELECT * FROM pg_get_wal_summarizer_state()",
          rows ->
              new WalSummarizerState(
                  rows.one().number("summarized_tli"),
                  Lsn.parse(rows.text("summarized_lsn")),
                  Lsn.parse(rows.text("pending_lsn")),
                  rows.optionalInteger("summarizer_pid")));

  private WalSummaryQueries() {}
}
