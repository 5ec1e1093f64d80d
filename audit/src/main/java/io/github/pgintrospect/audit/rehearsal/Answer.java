package io.github.pgintrospect.audit.rehearsal;

import io.github.pgintrospect.access.SqlText;
import java.util.List;

/**
 * Whether a role can run a migration. Statements of SQL have no closing semicolon.
 *
 * @param role the role that ran it
 * @param allowed whether no statement failed
 * @param statements how many the migration has
 * @param failures each statement that failed, in order; one may fail for a second cause too
 * @param notRun the statements that were judged from the catalog
 * @param sql the least that a superuser has to run ahead of the migration. A failure may also need
 *     {@link Failure#additions}, or have a cause that no right removes
 * @param withoutSuperuser if {@code sql} makes the role a superuser, what it needs instead when a
 *     superuser runs the statements that take one; else empty
 * @param caveats what could not be checked; each could turn a yes into a no
 * @param notes what else the reader should know
 */
public record Answer(
    String role,
    boolean allowed,
    int statements,
    List<Failure> failures,
    List<NotRun> notRun,
    List<String> sql,
    List<String> withoutSuperuser,
    List<String> caveats,
    List<String> notes) {
  /** Copies the lists. */
  public Answer {
    failures = List.copyOf(failures);
    notRun = List.copyOf(notRun);
    sql = List.copyOf(sql);
    withoutSuperuser = List.copyOf(withoutSuperuser);
    caveats = List.copyOf(caveats);
    notes = List.copyOf(notes);
  }

  /** Returns the answer in one line, such as {@code No: deploy cannot run this migration}. */
  public String headline() {
    boolean certain = caveats.isEmpty() && notRun.isEmpty();
    return (!allowed ? "No: " : certain ? "Yes: " : "Yes, as far as could be checked: ")
        + SqlText.name(role)
        + (allowed ? " can" : " cannot")
        + " run this migration";
  }

  /**
   * A statement that failed.
   *
   * @param file its file; empty if the role's session could not even start
   * @param line where it starts, from 1
   * @param statement its first words, without any string
   * @param message the server's message, or ours for a statement that was not run
   * @param sql the lines of the fix that were found at this statement
   * @param additions what to put into the migration before this statement, since it names a role or
   *     an object that the migration makes
   * @param needsSuperuser whether no narrower right serves
   * @param proved whether the fix was made inside the rehearsal, and removed this failure
   */
  public record Failure(
      String file,
      int line,
      String statement,
      String message,
      List<String> sql,
      List<String> additions,
      boolean needsSuperuser,
      boolean proved) {
    /** Copies the lists. */
    public Failure {
      sql = List.copyOf(sql);
      additions = List.copyOf(additions);
    }

    /** Returns the place and the message, such as {@code V2.sql:3: must be owner of table t}. */
    public String describe() {
      return (file.isEmpty() ? "At login" : file + ":" + line) + ": " + message;
    }
  }

  /**
   * A statement that cannot run in a transaction, or whose work a rollback would not undo.
   *
   * @param file its file
   * @param line where it starts, from 1
   * @param statement its first words, without any string
   * @param reason why it was not run
   */
  public record NotRun(String file, int line, String statement, String reason) {}
}
