package io.github.pgintrospect.access.internal.resolve;

import io.github.pgintrospect.access.internal.tree.Output;
import io.github.pgintrospect.internal.sql.Command;
import io.github.pgintrospect.internal.sql.Cursor;
import io.github.pgintrospect.internal.sql.Jdbc;
import io.github.pgintrospect.internal.sql.Plpgsql;
import io.github.pgintrospect.internal.sql.Token;
import io.github.pgintrospect.internal.sql.Tokens;
import io.github.pgintrospect.name.Identifiers;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.postgresql.core.Oid;

/**
 * The parameters and variables that a statement can see. The server parses it with a parameter of
 * the same type in the place of each variable.
 *
 * <p>Only the server knows which words are variables: one may also name the column of an INSERT. So
 * all are replaced at first. If that does not parse, none is, and then each at which the server
 * stops.
 */
public final class Variables {
  /** Whose statement it is. */
  enum Kind {
    /** An application's, in JDBC's spelling and with values that the server has yet to read. */
    SENT,
    /** That of a routine in which a column hides a variable of its name. */
    COLUMNS_FIRST,
    VARIABLES_FIRST,
    /** That of a routine whose variables are not known, so that any unknown name is one. */
    UNDECLARED
  }

  interface Sender {
    Parser.Answer send(Tokens text, int[] types) throws SQLException;
  }

  /** A variable, and the place after its name. */
  private record Reference(Variable variable, int end) {}

  /** The server prints each byte of a constant, so a longer one is sent as a parameter. */
  private static final int LONGEST_STRING = 2000;

  final Kind kind;
  final Temporaries tables;
  private final int[] given;
  private final Map<List<String>, Variable> declared = new HashMap<>();

  Variables(Kind kind, Temporaries tables, int... given) {
    this.kind = kind;
    this.tables = tables;
    this.given = given;
  }

  /** For an application's statement, with the OIDs of its parameters' types as far as known. */
  public static Variables sent(Temporaries tables, int... types) {
    return new Variables(Kind.SENT, tables, types);
  }

  /** For a statement that the server has shown from inside a routine. */
  public static Variables undeclared(Temporaries tables) {
    return new Variables(Kind.UNDECLARED, tables);
  }

  /** For a block, whose own variables hide these. */
  Variables nested() {
    Variables inner = new Variables(kind, tables, given);
    inner.declared.putAll(declared);
    return inner;
  }

  /** The label is that of its block or its routine, by which it can also be named. */
  void declare(String label, String name, Variable variable) {
    declared.put(List.of(name), variable);
    declared.put(List.of(label, name), variable);
  }

  /** Returns what gives the variables back the values that they are known to have now. */
  Runnable remember() {
    Map<Variable, @Nullable Object> values = new HashMap<>();
    declared.values().forEach(each -> values.put(each, each.constant));
    return () -> values.forEach((each, value) -> each.constant = value);
  }

  /** The variable that is all of a text, or null. */
  @Nullable Variable named(Tokens text) {
    Reference found = find(text, 0);
    return found != null && found.end == text.size() ? found.variable : null;
  }

  /** The variable with which a text starts, or null. */
  private @Nullable Variable holding(Tokens text) {
    Reference found = find(text, 0);
    return found == null ? null : found.variable;
  }

  void forget(List<Tokens> targets) {
    targets.stream()
        .map(this::holding)
        .filter(Objects::nonNull)
        .forEach(variable -> variable.constant = null);
  }

  /** What statements may or may not have set is no longer known. */
  void forget(Plpgsql statement) {
    statement
        .all()
        .forEach(
            each ->
                forget(
                    each instanceof Plpgsql.Run run
                            && Command.of(run.sql()) instanceof Command.Call call
                        ? call.arguments()
                        : each.into()));
  }

  void store(List<Output> columns, List<Tokens> targets) {
    forget(targets);
    Variable row = targets.size() == 1 ? named(targets.get(0)) : null;
    if (row != null && row.open) {
      row.type = row.type == Oid.REF_CURSOR ? row.type : Variable.RECORD;
      // Another branch may have given it other fields.
      List<String> names = columns.stream().map(Output::name).toList();
      row.fields =
          Stream.concat(
                  columns.stream(), row.fields.stream().filter(old -> !names.contains(old.name())))
              .toList();
    }
  }

  Parser.Answer parse(Tokens text, Sender server) throws SQLException {
    if (kind == Kind.SENT) {
      Parser.Answer answer = parse(Jdbc.numbered(text), Set.of(), server);
      if (answer.result().refusal().equals("42601")
          && text.list().stream().anyMatch(token -> token.is("?"))) {
        Parser.Answer asOperators = parse(text, Set.of(), server);
        return asOperators.result().tree() != null ? asOperators : answer;
      }
      return answer;
    }
    boolean hasColumns = !Collections.disjoint(text.names(), Set.of("from", "update", "into"));
    if (kind == Kind.VARIABLES_FIRST || (kind == Kind.COLUMNS_FIRST && !hasColumns)) {
      Parser.Answer answer = parse(text, null, server);
      if (answer.result().tree() != null) {
        return answer;
      }
    }
    return parse(text, new HashSet<>(), server);
  }

