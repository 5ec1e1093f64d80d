package io.github.pgintrospect.access.internal.resolve;

import io.github.pgintrospect.internal.sql.Cursor;
import io.github.pgintrospect.internal.sql.Jdbc;
import io.github.pgintrospect.internal.sql.Token;
import io.github.pgintrospect.internal.sql.Tokens;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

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

  /** The tokens from one place up to another, and what stands for them. */
  private record Reference(int end, int type, String field) {}

  final Kind kind;
  final Temporaries tables;
  private final int[] given;
  private final Map<List<String>, Integer> declared = new HashMap<>();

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

  /** The label is that of its block or its routine, by which it can also be named. */
  void declare(String label, String name, int type) {
    declared.put(List.of(name), type);
    declared.put(List.of(label, name), type);
  }

  Parser.Answer parse(Tokens text, Sender server) throws SQLException {
    if (kind == Kind.SENT) {
      Parser.Answer answer = server.send(Jdbc.numbered(text), given);
      if (answer.result().refusal().equals("42601")
          && text.list().stream().anyMatch(token -> token.is("?"))) {
        Parser.Answer asOperators = server.send(text, given);
        return asOperators.result().tree() != null ? asOperators : answer;
      }
      return answer;
    }
    List<Integer> origins = new ArrayList<>();
    if (kind == Kind.VARIABLES_FIRST) {
      Parser.Answer answer = send(text, at -> true, origins, server);
      if (answer.result().tree() != null) {
        return answer;
      }
    }
    for (Set<Integer> places = new HashSet<>(); ; ) {
      Parser.Answer answer = send(text, places::contains, origins, server);
      int at = answer.result().refusal().matches("42703|42P01") ? answer.result().failedAt() : -1;
      if (at < 0 || find(text, origins.get(at)) == null || !places.add(origins.get(at))) {
        return answer;
      }
    }
  }

  /** Leaves in the origins where each token that was sent comes from. */
  private Parser.Answer send(
      Tokens text, Predicate<Integer> replaced, List<Integer> origins, Sender server)
      throws SQLException {
    List<Integer> types =
        new ArrayList<>(Arrays.stream(Arrays.copyOf(given, text.parameters())).boxed().toList());
    List<Token> sent = new ArrayList<>();
    origins.clear();
    for (int i = 0; i < text.size(); ) {
      Reference found = replaced.test(i) ? find(text, i) : null;
      if (found == null) {
        sent.add(text.at(i));
      } else {
        types.add(found.type);
        sent.addAll(Tokens.of("($" + types.size() + ")" + found.field).list());
      }
      origins.addAll(Collections.nCopies(sent.size() - origins.size(), i));
      i = found == null ? i + 1 : found.end;
    }
    return server.send(new Tokens(sent), types.stream().mapToInt(Integer::intValue).toArray());
  }

  private @Nullable Reference find(Tokens text, int at) {
    List<String> parts = new ArrayList<>();
    for (int i = at; text.at(i).name() != null && (i == at || text.at(i - 1).is(".")); i += 2) {
      parts.add(text.at(i).value());
    }
    int end = at + 2 * parts.size() - 1;
    if (parts.isEmpty() || text.at(at - 1).is(".") || text.at(end).is("(")) {
      return null;
    }
    for (int length = Math.min(2, parts.size()); length > 0; length--) {
      Integer type = declared.get(parts.subList(0, length));
      if (type != null) {
        return new Reference(at + 2 * length - 1, type, "");
      }
    }
    return kind == Kind.UNDECLARED
            && !new Cursor(text, at - 1).seesAny("from", "join", "into", "update")
        ? new Reference(end, 0, "")
        : null;
  }
}
