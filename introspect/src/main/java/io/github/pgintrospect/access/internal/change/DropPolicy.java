package io.github.pgintrospect.access.internal.change;

import io.github.pgintrospect.access.ObjectId;

/** Drops a row security policy. */
public record DropPolicy(ObjectId object, String name) implements Change {
  @Override
  public boolean isOpenTo(String role, Draft draft) {
    return draft.actsAsOwner(role, object);
  }

  @Override
  public void runIn(Draft draft) {
    if (RowPolicies.find(draft, object, name).isPresent()) {
      draft.write("DROP " + RowPolicies.named(name, object));
      RowPolicies.put(draft, object, name, null, object);
    }
  }
}
