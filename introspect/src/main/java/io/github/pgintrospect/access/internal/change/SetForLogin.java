package io.github.pgintrospect.access.internal.change;

import io.github.pgintrospect.access.LoginSettings;
import io.github.pgintrospect.access.SqlText;
import java.util.List;

/**
 * Stores a setting with which a login's sessions start in this database.
 *
 * @param path the schemas, if the setting is the search path
 */
public record SetForLogin(String role, Setting setting, List<String> path) implements Change {
  /** What is stored. */
  public enum Setting {
    SEARCH_PATH,
    READ_WRITE,
    ROW_SECURITY
  }

  public SetForLogin {
    path = List.copyOf(path);
  }

  /** Stores a setting other than the search path. */
  public SetForLogin(String role, Setting setting) {
    this(role, setting, List.of());
  }

  @Override
  public boolean isOpenTo(String runner, Draft draft) {
    return runner.equals(role) || new Administration(draft, runner).canAlter(role);
  }

  @Override
  public void runIn(Draft draft) {
    draft.write(
        "ALTER ROLE %s IN DATABASE %s SET ".formatted(SqlText.name(role), draft.database())
            + switch (setting) {
              case SEARCH_PATH -> "search_path = " + SetRoutinePath.value(path);
              case READ_WRITE -> "default_transaction_read_only = off";
              case ROW_SECURITY -> "row_security = on";
            });
    draft.updateRole(
        role,
        was -> {
          LoginSettings old = was.settings();
          return Copies.role(
              was,
              each -> each.isHeldBy(was),
              setting == Setting.SEARCH_PATH ? path : was.searchPath(),
              old == null
                  ? null
                  : new LoginSettings(
                      old.role(),
                      old.readOnly() && setting != Setting.READ_WRITE,
                      old.rowSecurity() || setting == Setting.ROW_SECURITY));
        });
  }
}
