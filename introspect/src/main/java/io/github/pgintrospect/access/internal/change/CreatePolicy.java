package io.github.pgintrospect.access.internal.change;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RowPolicy;
import io.github.pgintrospect.access.Snapshot;
import java.util.List;

/**
 * Makes a row security policy. Its expressions go into the SQL as they are.
 *
 * @param source the table from which it is copied; its own table if its expressions are constants
 */
public record CreatePolicy(ObjectId object, RowPolicy policy, ObjectId source) implements Change {
  /** Makes a policy whose expressions are constants. */
  public CreatePolicy(ObjectId object, RowPolicy policy) {
    this(object, policy, object);
  }

  @Override
  public boolean isOpenTo(String role, Draft draft) {
    return draft.actsAsOwner(role, object);
  }

  @Override
  public void runIn(Draft draft) {
    String command = RowPolicies.command(policy);
    boolean forAll = command.equals("ALL") && policy.roles().equals(List.of(Snapshot.PUBLIC));
    draft.write(
        "CREATE "
            + RowPolicies.named(policy.name(), object)
            + (policy.permissive() ? "" : " AS RESTRICTIVE")
            + (forAll ? "" : " FOR " + command + RowPolicies.roles(policy))
            + RowPolicies.expressions(policy.using(), policy.check()));
    RowPolicies.put(draft, object, policy.name(), policy, source);
  }
}
