package io.github.pgintrospect.audit.internal.rule.rowsecurity;

import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.RowPolicy;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.text.Printable;
import io.github.pgintrospect.audit.internal.usage.Workload;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What a table's policies say to a role's command. */
public final class Conditions {
  /**
   * Quoted text, and code that can neither end a statement nor start a comment or other quoting.
   */
  private static final Pattern CONTAINED =
      Pattern.compile("(?:'[^'\\\\]*+'|\"[^\"]*+\"|(?!--|/\\*)[^'\";$\\\\])++");

  private Conditions() {}

  /** Whether an expression can stand in a statement of one line, even if its report was edited. */
  static boolean canRepeat(@Nullable String expression) {
    return expression == null
        || (!expression.equals(RowPolicy.UNREAD)
            && Printable.text(expression).equals(expression)
            && CONTAINED.matcher(expression).matches());
  }

  static boolean isOpen(RowPolicy policy, TablePrivilege command) {
    boolean oldRows = policy.oldRows().always();
    boolean newRows = policy.newRows().always();
    return policy.covers(command.sqlName())
        && switch (command) {
          case INSERT -> newRows;
          case UPDATE -> oldRows || newRows;
          default -> oldRows;
        };
  }

  static boolean hasSay(RowPolicy policy, TablePrivilege command) {
    return policy.covers(command.sqlName())
        && (policy.using() != null || (command == TablePrivilege.INSERT && policy.check() != null));
  }

  static boolean restrict(Inspection in, SecuredObject table, String role, TablePrivilege command) {
    return Workload.policies(table).stream()
        .anyMatch(
            policy ->
                !policy.permissive()
                    && hasSay(policy, command)
                    && !isOpen(policy, command)
                    && in.appliesTo(policy, role));
  }

  public static boolean admitEveryRow(
      Inspection in, SecuredObject table, String role, TablePrivilege command) {
    return Workload.policies(table).stream()
            .anyMatch(
                policy ->
                    policy.permissive() && isOpen(policy, command) && in.appliesTo(policy, role))
        && !restrict(in, table, role, command);
  }

  /**
   * Whether a reader sees every row, if only once it is signed in, which an anonymous role is not.
   */
  public static boolean showEveryRow(Inspection in, SecuredObject table, Permission reader) {
    Predicate<RowPolicy> open =
        policy ->
            reader.role().endsWith("anon") ? policy.oldRows().always() : policy.oldRows().open();
    return Subjects.met(in, table, reader, true).anyMatch(open)
        && Subjects.met(in, table, reader, false).allMatch(open);
  }
}
