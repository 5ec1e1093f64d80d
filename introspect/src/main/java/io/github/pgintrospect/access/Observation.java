package io.github.pgintrospect.access;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One thing that an application's statements need, or that could not be found out about them. It
 * holds names, and no value. Later releases may add kinds.
 */
public sealed interface Observation {
  /** Returns the role that it is about. */
  String role();

  /** How a role came to be the one that the server checks. */
  enum Capacity {
    /** The application logged in as it. */
    LOGIN,
    /** The application chose it with {@code SET ROLE}. */
    SET_ROLE,
    /** It owns a view, a SECURITY DEFINER routine, or a table whose foreign key was checked. */
    OWNER,
    /** A migration tool, such as Flyway, ran a migration's own steps as it. */
    MIGRATION,
    /** Such a tool worked as it in the way that it does at each start, as to read its history. */
    STARTUP
  }

  /**
   * What first led to an observation.
   *
   * @param source a method of the application, or the line of a script
   * @param detail the way from there, such as {@code for the default of t.id}; may be empty
   */
  record Cause(String source, String detail) {
    @Override
    public String toString() {
      return detail.isEmpty() ? source : source + ", " + detail;
    }
  }

  /**
   * A role logs in.
   *
   * @param role the role
   * @param database the database's name
   * @param serverMajor the server's major version
   */
  record Login(String role, String database, int serverMajor) implements Observation {}

  /**
   * A start of the application.
   *
   * @param role the role that made or checked the schema
   * @param first whether it made the tables. A later start finds them, and takes another path
   */
  record Start(String role, boolean first) implements Observation {}

  /**
   * One of the server's privilege checks.
   *
   * @param role whose privileges it looks at
   * @param capacity why that role's
   * @param anyOf the privileges of which one will do, the narrowest first
   * @param object the object; for a column, a grant on its table will do too
   * @param anyColumn whether any other column will do as well, as for {@code count(*)}
   * @param certain false if the check is made only for some rows or plans
   * @param heldByPublic whether every role passes it
   * @param boundAs null, or the check is made only for a role that row security binds and that has
   *     the policies for this role or {@link Snapshot#PUBLIC}
   */
  record Check(
      String role,
      Capacity capacity,
      List<String> anyOf,
      ObjectId object,
      boolean anyColumn,
      boolean certain,
      boolean heldByPublic,
      @Nullable String boundAs)
      implements Observation {
    /** Copies the list, and rejects an empty one. */
    public Check {
      anyOf = List.copyOf(anyOf);
      if (anyOf.isEmpty()) {
        throw new IllegalArgumentException("A check needs a privilege");
      }
    }
  }

  /**
   * A role that logged in becomes another with {@code SET ROLE}.
   *
   * @param role the role that logged in
   * @param target the role that it becomes
   */
  record RoleSwitch(String role, String target) implements Observation {}

  /**
   * Work that takes an owner or a superuser.
   *
   * @param role who did it
   * @param command its first words, such as {@code ALTER TABLE sales.orders}
   * @param dropped the name of the table, view or sequence that it drops, unless a migration tool
   *     did that; else null
   */
  record OwnerWork(String role, String command, @Nullable String dropped) implements Observation {
    /** Makes one that drops nothing. */
    public OwnerWork(String role, String command) {
      this(role, command, null);
    }
  }

  /**
   * A command on a table that has row security.
   *
   * @param role who gave it
   * @param table the table
   * @param command SELECT, INSERT, UPDATE or DELETE
   * @param admitted the roles for which a permissive policy covers that command
   */
  record GuardedTable(String role, ObjectId table, String command, List<String> admitted)
      implements Observation {
    /** Copies the list. */
    public GuardedTable {
      admitted = List.copyOf(admitted);
    }
  }

  /**
   * Something whose needs could not be found out.
   *
   * @param role who ran it
   * @param what a sentence
   */
  record Unanalysed(String role, String what) implements Observation {}
}
