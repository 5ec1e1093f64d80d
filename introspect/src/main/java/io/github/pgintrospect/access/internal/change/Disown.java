package io.github.pgintrospect.access.internal.change;

import io.github.pgintrospect.access.DefaultPrivileges;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RowPolicy;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.internal.query.Feature;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Passes a role's objects to an heir, and takes what their owners granted it: REASSIGN OWNED and
 * then DROP OWNED. The two are one change, since the second alone would drop data.
 *
 * @param heir null for the role that runs it
 */
public record Disown(String role, @Nullable String heir) implements Change {
  /** DROP OWNED passes over a grant that the runner cannot revoke, and the role then stays held. */
  @Override
  public boolean isOpenTo(String runner, Draft draft) {
    String next = heir == null ? runner : heir;
    return draft.inherits(runner, role)
        && draft.inherits(runner, next)
        && draft.snapshot().objects().stream()
            .allMatch(
                object ->
                    object.owner().equals(role)
                        ? new SetOwner(object.id().withoutColumn(), next).isOpenTo(runner, draft)
                        : granted(object).isEmpty()
                            || Acls.grantors(draft, runner, granted(object), object.id())
                                .equals(List.of(object.owner())));
  }

  private List<String> granted(SecuredObject object) {
    return object.acl().stream()
        .filter(entry -> entry.grantee().equals(role))
        .flatMap(entry -> entry.privileges().stream())
        .toList();
  }

  @Override
  public void runIn(Draft draft) {
    String name = SqlText.name(role);
    draft.write(
        "REASSIGN OWNED BY "
            + name
            + " TO "
            + (heir == null ? "CURRENT_USER" : SqlText.name(heir)));
    draft.write("DROP OWNED BY " + name);
    List<SecuredObject> objects = draft.snapshot().objects();
    objects.stream()
        .filter(object -> object.owner().equals(role))
        .forEach(object -> SetOwner.pass(draft, object.id(), heir == null ? draft.acting() : heir));
    for (SecuredObject object : objects) {
      if (!object.owner().equals(role) && !granted(object).isEmpty()) {
        Acls.update(
            draft, object.id(), acl -> acl.revoke(role, object.owner(), granted(object), false));
      }
      if (object.relation() != null) {
        object.relation().policies().forEach(policy -> leave(draft, object.id(), policy));
      }
    }
    draft.setDefaults(
        draft.defaults().stream().filter(each -> !each.owner().equals(role)).toList());
    for (DefaultPrivileges future : draft.defaults()) {
      future.acl().stream()
          .filter(entry -> entry.grantee().equals(role))
          .forEach(
              entry ->
                  new SetDefault(SetDefault.Action.REVOKE, role, entry.privileges(), future)
                      .apply(draft));
    }
    if (draft.has(Feature.MEMBERSHIP_OPTIONS)) {
      draft.setMemberships(
          draft.memberships().stream().filter(each -> !role.equals(each.grantor())).toList());
    }
  }

  private void leave(Draft draft, ObjectId table, RowPolicy policy) {
    List<String> rest = policy.roles().stream().filter(each -> !each.equals(role)).toList();
    if (rest.size() < policy.roles().size()) {
      RowPolicy left =
          new RowPolicy(
              policy.name(),
              policy.command(),
              policy.permissive(),
              rest,
              policy.using(),
              policy.check());
      RowPolicies.put(draft, table, policy.name(), rest.isEmpty() ? null : left, table);
    }
  }
}
