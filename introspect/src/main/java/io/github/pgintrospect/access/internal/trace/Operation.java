package io.github.pgintrospect.access.internal.trace;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Use;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One thing that a statement does, before views, policies and constraints are followed. */
public sealed interface Operation {
  /** Runs queries and expressions. */
  record Evaluate(List<Use> uses) implements Operation {}

  /** Names relations in a part that the server expands, but then drops. */
  record Expand(List<ObjectId> relations) implements Operation {}

  /** Has a UNION ALL or a WITH query, beneath which the planner may compute unused columns. */
  record KeepColumns() implements Operation {}

  /** Uses a privilege in a way that takes nothing else. */
  record Hold(Privilege privilege, ObjectId object) implements Operation {}

  /** Does what only an owner may. */
  record Own(ObjectId object) implements Operation {}

  /**
   * Changes the rows of a table or view.
   *
   * @param changes one for each command that it may carry out; an upsert has two
   * @param selected the columns that it reads of the rows, or null if it needs no SELECT
   * @param descendants whether it reaches the tables that inherit
   */
  record Write(
      ObjectId table,
      Form form,
      List<Change> changes,
      @Nullable List<String> selected,
      boolean returning,
      boolean descendants)
      implements Operation {
    /** How the write was put. */
    public enum Form {
      /** As INSERT, UPDATE or DELETE. */
      PLAIN,
      /** As an INSERT that acts on the row with which it conflicts. */
      UPSERT,
      MERGE,
      COPY,
      /** As a privilege: the values are unknown, and none is taken to be NULL. */
      TYPICAL
    }

    boolean has(TablePrivilege command) {
      return changes.stream().anyMatch(change -> change.command() == command);
    }
  }

  /**
   * An INSERT, UPDATE or DELETE.
   *
   * @param columns those that it names, and so needs the privilege on
   * @param given those that get a value in every row, and so no default
   * @param nulls those of them that get the constant NULL
   */
  record Change(
      TablePrivilege command, List<String> columns, List<String> given, List<String> nulls) {
    public static Change of(TablePrivilege command, List<String> columns) {
      return new Change(command, columns, columns, List.of());
    }
  }

  /** A table that a statement names, without or with ONLY. */
  record Named(ObjectId table, boolean descendants) {}

  /** Empties tables. */
  record Truncate(List<Named> tables, boolean cascade, boolean restart) implements Operation {}

  /** Locks a table, in a mode such as {@code access share}. */
  record Lock(ObjectId table, String mode, boolean descendants) implements Operation {}

  /** Refreshes a materialized view. */
  record Refresh(ObjectId view, boolean fills, boolean concurrently) implements Operation {}

  /** Copies a table out by its name, which not every sort of relation allows. */
  record CopyOut(ObjectId table, boolean allColumns) implements Operation {}

  /** Uses a file or a program on the server, which takes a predefined role. */
  record OnServer(String predefinedRole) implements Operation {}

  /** The server refuses the statement, whoever sends it. */
  record Refused(String reason) implements Operation {}

  /**
   * Runs another statement inside a routine.
   *
   * @param role who runs it, or null for the role that got there
   * @param place such as {@code in routine public.f() at line 3}
   */
  record Inside(@Nullable String role, String place, Statement statement) implements Operation {}

  /**
   * Does work that takes an owner or a superuser, and that only the server can judge.
   *
   * @param command its first words, such as {@code ALTER TABLE sales.orders}
   * @param dropped the name of the table, view, sequence or schema that it drops, or null
   */
  record Define(String command, @Nullable String dropped) implements Operation {}

  /** Takes one of several ways. What all of them need is certain. */
  record Choice(List<List<Operation>> ways) implements Operation {
    /** Either runs these, or does not. */
    public static Choice perhaps(List<Operation> operations) {
      return new Choice(List.of(operations, List.of()));
    }
  }

  /**
   * Runs a block, and goes on with a handler if the server denies anything in it.
   *
   * @param place that of the handler
   * @param onlyDenials whether the handler is for no other error
   * @param anyError whether it is also for a name that is not found
   */
  record Guarded(
      List<Operation> block,
      List<Operation> handler,
      String place,
      boolean onlyDenials,
      boolean anyError)
      implements Operation {}

  /** Finds a name in a schema of the search path. Without USAGE it is missing, and not denied. */
  record Search(String schema) implements Operation {}

  /** Runs a routine that takes no EXECUTE, as that of a login trigger. */
  record Fire(ObjectId routine, String purpose) implements Operation {}

  /** How every run of a routine ends. */
  enum Ending implements Operation {
    RAISES,
    /** It returns NULL, with which a trigger before a row has the server leave that row alone. */
    RETURNS_NULL
  }

  /** A setting of a routine that changes what its statements meet. */
  enum Mode {
    NO_ROW_SECURITY,
    REPLICA
  }

  /** Turns a mode on or off for the operations that follow, and for all that they set off. */
  record Switch(Mode mode, boolean on) implements Operation {
    /** Yields nothing for any other setting. The value is empty for the default. */
    public static Stream<Operation> of(String setting, String value) {
      return switch (setting) {
        case "row_security" ->
            Stream.of(new Switch(Mode.NO_ROW_SECURITY, value.matches("(?i)off|false|no|0")));
        case "session_replication_role" ->
            Stream.of(new Switch(Mode.REPLICA, value.equalsIgnoreCase("replica")));
        default -> Stream.of();
      };
    }
  }

  /** Fires the triggers that wait for the commit, as this role or else the one that got there. */
  record Settle(@Nullable String role) implements Operation {}

  /** Sets the current role. */
  record Become(String role) implements Operation {}

  /** Changes a setting that takes a superuser or a grant. */
  record Restricted(ObjectId setting) implements Operation {}

  /** The server has denied the statement, which a grant may mend. */
  record Denied(String reason) implements Operation {}

  /** Names a table that the catalog no longer shows, or not yet. */
  record Vanished(String table) implements Operation {}

  /** A part of a body that cannot be known, with its line or 0, and a sentence that says so. */
  record Unfollowed(Cause cause, int line, String what) implements Operation {
    /** Why not. */
    public enum Cause {
      COMPUTED,
      LANGUAGE,
      UNREAD,
      /** It names a column that its table lacks, as code for another version of the server does. */
      NO_SUCH_COLUMN
    }
  }

  /** Something about the statement could not be found out. */
  record Unchecked(String what) implements Operation {}
}
