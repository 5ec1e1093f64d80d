package io.github.pgintrospect.internal.sql;

import io.github.pgintrospect.internal.sql.Command.Copy;
import io.github.pgintrospect.internal.sql.Command.Table;
import io.github.pgintrospect.internal.sql.Command.Transaction;
import java.sql.SQLSyntaxErrorException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.StringJoiner;

/** Reads the words and names of a {@link Command}, which the server's tree does not give. */
final class CommandReader {
  private static final String LOCK_MODES =
      "(access |row )?(share|exclusive)|share (update|row) exclusive";

  /** What can stand between a command's first word and the name of its object. */
  private static final Set<String> LEADING =
      Set.of(
          """
          aggregate collation column concurrently constraint data database default domain event exists
          extension foreign function global if index language local materialized not on only or policy
          privileges procedure publication recursive replace role routine rule schema sequence server
          statistics system table temp temporary trigger type unique unlogged user view wrapper
          """
              .split("\\s+"));

  private static final Set<String> BEFORE_TABLE =
      Set.of("concurrently", "exists", "if", "not", "only", "table");

  private final Tokens text;
  private final Cursor in;

  private CommandReader(Tokens text, int from) {
    this.text = text;
    in = new Cursor(text, from);
  }

  static Command read(Tokens text) {
    try {
      return new CommandReader(text, 1).command();
    } catch (SQLSyntaxErrorException e) {
      return new Command.Malformed(String.valueOf(e.getMessage()));
    }
  }

  private Command command() throws SQLSyntaxErrorException {
    String keyword = text.keyword();
    return switch (keyword) {
      case "SELECT", "WITH" -> select();
      case "TABLE", "VALUES", "INSERT", "UPDATE", "DELETE", "MERGE" -> new Command.Query();
      case "EXPLAIN" -> explain();
      case "DECLARE" -> {
        String cursor = in.name();
        in.until("for");
        in.expect("for");
        yield new Command.Declare(cursor, in.rest());
      }
      case "PREPARE" -> prepare();
      case "EXECUTE" -> whole(new Command.Execute(in.name(), optionalList()));
      case "TRUNCATE" -> whole(truncate());
      case "LOCK" -> whole(lock());
      case "REFRESH" -> whole(refresh());
      case "COPY" -> copy();
      case "CALL" -> whole(call());
      case "SET", "RESET" -> set();
      case "DO" -> block();
      case "DISCARD" -> in.sees("all") ? new Command.DiscardAll() : new Command.Harmless();
      case "BEGIN", "START" -> Transaction.BEGIN;
      case "SAVEPOINT" -> Transaction.SAVEPOINT;
      case "RELEASE" -> Transaction.RELEASE;
      case "COMMIT", "END" -> in.sees("prepared") ? Transaction.END_PREPARED : Transaction.COMMIT;
      case "ROLLBACK", "ABORT" ->
          in.sees("prepared")
              ? Transaction.END_PREPARED
              : text.names().contains("to") ? Transaction.ROLLBACK_TO : Transaction.ROLLBACK;
      case "CLOSE", "DEALLOCATE", "FETCH", "LISTEN", "MOVE", "NOTIFY", "SHOW", "UNLISTEN", "WAIT" ->
          new Command.Harmless();
      case "ALTER",
          "CREATE",
          "DROP",
          "COMMENT",
          "SECURITY",
          "IMPORT",
          "REASSIGN",
          "GRANT",
          "REVOKE" ->
          define(keyword);
      case "ANALYZE", "ANALYSE", "CHECKPOINT", "CLUSTER", "LOAD", "REINDEX", "REPACK", "VACUUM" ->
          define(keyword);
      default ->
          text.size() == 0
              ? new Command.Harmless()
              : text.at(0).is("{") ? callEscape() : new Command.Unknown();
    };
  }

  private Command whole(Command command) throws SQLSyntaxErrorException {
    in.require(in.atEnd());
    return command;
  }

  private List<Tokens> optionalList() throws SQLSyntaxErrorException {
    return in.sees("(") ? in.group().items() : List.of();
  }

