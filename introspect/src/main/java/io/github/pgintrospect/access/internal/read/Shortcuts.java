package io.github.pgintrospect.access.internal.read;

import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Makes readings that follow each other cheap, where only the privileges that statements need are
 * wanted. They read the roles once, and leave out default privileges, publications, and each query
 * that no {@link Part} of their relations calls for. Most of a reading's time goes into planning.
 */
public final class Shortcuts {
  private @Nullable RoleReader roles;
  private Gaps gaps = new Gaps();
  private final Map<Query<?>, Object> answers = new HashMap<>();

  /** Call it when roles or the database itself may have changed. */
  public void forgetRoles() {
    roles = null;
    answers.clear();
  }

  /** Asks a question about the whole database only once. */
  @SuppressWarnings("unchecked") // each answer is kept under its own query
  <T> T once(Catalog catalog, Query<T> query) throws SQLException {
    T answer = (T) answers.get(query);
    if (answer == null) {
      answer = catalog.ask(query);
      answers.put(query, answer);
    }
    return answer;
  }

  RoleReader roles(Catalog catalog) throws SQLException {
    if (roles == null) {
      gaps = new Gaps();
      roles = new RoleReader(catalog, gaps);
    }
    return roles;
  }

  /** Whether an object has named a role that was not there when the roles were read. */
  boolean metNewRole() {
    return gaps.has(Gap.Kind.ROLE_GRANTS);
  }
}
