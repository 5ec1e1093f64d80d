package io.github.pgintrospect.access.internal.needs;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.Observation.Cause;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.resolve.Standing;
import io.github.pgintrospect.access.internal.resolve.Temporaries;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.sql.Command;
import io.github.pgintrospect.internal.sql.Script;
import io.github.pgintrospect.internal.sql.Tokens;
import io.github.pgintrospect.name.Identifiers;
import java.sql.SQLException;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Finds out what statements need that do not run: those of a script, or of the statistics. */
public final class Review {
  private record Statistic(String id, @Nullable String text) {}

  private static final Query<Optional<String>> EXTENSION =
      Query.live(
          """
      SELECT n.nspname FROM pg_extension e JOIN pg_namespace n ON n.oid = e.extnamespace
      WHERE e.extname = 'pg_stat_statements'
      """,
          rows -> rows.first(row -> row.text("nspname")));

  // The quotes keep the view's name from being looked for in pg_catalog.
  private static final Query<List<Statistic>> STATISTICS =
      Query.live(
          """
      SELECT s.queryid::text AS id, s.query FROM "pg_stat_statements" s
      JOIN pg_roles r ON r.oid = s.userid JOIN pg_database d ON d.oid = s.dbid
      WHERE r.rolname = ?::text::name AND d.datname = current_database() ORDER BY s.calls DESC
      """,
          rows ->
              rows.list(
                  row ->
                      new Statistic(
                          row.optionalText("id").orElse(""),
                          row.optionalText("query").orElse(null))));

  /** The statistics put a parameter for a constant even where the grammar takes none. */
  private static final Pattern TYPED_CONSTANT =
      Pattern.compile(
          "(?i)\\b(interval|date|timestamptz|timestamp|time|uuid|jsonb|json|numeric)((?:\\s+with(?:out)?\\s+time\\s+zone)?)\\s+(\\$\\d+)");

  private static final Pattern FIELD = Pattern.compile("(?i)\\b(extract\\s*\\()\\s*\\$\\d+");

  // The server writes these for a foreign key, with every name quoted and every operator spelled
  // out.
  private static final Pattern KEY_CHECK =
      Pattern.compile(
          "(?s)(SELECT 1 FROM (\\(SELECT .* FROM )?|DELETE FROM |UPDATE )(ONLY )?\"[^.]*\"\\.\".* OPERATOR\\(.*");

  private final Catalog catalog;
  private final AccessModel outline;
  private final Observer observer = new Observer();
  private final Temporaries temporary = new Temporaries();
  private final Standing first;
  private final Map<Observation, Cause> found = new LinkedHashMap<>();

  public Review(Catalog catalog, String role) throws SQLException {
    this.catalog = catalog;
    outline = observer.outline(catalog);
    Snapshot snapshot = outline.snapshot();

    first =
        new Standing(
            role,
            role,
            role,
            outline.findRole(role).map(RoleEntry::searchPath).orElse(snapshot.searchPath()));
    observer
        .logIn(catalog, role, first.path())
        .found
        .forEach((each, detail) -> found.put(each, new Cause("the connection", detail)));
  }

  /** Whether a text is the server's own query for a foreign key. */
  public static boolean isKeyCheck(String text) {
    return KEY_CHECK.matcher(text).matches();
  }

  public Map<Observation, Cause> script(String text) throws SQLException {
    Standing standing = first;
    Standing lasting = first;
    for (Script part : Script.read(text)) {
      String source = "line " + part.line();
      Tokens tokens =
          part instanceof Script.Statement statement ? statement.withMarks() : Tokens.NONE;
      if (part instanceof Script.Psql psql && psql.copy() != null) {
        tokens = psql.copy();
      } else if (part instanceof Script.Psql psql
          && psql.name().matches("i|ir|include\\w*|gexec|c|connect")) {
        gap("psql's command \\" + psql.name() + " was not followed.", source);
      } else if (part instanceof Script.Unclosed unclosed) {
        gap(
            "The rest of the file was not read, since " + unclosed.what() + " is never closed.",
            source);
      }
      Command command = Command.of(tokens);
      if (command instanceof Command.Unknown) {
        gap("The text is no SQL statement.", source);
        continue;
      }
      Standing next = add(standing, tokens, source);
      lasting = tokens.at(1).is("local") || next.equals(standing) ? lasting : next;
      boolean ends =
          command == Command.Transaction.COMMIT || command == Command.Transaction.ROLLBACK;
      standing = ends ? lasting : next;
    }
    return Collections.unmodifiableMap(found);
  }

  public Map<Observation, Cause> statistics() throws SQLException {
    String role = SqlText.name(first.login());
    if (outline.findRole(first.login()).isEmpty()) {
      throw new SQLException("There is no role " + role, "42704");
    }
    String schema =
        catalog
            .ask(EXTENSION)
            .orElseThrow(
                () ->
                    new SQLException(
                        "This database lacks the extension pg_stat_statements; it must be in shared_preload_libraries, and then CREATE EXTENSION adds it",
                        "55000"));
    List<Statistic> all =
        catalog
            .withSetting("search_path", Identifiers.quote(schema))
            .ask(STATISTICS, first.login());
    if (all.stream().anyMatch(each -> "<insufficient privilege>".equals(each.text))) {
      throw new SQLException(
          "pg_stat_statements shows the statements of "
              + role
              + " only to that role and to members of pg_read_all_stats",
          "42501");
    }
    gap(
        "The statistics lack statements that failed, were evicted or came before a reset, and do not say which search path or SET ROLE was in use.",
        "pg_stat_statements");
    for (Statistic each : all) {
      String source = "query " + each.id;
      if (each.text == null) {
        gap("The server has lost the text of a statement.", source);
      } else if (!isKeyCheck(each.text)) {
        String text =
            FIELD
                .matcher(TYPED_CONSTANT.matcher(each.text).replaceAll("$3::$1$2"))
                .replaceAll("$1epoch");
        for (Tokens statement : Tokens.split(text)) {
          add(first, statement, source);
        }
      }
    }
    return Collections.unmodifiableMap(found);
  }

  /** Returns the standing after the statement. */
  private Standing add(Standing standing, Tokens statement, String source) throws SQLException {
    observer
        .observe(
            catalog,
            new Task(
                standing.actor(),
                standing.path(),
                statement,
                List.of(),
                null,
                "",
                temporary,
                Task.Source.FILE))
        .found
        .forEach(
            (observation, detail) -> found.putIfAbsent(observation, new Cause(source, detail)));
    Standing next = standing.after(statement, first);
    if (!next.role().equals(standing.role()) && !next.role().equals(first.login())) {
      found.putIfAbsent(
          Observer.becoming(catalog, first.login(), next.role()), new Cause(source, ""));
    }
    return next;
  }

  private void gap(String what, String source) {
    found.putIfAbsent(new Observation.Unanalysed(first.login(), what), new Cause(source, ""));
  }
}
