package io.github.pgintrospect.access.internal.resolve;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.trace.Bodies.Firing;
import io.github.pgintrospect.access.internal.trace.Bodies.Trait;
import io.github.pgintrospect.access.internal.trace.Operation;
import io.github.pgintrospect.access.internal.tree.Output;
import io.github.pgintrospect.access.internal.tree.StatementReader;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.Rows;
import io.github.pgintrospect.internal.sql.Tokens;
import io.github.pgintrospect.privilege.ObjectKind;
import java.nio.charset.StandardCharsets;
import java.sql.SQLException;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.postgresql.core.Oid;

/** Reads what the catalog has of triggers and rules, beyond the commands that fire them. */
final class Firings {
  /**
   * A trigger that a command fires.
   *
   * @param transitions the names of its transition tables
   * @param partitioned whether it runs for the partitions, and so does not know its table
   */
  record Trigger(
      Firing firing,
      Set<Trait> traits,
      int rowType,
      boolean partitioned,
      List<String> arguments,
      List<String> transitions) {}

  /** The tree is the list of its actions. */
  record Rule(String tree, Set<Trait> traits) {}

  private static final String ON_TABLE =
      """
      c.relname = ?::text::name AND c.relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = ?::text::name)
      """;

  // The bits of tgtype: 1 is FOR EACH ROW, 2 BEFORE and 64 INSTEAD OF.
  private static final String TRIGGER =
      """
      SELECT c.reltype, c.relkind = 'p' AS partitioned, (tgtype::int4 & 1) > 0 AS for_each_row,
             (tgtype::int4 & 66) = 0 AS after, (tgtype::int4 & 64) > 0 AS instead, tgqual IS NOT NULL AS conditional,
             tgenabled = 'A' AS always, tginitdeferred AS deferred,
             encode(tgargs, 'hex') AS arguments, array_remove(ARRAY[tgoldtable, tgnewtable], NULL)::text[] AS transitions
      FROM pg_trigger JOIN pg_class c ON c.oid = tgrelid WHERE tgname = ?::text::name AND
      """
          + ON_TABLE;

  private static final Query<Optional<Rule>> RULE =
      Query.live(
          """
          SELECT ev_action::text AS actions, ev_qual::text AS condition, false AS for_each_row, false AS after,
                 is_instead AS instead, ev_qual::text <> '<>' AS conditional, ev_enabled = 'A' AS always, false AS deferred
          FROM pg_rewrite JOIN pg_class c ON c.oid = ev_class WHERE rulename = ?::text::name AND
          """
              + ON_TABLE,
          rows ->
              rows.first(
                  row ->
                      new Rule(
                          StatementReader.rule(row.text("actions"), row.text("condition")),
                          traits(row))));

  private static final Query<List<Operation>> ON_LOGIN =
      Query.live(
          """
          SELECT evtname, nspname, proname
          FROM pg_event_trigger JOIN pg_proc p ON p.oid = evtfoid JOIN pg_namespace n ON n.oid = pronamespace
          WHERE evtevent = 'login' AND evtenabled = ANY ('{O,A}') ORDER BY evtname
          """,
          rows ->
              rows.list(
                  row ->
                      new Operation.Fire(
                          new ObjectId(
                              ObjectKind.ROUTINE,
                              row.text("nspname"),
                              row.text("proname"),
                              "",
                              null),
                          "for login trigger " + SqlText.name(row.text("evtname")))));

  private Firings() {}

  private static Set<Trait> traits(Rows row) throws SQLException {
    Set<Trait> traits = EnumSet.noneOf(Trait.class);
    for (Trait trait : Trait.values()) {
      if (row.bool(trait.name().toLowerCase(Locale.ROOT))) {
        traits.add(trait);
      }
    }
    return traits;
  }

  private static <T> T one(Catalog catalog, Query<Optional<T>> query, Firing firing)
      throws SQLException {
    return catalog
        .ask(query, firing.name(), firing.table().name(), String.valueOf(firing.table().schema()))
        .orElseThrow(() -> new SQLException(SqlText.name(firing.name()) + " is gone", "42704"));
  }

