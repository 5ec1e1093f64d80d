package io.github.pgintrospect.access.internal.resolve;

import io.github.pgintrospect.internal.sql.Cursor;
import io.github.pgintrospect.internal.sql.Plpgsql;
import io.github.pgintrospect.internal.sql.Token;
import io.github.pgintrospect.internal.sql.Tokens;
import java.sql.SQLSyntaxErrorException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.postgresql.core.Oid;

/**
 * Finds out whether a caller's text can get into the SQL of an EXECUTE without being quoted. A
 * variable carries that text if any statement may put it there, in whatever order they run.
 */
final class Injection {
  /** The types whose values can be any text. The type 0 depends on the call. */
  private static final Set<Integer> TEXTS =
      Set.of(
          0,
          Oid.TEXT,
          Oid.VARCHAR,
          Oid.BPCHAR,
          Oid.NAME,
          Oid.JSON,
          Oid.JSONB,
          Oid.TEXT_ARRAY,
          Oid.VARCHAR_ARRAY,
          Oid.NAME_ARRAY);

  private static final Pattern HARMLESS_TYPE =
      Pattern.compile(
          "reg(class|role|namespace|type|proc|procedure)|(small|big)?int[248]?|integer|numeric|bool(ean)?|uuid|date|timestamp(tz)?|interval");
  private static final Pattern HARMLESS_FUNCTION =
      Pattern.compile("quote_(ident|literal|nullable)|to_reg\\w+|md5|\\w*length|cardinality|count");
  private static final Pattern SPECIFIER =
      Pattern.compile("%(?:%|(?:(\\d{1,4})\\$)?-?\\d*([sIL]))");

  private final String routine;
  private final Set<String> carriers = new HashSet<>();

  private Injection(RoutineFacts facts) {
    routine = facts.id().name();
    for (int i = 0; i < facts.parameters().size(); i++) {
      RoutineFacts.Parameter parameter = facts.parameters().get(i);
      if (parameter.input() && TEXTS.contains(parameter.type())) {
        carriers.add("$" + (i + 1));
        if (!parameter.name().isEmpty()) {
          carriers.add(parameter.name());
        }
      }
    }
  }

  static boolean isPossible(RoutineFacts routine) {
    if (!routine.language().equals("plpgsql")) {
      return false;
    }
    try {
      return new Injection(routine)
          .reachesExecute(Plpgsql.read(routine.source()).block().all().toList());
    } catch (SQLSyntaxErrorException e) {
      return false; // The outline names such a body as unread.
    }
  }

  private boolean reachesExecute(List<Plpgsql> statements) {
    Set<String> harmless = new HashSet<>();
    for (int known = -1; known < carriers.size(); ) {
      known = carriers.size();
      Tokens value = Tokens.NONE;
      for (Plpgsql statement : statements) {
        if (statement instanceof Plpgsql.Block block) {
          for (Plpgsql.Declaration each : block.declarations()) {
            Tokens first =
                each.kind() == Plpgsql.Declaration.Kind.ALIAS ? each.type() : each.value();
            if (HARMLESS_TYPE.matcher(each.type().at(0).value()).matches()) {
              harmless.add(each.name());
            } else if (first != null && carries(first)) {
              carriers.add(each.name());
            }
          }
        } else if (statement instanceof Plpgsql.Assign assign) {
          value = assign.value();
        } else if (statement instanceof Plpgsql.Run run && run.sql().size() > 0) {
          value = run.sql();
        }
        // A loop's variable takes its values from the statement before.
        if (!statement.into().isEmpty()
            && !(statement instanceof Plpgsql.Execute)
            && carries(value)) {
          statement.into().stream()
              .map(target -> target.at(0).value())
              .filter(name -> !harmless.contains(name))
              .forEach(carriers::add);
        }
      }
    }
    return statements.stream()
        .anyMatch(
            each ->
                each instanceof Plpgsql.Execute execute
                    && carries(new Cursor(execute.values()).until(",")));
  }

  /** Whether a value may hold the caller's text. What only chooses a value is passed over. */
  private boolean carries(Tokens expression) {
    Cursor in = new Cursor(expression);
    for (Token before = in.peek(-1); !in.atEnd(); before = in.peek(-1)) {
      if (in.accept("where")) {
        return false;
      } else if (in.acceptAny("case", "when")) {
        in.until("then");
        continue;
      }
      Token token = in.sees("(") ? before : in.next();
      boolean carries;
      if (in.accept("(")) {
        Tokens inside = in.until(")");
        in.next();
        carries =
            token.is("format")
                ? formats(inside.items())
                : !HARMLESS_FUNCTION.matcher(token.value()).matches() && carries(inside);
      } else {
        boolean field = before.is(".") && !routine.equals(in.peek(-3).name());
        carries = !field && !token.isString() && carriers.contains(token.value().strip());
      }
      boolean cast = in.sees(":", ":") && HARMLESS_TYPE.matcher(in.peek(2).value()).matches();
      if (carries && !cast) {
        return true;
      }
    }
    return false;
  }

  /** Of the arguments of format, only those for %s go in as they are. */
  private boolean formats(List<Tokens> arguments) {
    if (arguments.isEmpty() || arguments.get(0).size() != 1 || !arguments.get(0).at(0).isString()) {
      return arguments.stream().anyMatch(this::carries);
    }
    int position = 0;
    for (Matcher each = SPECIFIER.matcher(arguments.get(0).at(0).value()); each.find(); ) {
      if (each.group(2) != null) {
        position = each.group(1) == null ? position + 1 : Integer.parseInt(each.group(1));
        if (each.group(2).equals("s")
            && carries(arguments.get(Math.min(position, arguments.size() - 1)))) {
          return true;
        }
      }
    }
    return false;
  }
}
