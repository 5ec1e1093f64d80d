package io.github.pgintrospect.audit.policy;

import io.github.pgintrospect.access.ObjectId;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One difference between a policy and a database. It is reported where it arises: a grant to a
 * group is one violation, however many members inherit it.
 *
 * @param kind whether the role has too much or too little
 * @param role the role's exact name, or {@code public}
 * @param access what it has or lacks, such as {@code SELECT, UPDATE}, {@code ownership} or {@code
 *     membership of admins}
 * @param object the object, or null for a membership or superuser status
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

  /** The direction of a violation. */
  public enum Kind {
    /** The role has access that the policy does not give it. */
    EXCESS,
    /** The role lacks access that the policy gives it. */
    MISSING
  }
}