  static Rule rule(Catalog catalog, Firing firing) throws SQLException {
    return one(catalog, RULE, firing);
  }

  static Trigger trigger(Catalog catalog, Firing firing) throws SQLException {
    Query.Reader<Optional<Trigger>> reader =
        rows ->
            rows.first(
                row -> {
                  // A zero byte ends each argument.
                  List<String> parts =
                      List.of(
                          new String(
                                  HexFormat.of().parseHex(row.text("arguments")),
                                  StandardCharsets.UTF_8)
                              .split("\0", -1));
                  return new Trigger(
                      firing,
                      traits(row),
                      (int) row.number("reltype"),
                      row.bool("partitioned"),
                      parts.subList(0, parts.size() - 1),
                      row.texts("transitions"));
                });
    return one(catalog, Query.live(TRIGGER, reader), firing);
  }

  static List<Operation> onLogin(Catalog catalog) throws SQLException {
    try {
      return catalog.has(Feature.LOGIN_TRIGGERS) ? catalog.ask(ON_LOGIN) : List.of();
    } catch (SQLException e) {
      return List.of(
          new Operation.Unchecked(
              "The login triggers could not be read: "
                  + Resolver.reason(e, false, Tokens.NONE)
                  + "."));
    }
  }

  /** Adds the variables that PL/pgSQL gives a routine, with the values that its trigger shows. */
  static void declare(RoutineFacts routine, @Nullable Trigger trigger, Variables variables) {
    BiConsumer<String, Variable> declare =
        (name, variable) -> variables.declare(routine.id().name(), name, variable);
    declare.accept("found", new Variable(Oid.BOOL));
    if (!routine.trigger()) {
      Stream.of("tg_event", "tg_tag").forEach(name -> declare.accept(name, new Variable(Oid.TEXT)));
      return;
    }
    Stream.of("new", "old")
        .forEach(
            name ->
                declare.accept(
                    name, new Variable(trigger == null ? Variable.RECORD : trigger.rowType)));
    Variable arguments = new Variable(Oid.TEXT_ARRAY);
    declare.accept("tg_argv", arguments);
    declare.accept("tg_relid", new Variable(Oid.OID));
    declare.accept(
        "tg_nargs",
        Variable.of(Oid.INT4, trigger == null ? null : (long) trigger.arguments.size()));
    Map<String, String> values = new HashMap<>();
    if (trigger != null) {
      boolean perRow = trigger.traits.contains(Trait.FOR_EACH_ROW);
      values.put("tg_op", trigger.firing.command());
      values.put("tg_name", trigger.firing.name());
      values.put("tg_level", perRow ? "ROW" : "STATEMENT");
      values.put(
          "tg_when",
          trigger.traits.contains(Trait.AFTER)
              ? "AFTER"
              : trigger.traits.contains(Trait.INSTEAD) ? "INSTEAD OF" : "BEFORE");
      if (!perRow || !trigger.partitioned) {
        values.put("tg_table_schema", String.valueOf(trigger.firing.table().schema()));
        Stream.of("tg_table_name", "tg_relname")
            .forEach(name -> values.put(name, trigger.firing.table().name()));
      }
      arguments.fields =
          IntStream.range(0, trigger.arguments.size())
              .mapToObj(i -> new Output(Integer.toString(i), Oid.TEXT, trigger.arguments.get(i)))
              .toList();
      trigger.transitions.forEach(
          name -> variables.tables.add(name, List.of(new Output("*", trigger.rowType, null))));
    }
    Stream.of("tg_op", "tg_level", "tg_when")
        .forEach(name -> declare.accept(name, Variable.of(Oid.TEXT, values.get(name))));
    Stream.of("tg_name", "tg_table_schema", "tg_table_name", "tg_relname")
        .forEach(name -> declare.accept(name, Variable.of(Oid.NAME, values.get(name))));
  }
}
