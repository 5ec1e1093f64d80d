package io.github.pgintrospect.audit.internal.rule.rowsecurity;

import io.github.pgintrospect.access.RowPolicy;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Problem;
import io.github.pgintrospect.audit.internal.rule.Rule;
import java.util.List;

public final class RlsUserMetadata extends Rule {
  public RlsUserMetadata() {
    super("rls-user-metadata", Severity.HIGH, "A policy trusts metadata that users can edit");
  }

  @Override
  protected void check(Inspection in) {
    in.eachRelation(
        (table, details) -> {
          for (RowPolicy policy : details.policies()) {
            if (policy.oldRows().userMetadata() || policy.newRows().userMetadata()) {
              String name = SqlText.name(policy.name());
              in.problems.add(
                  table,
                  new Problem(
                      Severity.HIGH,
                      policy.roles(),
                      "On Supabase each user can change their own user_metadata, and so choose what a policy that reads it lets them do.",
                      List.of(
                          "policy " + name + " on " + table.id() + " reads the user's metadata"),
                      Remedy.advice(
                          "Rewrite policy "
                              + name
                              + " to read app_metadata, or a table that users cannot write")));
            }
          }
        });
  }
}
