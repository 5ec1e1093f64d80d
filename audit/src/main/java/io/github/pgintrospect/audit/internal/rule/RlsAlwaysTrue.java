package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RowPolicy;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.text.Words;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

final class RlsAlwaysTrue extends Rule {
  /** The server prints 1=1 as (1 = 1). */
  private static final Pattern TRUE = Pattern.compile("true|\\((\\d+|true|'[^']*'::text) = \\1\\)");

  RlsAlwaysTrue() {
    super("rls-always-true", Severity.HIGH, "A write policy is always true");
  }

  @Override
  void check(Inspection in) {
    in.eachRelation(
        (table, details) -> {
          for (RowPolicy policy : details.policies()) {
            if (details.rowSecurity() && policy.permissive()) {
              check(in, table, details, policy);
            }
          }
        });
  }

  private static void check(
      Inspection in, SecuredObject table, RelationDetails details, RowPolicy policy) {
    List<String> open = new ArrayList<>();
    for (String command : List.of("INSERT", "UPDATE", "DELETE")) {
      if (isOpen(policy, command)
          && !policy.roles().stream().allMatch(role -> isRestricted(in, details, role, command))) {
        open.add(command);
      }
    }
    if (open.isEmpty()) {
      return;
    }
    Uses uses =
        in.usable(table, open)
            .where(row -> in.isBound(row.role(), row.privilege(), table.id()))
            .where(row -> in.appliesTo(policy, row.role()))
            .where(row -> !isRestricted(in, details, row.role(), row.privilege()));
    // A policy for a named role is often how a trusted service is let in.
    Severity used = policy.roles().contains(Snapshot.PUBLIC) ? Severity.HIGH : Severity.MEDIUM;
    in.problems.add(
        table,
        new Problem(
            uses.isEmpty() ? Severity.LOW : used,
            uses.isEmpty() ? policy.roles() : uses.roles(),
            "A policy that is always true lets its roles write rows that are not theirs, whatever"
                + " the other permissive policies say.",
            uses.path(
                "policy %s on %s lets %s %s any row"
                    .formatted(
                        SqlText.name(policy.name()),
                        table.id(),
                        Words.roles(policy.roles()),
                        String.join(", ", open))),
            remedy(table, policy)));
  }

  /** Without WITH CHECK the server checks new rows by USING. */
  private static boolean isOpen(RowPolicy policy, String command) {
    boolean oldRows = isTrue(policy.using());
    boolean newRows = policy.check() == null ? oldRows : isTrue(policy.check());
    return policy.covers(command)
        && ((oldRows && !command.equals("INSERT")) || (newRows && !command.equals("DELETE")));
  }

  private static boolean isTrue(@Nullable String expression) {
    return expression != null && TRUE.matcher(expression).matches();
  }

  private static boolean isRestricted(
      Inspection in, RelationDetails table, String role, String command) {
    return table.policies().stream()
        .filter(policy -> !policy.permissive() && policy.covers(command))
        .filter(
            policy ->
                (command.equals("INSERT") && policy.check() != null) || policy.using() != null)
        .anyMatch(policy -> !isOpen(policy, command) && in.appliesTo(policy, role));
  }

  private static List<String> remedy(SecuredObject table, RowPolicy policy) {
    String name = "POLICY " + SqlText.name(policy.name()) + " ON " + table.id();
    if (policy.covers("SELECT") && isTrue(policy.using())) {
      String roles = policy.roles().stream().map(SqlText::role).collect(Collectors.joining(", "));
      return List.of(
          "-- This keeps reading open. Add policies with real conditions for the writes",
          "DROP " + name,
          "CREATE " + name + " FOR SELECT TO " + roles + " USING (true)");
    }
    return List.of(
        "-- Put the real condition in place of false",
        "ALTER "
            + name
            + (isTrue(policy.using()) ? " USING (false)" : "")
            + (isTrue(policy.check()) ? " WITH CHECK (false)" : ""));
  }
}
