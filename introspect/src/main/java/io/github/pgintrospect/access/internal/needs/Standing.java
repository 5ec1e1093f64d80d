package io.github.pgintrospect.access.internal.needs;

import io.github.pgintrospect.access.Observation.Capacity;
import io.github.pgintrospect.access.internal.read.SearchPaths;
import io.github.pgintrospect.internal.query.Tokens;
import io.github.pgintrospect.internal.query.Tokens.Token;
import java.util.ArrayList;
import java.util.List;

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
    if (statement.at(0).is("discard") && statement.at(1).is("all")) {
      return first;
    }
    String setting = Command.setting(statement);
    if (setting != null) {
      List<String> values = new ArrayList<>();
      for (int i = statement.size() - 1; statement.at(0).is("set") && i > 0; i -= 2) {
        if (!statement.at(i).is("default")) {
          values.add(0, value(statement.at(i)));
        }
        if (!statement.at(i - 1).is(",")) {
          break;
        }
      }
      return with(setting, values, first);
    }
    Standing now = this;
    for (int i = 0; i < statement.size(); i++) {
      if (statement.at(i).is("set_config")
          && statement.at(i + 2).isString()
          && statement.at(i + 4).isString()) {
        String name = value(statement.at(i + 2));
        String value = value(statement.at(i + 4));
        now =
            now.with(
                name,
                name.equals("search_path") ? SearchPaths.parse(value) : List.of(value),
                first);
      }
    }
    return now;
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

  static String value(Token token) {
    String source = token.source();
    int tag = source.startsWith("$") ? source.indexOf('$', 1) + 1 : 0;
    if (tag > 0 && source.length() >= 2 * tag) {
      return source.substring(tag, source.length() - tag);
    }
    return token.name() != null
        ? token.name()
        : source.length() > 1 && source.startsWith("'")
            ? source.substring(1, source.length() - 1).replace("''", "'")
            : source;
  }
}
