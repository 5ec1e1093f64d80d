package io.github.pgintrospect.access.internal.change;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RowPolicy;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Changes a row security policy. What is null stays as it is. An expression is a constant, or the
 * text of one that the policy has.
 */
public record AlterPolicy(
    ObjectId object,
    String name,
    @Nullable List<String> roles,
    @Nullable String using,
    @Nullable String check)
    implements Change {
  @Override
  public boolean isOpenTo(String role, Draft draft) {
    return draft.actsAsOwner(role, object);
  }

  @Override
  public void runIn(Draft draft) {
    RowPolicy old = RowPolicies.find(draft, object, name).orElse(null);
    if (old != null) {
      RowPolicy policy =
          new RowPolicy(
              name,
              old.command(),
              old.permissive(),
              roles == null ? old.roles() : roles,
              using == null ? old.using() : using,
              check == null ? old.check() : check);
      draft.write(
          "ALTER "
              + RowPolicies.named(name, object)
              + (roles == null ? "" : RowPolicies.roles(policy))
              + RowPolicies.expressions(using, check));
      RowPolicies.put(draft, object, name, policy, object);
    }
  }
}