  /** Whether the INTO at this place says where a result goes. A column may be called so too. */
  static boolean isIntoClause(Tokens text, int at) {
    return text.at(at).is("into")
        && !new Cursor(text, at - 1).seesAny("insert", "merge", "as", ".");
  }

  private Command select() throws SQLSyntaxErrorException {
    for (int i = 1; i < text.size(); i++) {
      if (isIntoClause(text, i)) {
        Cursor target = new Cursor(text, i + 1);
        target.acceptAny("global", "local");
        // Unless a name follows, TEMP is the name.
        boolean named =
            target.peek(1).name() != null && !SqlScanner.CLAUSES.contains(target.peek(1).value());
        boolean temporary = named && target.acceptAny("temp", "temporary");
        target.accept("unlogged");
        target.accept("table");
        List<String> name = target.names(".");
        return new Command.Define(
            "SELECT INTO",
            List.of(name),
            List.of(),
            temporary || name.get(0).equals("pg_temp"),
            text.without(i, target.position()),
            true,
            List.of());
      }
    }
    return new Command.Query();
  }

  private Command explain() throws SQLSyntaxErrorException {
    boolean runs = in.acceptAny("analyze", "analyse");
    in.accept("verbose");
    if (in.sees("(")
        && !new Cursor(text, in.position() + 1).seesAny("(", "select", "with", "table", "values")) {
      for (Tokens option : in.group().items()) {
        if (option.keyword().matches("ANALY[SZ]E")) {
          runs = !option.at(1).value().matches("(?i)false|off|0");
        }
      }
    }
    return new Command.Explain(in.rest(), runs);
  }

  private Command prepare() throws SQLSyntaxErrorException {
    if (in.sees("transaction") && in.peek(1).isString()) {
      return Transaction.PREPARE;
    }
    String name = in.name();
    List<Tokens> types = optionalList();
    in.expect("as");
    return new Command.Prepare(name, types, in.rest());
  }

  private List<Table> tables() throws SQLSyntaxErrorException {
    in.accept("table");
    List<Table> tables = new ArrayList<>();
    do {
      boolean only = in.accept("only");
      boolean enclosed = only && in.accept("(");
      tables.add(new Table(in.names("."), !only));
      in.accept(enclosed ? ")" : "*");
    } while (in.accept(","));
    return tables;
  }

  private Command truncate() throws SQLSyntaxErrorException {
    List<Table> tables = tables();
    in.accept("continue", "identity");
    boolean restart = in.accept("restart", "identity");
    in.accept("restrict");
    return new Command.Truncate(tables, in.accept("cascade"), restart);
  }

  private Command lock() throws SQLSyntaxErrorException {
    List<Table> tables = tables();
    StringJoiner mode = new StringJoiner(" ").setEmptyValue("access exclusive");
    while (!in.atEnd() && !in.accept("nowait")) {
      in.expect("in");
      in.until("mode").list().forEach(word -> mode.add(word.value()));
      in.require(mode.toString().matches(LOCK_MODES) && in.accept("mode"));
    }
    return new Command.Lock(tables, mode.toString());
  }

  private Command refresh() throws SQLSyntaxErrorException {
    in.expect("materialized", "view");
    boolean concurrently = in.accept("concurrently");
    List<String> view = in.names(".");
    in.accept("with", "data");
    return new Command.Refresh(view, !in.accept("with", "no", "data"), concurrently);
  }

  private Command copy() throws SQLSyntaxErrorException {
    in.accept("binary");
    Tokens query = in.sees("(") ? in.group() : null;
    List<String> table = query == null ? in.names(".") : List.of();
    List<String> columns = in.sees("(") ? new Cursor(in.group()).names(",") : List.of();
    boolean from = query == null && in.accept("from");
    in.require(from || in.accept("to"));
    Copy.Place place =
        in.accept("program")
            ? Copy.Place.PROGRAM
            : in.peek(0).isString() ? Copy.Place.FILE : Copy.Place.CLIENT;
    in.until("where");
    return new Copy(table, columns, query, from, place, in.accept("where") ? in.rest() : null);
  }

  private Command call() throws SQLSyntaxErrorException {
    List<String> name = in.names(".");
    List<Tokens> values = new ArrayList<>();
    for (Tokens argument : in.group().items()) {
      Cursor value = new Cursor(argument);
      value.accept("variadic");
      values.add(withoutName(value.rest()));
    }
    return new Command.Call(name, values);
  }

