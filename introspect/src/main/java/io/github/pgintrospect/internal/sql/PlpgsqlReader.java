package io.github.pgintrospect.internal.sql;

import io.github.pgintrospect.internal.sql.Plpgsql.Assign;
import io.github.pgintrospect.internal.sql.Plpgsql.Block;
import io.github.pgintrospect.internal.sql.Plpgsql.Declaration;
import io.github.pgintrospect.internal.sql.Plpgsql.Execute;
import io.github.pgintrospect.internal.sql.Plpgsql.Fetch;
import io.github.pgintrospect.internal.sql.Plpgsql.Handler;
import io.github.pgintrospect.internal.sql.Plpgsql.If;
import io.github.pgintrospect.internal.sql.Plpgsql.Jump;
import io.github.pgintrospect.internal.sql.Plpgsql.Loop;
import io.github.pgintrospect.internal.sql.Plpgsql.Open;
import io.github.pgintrospect.internal.sql.Plpgsql.Run;
import java.sql.SQLSyntaxErrorException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds the statements and the variables in a body. The server has accepted its syntax. */
final class PlpgsqlReader {
  private static final Tokens INTEGER = Tokens.of("pg_catalog.int4");
  private static final Tokens RECORD = Tokens.of("record");

  private final Tokens text;
  private final Cursor in;
  private final Set<String> cursors = new HashSet<>();

  PlpgsqlReader(String source) {
    text = Tokens.of(source);
    in = new Cursor(text);
  }

  Plpgsql.Program program() throws SQLSyntaxErrorException {
    try {
      boolean columnsFirst = false;
      while (in.accept("#")) {
        in.next();
        columnsFirst |= in.next().is("use_column");
      }
      Block block = block(label());
      in.accept(";");
      in.require(in.atEnd());
      return new Plpgsql.Program(block, columnsFirst);
    } catch (SQLSyntaxErrorException e) {
      throw new SQLSyntaxErrorException(
          "a syntax error at line " + in.peek(in.atEnd() ? -1 : 0).line(), "42601", e);
    }
  }

  private String label() throws SQLSyntaxErrorException {
    if (!in.accept("<", "<")) {
      return "";
    }
    String label = in.name();
    in.expect(">", ">");
    return label;
  }

  private Block block(String label) throws SQLSyntaxErrorException {
    List<Declaration> declarations = new ArrayList<>();
    while (!in.accept("begin")) {
      if (!in.accept("declare")) {
        declarations.add(declaration());
      }
    }
    List<Plpgsql> body = statements();
    List<Handler> handlers = new ArrayList<>();
    boolean catches = in.accept("exception");
    while (catches && in.accept("when")) {
      int line = in.peek(-1).line();
      List<String> conditions = in.until("then").list().stream().map(Token::value).toList();
      in.expect("then");
      handlers.add(new Handler(line, conditions, statements()));
    }
    end();
    return new Block(label, declarations, body, handlers);
  }

  /** Also moves past the word and the label that may follow. */
  private void end() throws SQLSyntaxErrorException {
    in.expect("end");
    in.until(";");
  }

  private Declaration declaration() throws SQLSyntaxErrorException {
    int line = in.peek(0).line();
    String name = in.name();
    Declaration declaration;
    if (in.accept("alias", "for")) {
      declaration =
          new Declaration(line, name, Declaration.Kind.ALIAS, in.until(";"), null, List.of());
    } else if (in.accept("cursor")
        || in.accept("scroll", "cursor")
        || in.accept("no", "scroll", "cursor")) {
      List<Declaration> arguments = new ArrayList<>();
      for (Tokens each : in.sees("(") ? in.group().items() : List.<Tokens>of()) {
        arguments.add(variable(line, each.at(0).value(), each.without(0, 1)));
      }
      in.require(in.acceptAny("for", "is"));
      cursors.add(name);
      declaration =
          new Declaration(
              line, name, Declaration.Kind.CURSOR, Tokens.NONE, in.until(";"), arguments);
    } else {
      in.accept("constant");
      Tokens type = in.until(";", "collate", "not", "default", ": =", "=");
      in.until(";", "default", "=");
      Tokens value = in.acceptAny("default", "=") ? select(in.until(";")) : null;
      declaration = new Declaration(line, name, Declaration.Kind.VARIABLE, type, value, List.of());
    }
    in.expect(";");
    return declaration;
  }

  private static Declaration variable(int line, String name, Tokens type) {
    return new Declaration(line, name, Declaration.Kind.VARIABLE, type, null, List.of());
  }

  private static Tokens select(Tokens... values) {
    return select(List.of(values));
  }

  private static Tokens select(List<Tokens> values) {
    return Tokens.of(
        values.stream()
            .filter(value -> value.size() > 0)
            .map(Tokens::text)
            .collect(Collectors.joining(", ", "SELECT ", "")));
  }

