package io.github.pgintrospect.access.internal.resolve;

import io.github.pgintrospect.access.Observation.Capacity;
import io.github.pgintrospect.access.internal.read.SearchPaths;
import io.github.pgintrospect.internal.sql.Command;
import io.github.pgintrospect.internal.sql.Tokens;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Who a session is, and where it looks names up.
 *
 * @param login the role that logged in
 * @param user the session's user, which only a superuser can make another
 */
public record Standing(String login, String user, String role, List<String> path) {
  public Actor actor() {
    return new Actor(role, role.equals(login) ? Capacity.LOGIN : Capacity.SET_ROLE);
  }

  /** As far as a statement's text tells, and given what RESET goes back to. */
  public Standing after(Tokens statement, Standing first) {
    if (Command.of(statement) instanceof Command.DiscardAll) {
      return first;
    }
    Standing now = this;
    for (Command.Setting setting : settings(statement)) {
      now = now.with(setting.name(), setting.values(), first);
    }
    return now;
  }

  /** What a statement sets to a constant, by SET or by set_config. */
  static List<Command.Setting> settings(Tokens statement) {
    if (statement.keyword().matches("SET|RESET")
        && Command.of(statement) instanceof Command.Setting setting) {
      return List.of(setting);
    }
    List<Command.Setting> all = new ArrayList<>();
    for (int i = 0; i < statement.size(); i++) {
      if (statement.at(i).is("set_config")
          && statement.at(i + 2).isString()
          && statement.at(i + 4).isString()) {
        String name = statement.at(i + 2).value();
        String value = statement.at(i + 4).value();
        all.add(
            new Command.Setting(
                name,
                name.equals("search_path") ? SearchPaths.parse(value) : List.of(value),
                statement.at(i + 6).is("true")));
      }
    }
    return all;
  }

  /** Whether a statement gives the role or the search path a value that its text does not show. */
  static boolean isComputed(Tokens statement) {
    return IntStream.range(0, statement.size())
        .anyMatch(
            i ->
                statement.at(i).is("set_config")
                    && statement.at(i + 2).isString()
                    && statement.at(i + 2).value().matches("role|search_path")
                    && !(statement.at(i + 4).isString() && statement.at(i + 5).is(",")));
  }

  private Standing with(String setting, List<String> values, Standing first) {
    String value = values.isEmpty() ? null : values.get(0);
    return switch (setting) {
      case "role" ->
          new Standing(
              login,
              user,
              value == null && user.equals(login)
                  ? first.role
                  : value == null || value.equals("none") ? user : value,
              path);
      case "session_authorization" ->
          value == null
              ? new Standing(login, login, login, path)
              : new Standing(login, value, value, path);
      case "search_path", "all" ->
          new Standing(login, user, role, value == null ? first.path : values);
      default -> this;
    };
  }
}
