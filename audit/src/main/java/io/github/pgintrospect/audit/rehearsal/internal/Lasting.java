package io.github.pgintrospect.audit.rehearsal.internal;

import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.sql.Command;
import io.github.pgintrospect.internal.sql.Cursor;
import io.github.pgintrospect.internal.sql.Token;
import io.github.pgintrospect.internal.sql.Tokens;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Finds the statements whose work a rollback would not undo, also where they reach it through
 * routines, triggers, defaults, views, partitions and foreign keys. It goes by names alone, and so
 * errs on the side of not running.
 */
final class Lasting {
  private static final String FUNCTIONS =
      """
      setval|lo_export|dblink(_exec|_open|_send_query)?|pg_background_launch|heap_force_\\w+\
      |pg_(terminate|cancel)_backend|pg_reload_conf|pg_rotate_logfile|pg_promote|pg_switch_wal\
      |pg_create_restore_point|pg_backup_(start|stop)|pg_(start|stop)_backup|pg_stat_\\w*reset\\w*\
      |pg_(create|copy|drop)_\\w*replication_slot|pg_replication_(slot|origin)_advance\
      |pg_logical_(emit_message|slot_get_\\w+)|pg_file_(write|rename|unlink)\
      |pg_truncate_visibility_map""";

  private static final Pattern FUNCTION = Pattern.compile(FUNCTIONS);
  private static final Set<String> WRITES =
      Set.of("insert", "update", "delete", "merge", "truncate", "copy");

  /**
   * Something that runs when its name is used.
   *
   * @param kind {@code routine}, {@code view} for any use of a relation, or {@code trigger} for a
   *     write to one
   * @param code a routine's body, or SQL that stands for what the relation sets off
   */
  private record Carrier(String kind, String name, String code) {}

  // Only what holds one of the words is read. A built-in function leaves no row in pg_depend.
  private static final Query<List<Carrier>> CARRIERS =
      Query.live(
          """
          WITH w AS (SELECT ?::text AS pattern, ?::text[] AS names),
          f AS MATERIALIZED (
            SELECT oid, proname, quote_ident(proname) || '()' AS code FROM pg_proc, w
            WHERE proname ~ ('^(' || pattern || ')$') OR proname::text = ANY (names))
          SELECT 'routine' AS kind, name, code FROM w, (
            SELECT proname AS name, #if(SQL_FUNCTION_BODIES)
              COALESCE(pg_get_function_sqlbody(oid), prosrc) #else prosrc #end AS code
            FROM pg_proc WHERE oid >= 16384::oid AND prolang <> ALL ('{12,13}') OFFSET 0) p
          WHERE code ~* (pattern || '|copy|execute') OR EXISTS (
            SELECT FROM unnest(names) n WHERE strpos(lower(code), lower(n)) > 0)
          UNION ALL
          SELECT 'trigger', c.relname, f.code
          FROM f JOIN pg_trigger t ON t.tgfoid = f.oid JOIN pg_class c ON c.oid = t.tgrelid
          WHERE t.tgenabled <> 'D'
          UNION ALL
          SELECT e.kind, c.relname, f.code FROM (
            SELECT CASE WHEN ev_type = '1' THEN 'view' ELSE 'trigger' END, ev_class, ev_action::text
            FROM pg_rewrite WHERE oid >= 16384::oid
            UNION ALL SELECT 'trigger', adrelid, adbin::text FROM pg_attrdef
            UNION ALL SELECT 'trigger', conrelid, conbin::text FROM pg_constraint WHERE contype = 'c'
          ) AS e (kind, relation, tree) JOIN pg_class c ON c.oid = e.relation,
          regexp_matches(e.tree, '[{]FUNCEXPR :funcid ([0-9]+)', 'g') m JOIN f ON f.oid = m[1]::oid
          UNION ALL
          SELECT way.kind, c.relname, way.verb || quote_ident(reached.relname)
          FROM w JOIN pg_class reached ON reached.relname = ANY (names::name[]),
          LATERAL (
            SELECT inhparent FROM pg_inherits WHERE inhrelid = reached.oid
            UNION SELECT confrelid FROM pg_constraint WHERE conrelid = reached.oid
              AND (confdeltype = ANY ('{c,n,d}') OR confupdtype = ANY ('{c,n,d}'))
            UNION SELECT r.ev_class FROM pg_depend d JOIN pg_rewrite r ON r.oid = d.objid
              WHERE d.classid = r.tableoid AND d.refclassid = reached.tableoid
                AND d.refobjid = reached.oid) AS above (oid)
          JOIN pg_class c ON c.oid = above.oid,
          (VALUES ('view', 'TABLE '), ('trigger', 'UPDATE ')) AS way (kind, verb)
          """,
          rows ->
              rows.list(row -> new Carrier(row.text("kind"), row.text("name"), row.text("code"))));