  private List<Plpgsql> statements() throws SQLSyntaxErrorException {
    List<Plpgsql> all = new ArrayList<>();
    while (!in.seesAny("end", "else", "elsif", "elseif", "when", "exception when")) {
      all.addAll(statement(in.peek(0).line()));
      in.expect(";");
    }
    return all;
  }

  private List<Plpgsql> statement(int line) throws SQLSyntaxErrorException {
    String label = label();
    int targetEnd = assignedUpTo();
    if (targetEnd > 0) {
      Tokens target = text.slice(in.position(), targetEnd);
      in.until("=");
      in.next();
      Assign assign = new Assign(line, target, select(in.until(";")));
      boolean subscripted = target.list().stream().anyMatch(token -> token.is("["));
      return subscripted
          ? List.of(new Run(line, select(target), List.of()), assign)
          : List.of(assign);
    } else if (in.seesAny("declare", "begin")) {
      return List.of(block(label));
    }
    int start = in.position();
    Token first = in.next();
    return switch (first.isWord() ? first.value() : "") {
      case "if" -> List.of(branches(null));
      case "case" -> {
        Tokens subject = in.until("when");
        in.expect("when");
        yield List.of(branches(subject));
      }
      case "loop" -> List.of(new Loop(label, true, loopBody()));
      case "while" -> {
        Jump exit = new Jump(Jump.Kind.EXIT, "");
        Tokens condition = select(in.until("loop"));
        in.expect("loop");
        yield List.of(
            new Loop(label, true, List.of(new If(line, condition, loopBody(), List.of(exit)))));
      }
      case "for" -> forLoop(line, label);
      case "foreach" -> {
        List<Tokens> into = in.until("slice", "in").items();
        in.until("array");
        in.expect("array");
        Run array = new Run(line, select(in.until("loop")), List.of());
        yield List.of(array, new Run(line, Tokens.NONE, into), eachRow(label));
      }
      case "exit", "continue" -> {
        String target = in.seesAny("when", ";") ? "" : in.name();
        List<Plpgsql> jump =
            List.of(new Jump(first.is("exit") ? Jump.Kind.EXIT : Jump.Kind.CONTINUE, target));
        yield in.accept("when")
            ? List.of(new If(line, select(in.until(";")), jump, List.of()))
            : jump;
      }
      case "return" -> {
        if (in.accept("query")) {
          yield List.of(query(line, List.of(), ";"));
        }
        boolean goesOn = in.accept("next");
        Run value = new Run(line, select(in.until(";")), List.of());
        yield goesOn ? List.of(value) : List.of(value, new Jump(Jump.Kind.RETURN, ""));
      }
      case "raise" -> raise(line);
      case "assert" -> {
        Tokens condition = select(in.until(",", ";"));
        in.accept(",");
        yield List.of(
            new If(
                line,
                condition,
                List.of(),
                List.of(new Run(line, select(in.until(";")), List.of()), Jump.RAISE)));
      }
      case "perform" -> List.of(new Run(line, select(in.until(";")), List.of()));
      case "execute" -> List.of(execute(line, List.of(), ";"));
      case "open" -> open(line);
      case "fetch" -> {
        Tokens source = in.until("into");
        in.expect("into");
        yield List.of(new Fetch(source.at(source.size() - 1).value(), targets(in)));
      }
      case "get" -> {
        in.until("diagnostics");
        in.expect("diagnostics");
        yield List.of(
            new Run(
                line,
                Tokens.NONE,
                in.until(";").items().stream().map(item -> item.slice(0, 1)).toList()));
      }
      case "null", "close", "move", "commit", "rollback" -> {
        in.until(";");
        yield List.of();
      }
      default -> List.of(sql(line, start));
    };
  }

  /** Where the target ends if an assignment comes next, and else 0. */
  private int assignedUpTo() {
    Cursor ahead = new Cursor(text, in.position());
    Token first = ahead.next();
    if (first.name() == null && first.parameter() == 0) {
      return 0;
    }
    while (ahead.seesAny(".", "[")) {
      if (ahead.next().is("[")) {
        ahead.until("]");
      }
      ahead.next();
    }
    return ahead.seesAny(": =", "=") ? ahead.position() : 0;
  }

  /** Takes null for IF, and for CASE what it compares, which may be nothing. */
  private If branches(@Nullable Tokens subject) throws SQLSyntaxErrorException {
    int line = in.peek(-1).line();
    Tokens test = in.until("then");
    in.expect("then");
    Tokens condition =
        subject == null || subject.size() == 0
            ? select(test)
            : Tokens.of("SELECT (" + subject.text() + ") IN (" + test.text() + ")");
    List<Plpgsql> then = statements();
    if (in.acceptAny("elsif", "elseif", "when")) {
      return new If(line, condition, then, List.of(branches(subject)));
    }
    List<Plpgsql> otherwise =
        in.accept("else") ? statements() : subject == null ? List.of() : List.of(Jump.RAISE);
    end();
    return new If(line, condition, then, otherwise);
  }

