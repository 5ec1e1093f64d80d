package io.github.pgintrospect.access.internal.resolve;

import io.github.pgintrospect.internal.sql.Plpgsql;
import io.github.pgintrospect.internal.sql.Plpgsql.Assign;
import io.github.pgintrospect.internal.sql.Plpgsql.If;
import io.github.pgintrospect.internal.sql.Plpgsql.Jump;
import io.github.pgintrospect.internal.sql.Token;
import io.github.pgintrospect.internal.sql.Tokens;
import io.github.pgintrospect.name.Identifiers;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** What the text of an IF says about how {@link Flow} has to take it. */
final class Conditions {
  private Conditions() {}

  private static boolean isCurrentRole(Tokens text, int at) {
    return Stream.of("current_user", "current_role", "user").anyMatch(text.at(at)::is)
        && Stream.of(".", "as").noneMatch(text.at(at - 1)::is);
  }

  static Tokens withRole(Tokens condition, String role) {
    List<Token> tokens = new ArrayList<>();
    for (int i = 0; i < condition.size(); i++) {
      tokens.addAll(
          isCurrentRole(condition, i)
              ? Tokens.of("(" + Identifiers.quoteLiteral(role) + "::pg_catalog.name)").list()
              : List.of(condition.at(i)));
    }
    return new Tokens(tokens);
  }

  /** Whether a condition asks who the role is, or what it may do. */
  static boolean asksRole(Tokens condition) {
    return IntStream.range(0, condition.size()).anyMatch(i -> isCurrentRole(condition, i))
        || asksRights(condition);
  }

  /** Whether it asks more about a role than the current one's name. */
  static boolean asksRights(Tokens condition) {
    return condition.names().stream()
        .anyMatch(
            name ->
                name.matches(
                    "session_user|pg_(has_role|roles|user|auth_members)|has_\\w+_privilege"));
  }

  /** The names on which it depends whether a body raises an error. */
  static Set<String> beforeRaising(Plpgsql body) {
    return body.all()
        .flatMap(
            each ->
                each instanceof If test && test.parts().contains(Jump.RAISE)
                    ? test.condition().names().stream()
                    : Stream.of())
        .collect(Collectors.toSet());
  }

  /** Whether the statements after an IF mean something else for each of its ways. */
  static boolean shapes(If test, List<Plpgsql> rest) {
    return test.all()
        .anyMatch(
            each ->
                each instanceof Assign assign
                    ? isWrittenOut(assign) && isExecuted(assign.target().at(0).value(), rest)
                    : each instanceof Plpgsql.Run run
                        && Standing.settings(run.sql()).stream()
                            .anyMatch(setting -> setting.name().matches("role|search_path")));
  }

  /** Whether a variable gets a string, or has one added. */
  private static boolean isWrittenOut(Assign assign) {
    String name = assign.target().at(0).value();
    return assign.value().list().stream()
        .skip(1)
        .allMatch(token -> token.isString() || token.is("|") || name.equals(token.name()));
  }

  private static boolean isExecuted(String variable, List<Plpgsql> statements) {
    return statements.stream()
        .flatMap(Plpgsql::all)
        .anyMatch(
            each ->
                each instanceof Plpgsql.Execute execute
                    && execute.values().items().get(0).names().contains(variable));
  }
}
