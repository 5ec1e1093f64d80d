package io.github.pgintrospect.audit.policy;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SqlText;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One difference between a policy and a database. It is reported where it arises: a grant to a
 * group is one violation, however many members inherit it.
 *
 * @param kind whether the role has too much or too little
 * @param role the role's exact name, or {@code public}; for row security, the table's owner
 * @param access what it has or lacks, such as {@code SELECT, UPDATE}, {@code ownership} or {@code
 *     membership of admins}
 * @param object the object, or null for a membership, an attribute or default privileges
 * @param note what else the reader should know, or the empty string
 * @param sql statements without semicolons that end it; a line that starts with {@code --} is
 *     advice where a person has to choose
 */
public record Violation(
    Kind kind,
    String role,
    String access,
    @Nullable ObjectId object,
    String note,
    List<String> sql) {
  /** Copies the list. */
  public Violation {
    sql = List.copyOf(sql);
  }

  /** Returns it in one line of words, such as {@code ada has DELETE on table lending.books}. */
  public String describe() {
    String verb = kind == Kind.EXCESS ? " has " : " lacks ";
    String what = SqlText.role(role) + verb + access;
    if (object != null) {
      what =
          switch (access) {
            case "row security", "forced row security" -> object.describe() + verb + access;
            case "ownership" -> what + " of " + object.describe();
            default -> what + " on " + object.describe();
          };
    }
    return note.isEmpty() ? what : what + " (" + note + ")";
  }

  /** The direction of a violation. */
  public enum Kind {
    /** The role has access that the policy does not give it. */
    EXCESS,
    /** The role lacks access that the policy gives it. */
    MISSING
  }
}