  private List<Plpgsql> loopBody() throws SQLSyntaxErrorException {
    List<Plpgsql> body = statements();
    end();
    return body;
  }

  private Loop eachRow(String label) throws SQLSyntaxErrorException {
    in.expect("loop");
    return new Loop(label, false, loopBody());
  }

  /** A loop over numbers or over a cursor declares its variable. */
  private List<Plpgsql> forLoop(int line, String label) throws SQLSyntaxErrorException {
    List<Tokens> into = in.until("in").items();
    in.expect("in");
    String name = into.get(0).at(0).value();
    Cursor ahead = new Cursor(text, in.position());
    ahead.until("loop", ". .");
    if (!ahead.sees("loop")) {
      boolean reverse = in.accept("reverse");
      Tokens from = in.until(". .");
      in.expect(".", ".");
      Tokens to = in.until("by", "loop");
      in.accept("by");
      Run bounds = new Run(line, select(from, to, in.until("loop")), List.of());
      boolean entered =
          Stream.of(from, to).allMatch(bound -> bound.text().matches("\\d{1,9}"))
              && Integer.parseInt((reverse ? to : from).text())
                  <= Integer.parseInt((reverse ? from : to).text());
      Loop loop = new Loop(label, entered, eachRow(label).parts());
      return List.of(
          bounds,
          new Block(label, List.of(variable(line, name, INTEGER)), List.of(loop), List.of()));
    } else if (cursors.contains(String.valueOf(in.peek(0).name()))) {
      String cursor = in.name();
      List<Plpgsql> body =
          List.of(arguments(line), new Open(line, cursor), new Fetch(cursor, into), eachRow(label));
      return List.of(new Block(label, List.of(variable(line, name, RECORD)), body, List.of()));
    }
    return List.of(query(line, into, "loop"), eachRow(label));
  }

  private Run arguments(int line) throws SQLSyntaxErrorException {
    List<Tokens> given = in.sees("(") ? in.group().items() : List.of();
    return new Run(
        line, select(given.stream().map(CommandReader::withoutName).toList()), List.of());
  }

  private List<Plpgsql> open(int line) throws SQLSyntaxErrorException {
    Tokens cursor = text.slice(in.position(), in.position() + 1);
    in.next();
    in.accept("no");
    in.accept("scroll");
    return in.accept("for")
        ? List.of(query(line, List.of(cursor), ";"))
        : List.of(arguments(line), new Open(line, cursor.at(0).value()));
  }

  private Plpgsql query(int line, List<Tokens> into, String end) throws SQLSyntaxErrorException {
    return in.accept("execute") ? execute(line, into, end) : new Run(line, in.until(end), into);
  }

  private Execute execute(int line, List<Tokens> given, String end) throws SQLSyntaxErrorException {
    List<Tokens> values = new ArrayList<>(List.of(in.until("into", "using", end)));
    List<Tokens> into = given;
    while (in.seesAny("into", "using")) {
      if (in.next().is("into")) {
        into = targets(in);
      } else {
        values.addAll(in.until("into", end).items());
      }
    }
    return new Execute(line, select(values), into);
  }

  private static List<Tokens> targets(Cursor from) {
    from.accept("strict");
    List<Tokens> targets = new ArrayList<>();
    do {
      List<Token> name = new ArrayList<>(List.of(from.next()));
      while (from.sees(".")) {
        name.addAll(List.of(from.next(), from.next()));
      }
      targets.add(new Tokens(name));
    } while (from.accept(","));
    return targets;
  }

  private List<Plpgsql> raise(int line) throws SQLSyntaxErrorException {
    boolean goesOn = in.acceptAny("debug", "log", "info", "notice", "warning");
    in.until(",", "using", ";");
    in.accept(",");
    List<Tokens> values = new ArrayList<>(in.until("using", ";").items());
    for (Tokens option : in.accept("using") ? in.until(";").items() : List.<Tokens>of()) {
      values.add(option.without(0, option.at(1).is(":") ? 3 : 2));
    }
    Run run = new Run(line, select(values), List.of());
    return goesOn ? List.of(run) : List.of(run, Jump.RAISE);
  }

  /** INTO may stand almost anywhere in a statement, and is no part of it. */
  private Run sql(int line, int start) throws SQLSyntaxErrorException {
    in.require(start < text.size());
    while (!in.atEnd()
        && (!in.sees(";") || Tokens.goesOn(text.list().subList(start, in.position())))) {
      in.next();
    }
    Tokens sql = text.slice(start, in.position());
    for (int i = 1; i < sql.size() && !sql.at(0).is("import"); i++) {
      if (CommandReader.isIntoClause(sql, i)) {
        Cursor from = new Cursor(sql, i + 1);
        List<Tokens> into = targets(from);
        return new Run(line, Tokens.of(sql.slice(0, i).text() + " " + from.rest().text()), into);
      }
    }
    return new Run(line, sql, List.of());
  }
}
