package io.github.pgintrospect.session;

import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Questions about configuration parameters. Names ignore letter case. Nothing here is cached. */
public interface Settings {
  /**
   * Finds this session's value as SHOW prints it, such as {@code 4MB}. Custom parameters such as
   * {@code app.tenant} are found too; once set in a session, they reset to the empty string.
   *
   * @throws SQLException with SQLState 42501 if the current user may not read it
   */
  Optional<String> find(String name) throws SQLException;

  /** Like {@link #find}, but throws with SQLState 42704 if there is no such parameter. */
  String get(String name) throws SQLException;

  /** Returns the parameters that the current user may read, by name, without the custom ones. */
  List<Setting> all() throws SQLException;

  /** Finds the description of one of the parameters that {@link #all} lists. */
  Optional<Setting> findDescription(String name) throws SQLException;

  /**
   * Returns a parameter's flags, such as {@code EXPLAIN} or {@code NO_RESET_ALL}. Needs PostgreSQL
   * 15.
   *
   * @throws SQLException with SQLState 42704 if there is no such parameter
   */
  Set<String> flags(String name) throws SQLException;

  /**
   * Returns what {@code ALTER ROLE ... SET} and {@code ALTER DATABASE ... SET} have stored, for all
   * databases. Of those that apply to a login, a later one in the list overrides an earlier one.
   */
  List<StoredSetting> stored() throws SQLException;
}
