package io.github.pgintrospect.driver.internal.explain;

import java.sql.SQLException;

/** Opens a connection as the application does. An explained error may take a second one. */
public interface Opener<T> {
  T open() throws SQLException;
}
