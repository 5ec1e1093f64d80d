package io.github.pgintrospect.access;

import io.github.pgintrospect.privilege.ObjectKind;
import java.util.List;
import java.util.StringJoiner;

/**
 * Whether a role's statement would work, and why.
 *
 * @param role the role asked about
 * @param privilege the privilege asked about, {@code OWNER}, or the keyword of a statement
 * @param object the object asked about; for a statement its main object, or else the database
 * @param allowed whether every requirement that is not conditional is met, and there is no obstacle
 * @param requirements every privilege that the statement needs, in the order of the server's checks
 * @param rowSecurity how row security treats the role on the object
 * @param policies the policies that apply to the role and the command
 * @param afterSetRole if not allowed, the roles that it could set and for which it is
 * @param sql the least statements that allow it in every branch of its routines, for a superuser to
 *     run; empty if none is needed or no grant can
 * @param notes what else the asker should know, in plain words, the obstacles and caveats first
 * @param statement whether the question was about a statement's text, which is not kept
 * @param obstacles what stops the statement apart from missing privileges
 * @param caveats what could not be followed, such as computed SQL; each could turn a yes into a no
 */
public record Explanation(
    String role,
    String privilege,
    ObjectId object,
    boolean allowed,
    List<Requirement> requirements,
    RowSecurity rowSecurity,
    List<RowPolicy> policies,
    List<SetRolePermission> afterSetRole,
    List<String> sql,
    List<String> notes,
    boolean statement,
    List<Obstacle> obstacles,
    List<String> caveats) {
  /** The {@link #privilege} of an answer about a {@link Task.Dump}. */
  public static final String DUMP = "DUMP";

  /** The {@link #privilege} of an answer about a {@link Task.Replicate}. */
  public static final String REPLICATE = "REPLICATE";

  /** Copies the lists. */
  public Explanation {
    requirements = List.copyOf(requirements);
    policies = List.copyOf(policies);
    afterSetRole = List.copyOf(afterSetRole);
    sql = List.copyOf(sql);
    notes = List.copyOf(notes);
    obstacles = List.copyOf(obstacles);
    caveats = List.copyOf(caveats);
  }

  /** Makes an answer about a privilege that has no obstacles and no caveats. */
  public Explanation(
      String role,
      String privilege,
      ObjectId object,
      boolean allowed,
      List<Requirement> requirements,
      RowSecurity rowSecurity,
      List<RowPolicy> policies,
      List<SetRolePermission> afterSetRole,
      List<String> sql,
      List<String> notes) {
    this(
        role,
        privilege,
        object,
        allowed,
        requirements,
        rowSecurity,
        policies,
        afterSetRole,
        sql,
        notes,
        false,
        List.of(),
        List.of());
  }

  /** Returns the answer in one line, such as {@code No: app cannot use INSERT on table a.t}. */
  public String headline() {
    String on = " on " + object.describe();
    String deed =
        statement
            ? "run this " + privilege + (object.kind() == ObjectKind.DATABASE ? "" : on)
            : switch (privilege) {
              case AccessModel.OWNER -> "act as the owner of " + object.describe();
              case DUMP -> "run pg_dump" + on;
              case REPLICATE -> "replicate " + object.describe();
              default -> "use " + privilege + on;
            };
    return (!allowed ? "No: " : caveats.isEmpty() ? "Yes: " : "Yes, as far as could be checked: ")
        + SqlText.role(role)
        + (allowed ? " can " : " cannot ")
        + deed;
  }

  /** Returns the headline, what is missing, the notes and the SQL, each on a line of its own. */
  @Override
  public String toString() {
    StringJoiner lines = new StringJoiner("\n  ").add(headline());
    requirements.stream()
        .filter(each -> !each.met())
        .forEach(each -> lines.add("lacks " + each.describe(role)));
    notes.forEach(lines::add);
    if (!sql.isEmpty()) {
      lines.add("To allow it:");
      sql.forEach(line -> lines.add("  " + line + ';'));
    }
    return lines.toString();
  }

  /**
   * One privilege that the statement needs.
   *
   * @param role who needs it: the role asked about, or the owner of a view that it reads
   * @param privilege the privilege's name in GRANT
   * @param object the object
   * @param purpose what for, such as {@code to connect}
   * @param paths how the role has it; empty if it does not
   * @param conditional whether only a branch of a routine needs it
   */
  public record Requirement(
      String role,
      String privilege,
      ObjectId object,
      String purpose,
      List<AccessPath> paths,
      boolean conditional) {
    /** Makes one that is not conditional. */
    public Requirement(
        String role, String privilege, ObjectId object, String purpose, List<AccessPath> paths) {
      this(role, privilege, object, purpose, paths, false);
    }

    /** Copies the list. */
    public Requirement {
      paths = List.copyOf(paths);
    }

    /** Returns the need in words, with its role unless that is the one asked about. */
    public String describe(String askedRole) {
      return (privilege.equals(AccessModel.OWNER) ? "ownership of " : privilege + " on ")
          + object.describe()
          + (role.equals(askedRole) ? "" : " for " + SqlText.role(role))
          + (conditional ? ", only in a branch" : "")
          + (purpose.isEmpty() ? "" : ", " + purpose);
    }

    /** Returns whether the role has the privilege. */
    public boolean met() {
      return !paths.isEmpty();
    }
  }
}