  /** The value of an argument that may be written {@code name => value}. */
  static Tokens withoutName(Tokens argument) {
    return new Cursor(argument, 1).seesAny("= >", ": =") ? argument.without(0, 3) : argument;
  }

  private Command callEscape() throws SQLSyntaxErrorException {
    in.accept("?", "=");
    in.expect("call");
    Tokens routine = in.until("}");
    in.expect("}");
    String call = routine.text() + (routine.at(routine.size() - 1).is(")") ? "" : "()");
    return whole(
        new Command.CallEscape(Tokens.of("SELECT * FROM " + call), Tokens.of("CALL " + call)));
  }

  private Command set() throws SQLSyntaxErrorException {
    if (in.accept("constraints")) {
      return new Command.Constraints(in.sees("all") ? List.of() : nameList());
    }
    boolean local = !in.peek(1).is(".") && in.accept("local");
    while (in.sees("session") && !in.peek(1).is(".")) {
      in.next();
    }
    String name = String.join(".", in.names(".")).toLowerCase(Locale.ROOT);
    name =
        switch (name) {
          case "authorization" -> "session_authorization";
          case "schema" -> "search_path";
          case "names" -> "client_encoding";
          case "time" -> in.accept("zone") ? "timezone" : name;
          default -> name;
        };
    if (in.accept("from", "current")) {
      return new Command.Harmless();
    }
    in.acceptAny("to", "=");
    List<String> values =
        in.rest().items().stream()
            .filter(value -> !value.at(0).is("default"))
            .map(value -> value.size() == 1 ? value.at(0).value() : value.text())
            .toList();
    return new Command.Setting(name, values, local);
  }

  private List<List<String>> nameList() throws SQLSyntaxErrorException {
    List<List<String>> names = new ArrayList<>();
    do {
      names.add(in.names("."));
      in.until(",");
    } while (in.accept(","));
    return names;
  }

  private Command block() throws SQLSyntaxErrorException {
    String language = in.accept("language") ? in.next().value() : "plpgsql";
    in.require(in.peek(0).isString());
    String body = in.next().value();
    return whole(new Command.Do(in.accept("language") ? in.next().value() : language, body));
  }

  private Command define(String verb) throws SQLSyntaxErrorException {
    List<String> words = new ArrayList<>(List.of(verb));
    Set<String> leading = LEADING;
    while (in.peek(0).isWord() && leading.contains(in.peek(0).value()) && !in.peek(1).is(".")) {
      // A table may well be called "event" or "data".
      leading = in.seesAny("table", "view", "sequence") ? BEFORE_TABLE : leading;
      words.add(in.next().value().toUpperCase(Locale.ROOT));
    }
    List<List<String>> objects =
        in.peek(0).name() == null || verb.equals("GRANT") || verb.equals("REVOKE")
            ? List.of()
            : verb.equals("DROP") ? nameList() : List.of(in.names("."));
    if (!verb.equals("CREATE") || objects.isEmpty()) {
      return new Command.Define(
          String.join(" ", words), objects, List.of(), false, null, false, List.of());
    }
    List<String> on = List.of();
    if (words.contains("INDEX") || words.contains("TRIGGER") || words.contains("POLICY")) {
      in.until("on");
      on = in.accept("on", "only") || in.accept("on") ? in.names(".") : objects.get(0);
    }
    List<Tokens> columns = words.contains("TABLE") ? optionalList() : List.of();
    in.until("as");
    Tokens query =
        (words.contains("TABLE") || words.contains("VIEW")) && in.accept("as")
            ? in.until(
                "with data",
                "with no data",
                "with check option",
                "with local check",
                "with cascaded check")
            : null;
    return new Command.Define(
        String.join(" ", words),
        objects,
        on,
        words.contains("TEMP")
            || words.contains("TEMPORARY")
            || objects.get(0).get(0).equals("pg_temp"),
        query,
        query != null
            && !in.sees("with", "no")
            && (words.contains("TABLE") || words.contains("MATERIALIZED")),
        columns);
  }
}