  /**
   * Replaces all variables for null, and else adds to the places each at which the server stops.
   */
  private Parser.Answer parse(Tokens written, @Nullable Set<Integer> places, Sender server)
      throws SQLException {
    List<Integer> types =
        new ArrayList<>(Arrays.stream(Arrays.copyOf(given, written.parameters())).boxed().toList());
    Tokens text = tables.replace(written, types);
    while (true) {
      List<Integer> origins = new ArrayList<>();
      Parser.Answer answer =
          send(
              text,
              new ArrayList<>(types),
              at -> places == null ? !isTarget(text, at) : places.contains(at),
              origins,
              server);
      int at = answer.result().refusal().matches("42703|42P01") ? answer.result().failedAt() : -1;
      if (at < 0
          || places == null
          || find(text, origins.get(at)) == null
          || !places.add(origins.get(at))) {
        return answer;
      }
    }
  }

  /** Whether a word seems to be a column that is written. A wrong guess only costs a try. */
  private static boolean isTarget(Tokens text, int at) {
    int open = at - 1;
    while (text.at(open).is(",") && text.at(open - 1).name() != null) {
      open -= 2;
    }
    boolean listed =
        text.at(open).is("(")
            && (text.at(open - 2).is("into")
                || (text.at(open - 2).is(".") && text.at(open - 4).is("into")));
    return listed || (text.at(at + 1).is("=") && new Cursor(text, at - 1).seesAny("set", ","));
  }

  /** Leaves in the origins where each token that was sent comes from. */
  private Parser.Answer send(
      Tokens text,
      List<Integer> types,
      Predicate<Integer> replaced,
      List<Integer> origins,
      Sender server)
      throws SQLException {
    List<Token> sent = new ArrayList<>();
    for (int i = 0; i < text.size(); ) {
      Token token = text.at(i);

      Reference found = replaced.test(i) && token.parameter() == 0 ? find(text, i) : null;
      Cursor in = new Cursor(text, found == null ? i + 1 : found.end);
      if (found != null) {
        sent.addAll(
            Tokens.of(standIn(found.variable, in, expands(text, i, found.end + 2), types)).list());
      } else if (token.isString()
          && token.source().length() > LONGEST_STRING
          && text.at(i - 1).name() == null) {
        sent.add(Token.of(parameter(0, types) + " "));
      } else {
        sent.add(token);
      }
      origins.addAll(Collections.nCopies(sent.size() - origins.size(), i));
      i = in.position();
    }
    return server.send(new Tokens(sent), types.stream().mapToInt(Integer::intValue).toArray());
  }

  static String parameter(int type, List<Integer> types) {
    types.add(type);
    return "$" + types.size();
  }

  /** A parameter for each column, under its name. */
  static String row(List<Output> columns, boolean named, List<Integer> types) {
    return columns.stream()
        .map(
            each ->
                parameter(each.type(), types)
                    + (named ? " AS " + Identifiers.quote(each.name()) : ""))
        .collect(Collectors.joining(", "));
  }

  /** Moves past the field that follows the variable, if it takes that along. */
  private static String standIn(
      Variable variable, Cursor in, boolean expands, List<Integer> types) {
    boolean shapeless = variable.type == Variable.RECORD || variable.type == 0;
    if (in.sees(".", "*") && (!expands || shapeless)) {
      in.accept(".", "*");
      return expands && !variable.fields.isEmpty()
          ? row(variable.fields, false, types)
          : parameter(variable.type, types);
    } else if (shapeless && in.accept(".")) {
      String field = in.next().value();
      return "("
          + parameter(
              variable.fields.stream()
                  .filter(each -> each.name().equals(field))
                  .findFirst()
                  .map(Output::type)
                  .orElse(0),
              types)
          + ")";
    } else if (in.sees("[") && in.peek(2).is("]")) {
      // The elements of TG_ARGV are its fields.
      Optional<Output> element =
          variable.fields.stream().filter(each -> in.peek(1).is(each.name())).findFirst();
      if (element.isPresent() && in.accept("[", element.get().name(), "]")) {
        return standIn(Variable.of(Oid.TEXT, element.get().constant()), in, false, types);
      }
    }
    String literal = variable.literal();
    return "(" + (literal != null ? literal : parameter(variable.type, types)) + ")";
  }

  /** Whether {@code row.*} stands for its columns, as in a list, and not for the row. */
  private static boolean expands(Tokens text, int start, int end) {
    int open = start;
    for (int depth = 0; open >= 0 && depth <= 0; ) {
      depth += text.at(--open).nesting();
    }
    Token before = text.at(open - 1);
    boolean inList =
        open < 0
            || text.at(open + 1).is("select")
            || before.is("values")
            || before.is("row")
            || before.is(",");
    return inList
        && new Cursor(text, start - 1).seesAny("(", ",", "select", "returning")
        && (end >= text.size()
            || new Cursor(text, end).seesAny(")", ",", "from", "where", "on", "returning"));
  }

  private @Nullable Reference find(Tokens text, int at) {
    List<String> parts = new ArrayList<>();
    for (int i = at; i == at || text.at(i - 1).is("."); i += 2) {
      if (text.at(i).name() == null && (i > at || text.at(i).parameter() == 0)) {
        break;
      }
      parts.add(text.at(i).value());
    }
    int end = at + 2 * parts.size() - 1;
    Cursor before = new Cursor(text, at - 1);
    boolean cast = new Cursor(text, at - 2).sees(":", ":");
    if (parts.isEmpty()
        || cast
        || before.seesAny(".", "as", "of")
        || new Cursor(text, end).seesAny("(", "= >", ": =")) {
      return null;
    }
    for (int length = Math.min(2, parts.size()); length > 0; length--) {
      Variable variable = declared.get(parts.subList(0, length));
      if (variable != null) {
        return new Reference(variable, at + 2 * length - 1);
      }
    }
    return kind == Kind.UNDECLARED && !before.seesAny("from", "join", "into", "update")
        ? new Reference(new Variable(0), end)
        : null;
  }
}