  private final Catalog catalog;

  /** By kind and name, what each leads to in the end. */
  private final Map<List<String>, String> causes = new HashMap<>();

  /** The routines that run text which they are given. */
  private final Set<String> dynamic = new HashSet<>();

  private boolean known;

  Lasting(Catalog catalog) {
    this.catalog = catalog;
  }

  /** Says that the catalog has gone back to an earlier state. */
  void forget() {
    known = false;
  }

  /** Returns why a step must not run, or null. Takes each step before it runs. */
  @Nullable String reason(Step step) throws SQLException {
    String keyword = step.tokens.keyword();
    if (keyword.matches("ANALY.E|CHECKPOINT|LOAD")) {
      return "a rollback does not undo " + keyword;
    }
    boolean block = step.command instanceof Command.Do;
    String cause = null;
    if (runsCode(step)) {
      learn();
      boolean passesCode = block || !Collections.disjoint(dynamic, step.tokens.names());
      cause = cause(passesCode ? Step.unfolded(step.tokens) : step.tokens);
    }
    known &= !block && !(step.command instanceof Command.Define define && mayLink(define, step));
    return cause == null ? null : "a rollback does not undo " + cause;
  }

  /** Whether DDL may make a new way to such work. */
  private boolean mayLink(Command.Define define, Step step) {
    Set<String> names = step.names();
    return define.words().matches(".*(FUNCTION|PROCEDURE|ROUTINE|TRIGGER|EXTENSION).*")
        || cause(step.tokens) != null
        || names.contains("trigger")
        || causes.keySet().stream().anyMatch(key -> names.contains(key.get(1)));
  }

  /** A new column's default runs at once, as does the expression of a changed type. */
  private static boolean runsCode(Step step) {
    if (step.command instanceof Command.Define define) {
      return define.fills()
          || (define.words().startsWith("ALTER TABLE")
              && (step.names().containsAll(Set.of("add", "default"))
                  || step.names().containsAll(Set.of("type", "using"))));
    }
    return !(step.command instanceof Command.Setting || step.command instanceof Command.Lock);
  }

  private void learn() throws SQLException {
    if (known) {
      return;
    }
    causes.clear();
    dynamic.addAll(Set.of("query_to_xml", "query_to_xml_and_xmlschema", "ts_stat"));
    for (int size = -1; size < causes.size(); ) {
      size = causes.size();
      List<String> names = new ArrayList<>();
      causes.keySet().forEach(key -> names.add(key.get(1)));
      for (Carrier each : catalog.withSetting("jit", "off").ask(CARRIERS, FUNCTIONS, names)) {
        Tokens code = Tokens.of(each.code);
        boolean executes = code.names().contains("execute");
        if (executes) {
          dynamic.add(each.name);
        }
        String cause =
            cause(
                executes || !Collections.disjoint(dynamic, code.names())
                    ? Step.unfolded(code)
                    : code);
        if (cause != null) {
          causes.putIfAbsent(List.of(each.kind, each.name), cause);
        }
      }
    }
    known = true;
  }

  private @Nullable String cause(Tokens code) {
    boolean writes = !Collections.disjoint(WRITES, code.names());
    for (int i = 0; i < code.size(); i++) {
      String name = code.at(i).name();
      if (name == null) {
        continue;
      }
      // A string that is only a name may be put into a call, as format() does.
      boolean call =
          code.at(i + 1).is("(")
              || (code.at(i - 1).isString() && code.at(i - 1).value().equals(name));
      if (call && FUNCTION.matcher(name).matches()) {
        return name;
      } else if (code.at(i).is("copy") && leavesTheDatabase(new Cursor(code, i + 1))) {
        return "COPY to a file, or with a program";
      }
      for (String kind : List.of(call ? "routine" : "view", writes ? "trigger" : "view")) {
        String cause = causes.get(List.of(kind, name));
        if (cause != null) {
          String way = kind.equals("trigger") ? "a write to" : kind;
          return cause.contains(", reached")
              ? cause
              : cause + ", reached through " + way + " " + SqlText.name(name);
        }
      }
    }
    return null;
  }

  /** In the text for EXECUTE, what follows TO may be added later. */
  private static boolean leavesTheDatabase(Cursor copy) {
    copy.until("to", "from", ";");
    Token direction = copy.next();
    return (direction.is("to") && !copy.sees("stdout") && !copy.sees("stdin"))
        || (direction.is("from") && copy.sees("program"));
  }
}
