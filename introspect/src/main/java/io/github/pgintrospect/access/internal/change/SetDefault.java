package io.github.pgintrospect.access.internal.change;

import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.DefaultPrivileges;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Changes what a grantee gets on the objects that a role makes later.
 *
 * @param schema null for all schemas
 */
public record SetDefault(
    Action action,
    String grantee,
    List<String> privileges,
    String creator,
    @Nullable String schema,
    ObjectKind kind)
    implements Change {
  /** What happens to the privileges. */
  public enum Action {
    GRANT,
    GRANT_WITH_OPTION,
    REVOKE,
    REVOKE_OPTION;

    /** Returns whether it gives, as opposed to taking. */
    public boolean gives() {
      return this == GRANT || this == GRANT_WITH_OPTION;
    }
  }

  public SetDefault {
    privileges = Acls.spelt(kind, privileges);
  }

  /** Changes the objects that an entry speaks of. */
  public SetDefault(
      Action action, String grantee, List<String> privileges, DefaultPrivileges objects) {
    this(action, grantee, privileges, objects.owner(), objects.schema(), objects.kind());
  }

  @Override
  public boolean isOpenTo(String role, Draft draft) {
    return draft.inherits(role, creator);
  }

  @Override
  public void runIn(Draft draft) {
    draft.write(
        "ALTER DEFAULT PRIVILEGES FOR ROLE "
            + SqlText.name(creator)
            + (schema == null ? "" : " IN SCHEMA " + SqlText.name(schema))
            + (action.gives()
                ? " GRANT "
                : action == Action.REVOKE ? " REVOKE " : " REVOKE GRANT OPTION FOR ")
            + Acls.list(privileges, List.of())
            + " ON "
            + kind.sqlKeyword()
            + (action.gives() ? "S TO " : "S FROM ")
            + SqlText.role(grantee)
            + (action == Action.GRANT_WITH_OPTION ? " WITH GRANT OPTION" : ""));
    apply(draft);
  }

  /** The server keeps no entry that says what it would do anyway. */
  void apply(Draft draft) {
    List<AclEntry> builtIn = schema == null ? Acls.builtIn(draft, kind, creator) : List.of();
    List<DefaultPrivileges> all = new ArrayList<>(draft.defaults());
    Optional<DefaultPrivileges> old =
        all.stream()
            .filter(
                each ->
                    each.owner().equals(creator)
                        && Objects.equals(each.schema(), schema)
                        && each.kind() == kind)
            .findFirst();
    Acls acl = new Acls(draft, kind, creator, old.map(DefaultPrivileges::acl).orElse(builtIn));
    if (action.gives()) {
      acl.grant(grantee, creator, privileges, action == Action.GRANT ? List.of() : privileges);
    } else {
      acl.revoke(grantee, creator, privileges, action == Action.REVOKE_OPTION);
    }
    old.ifPresent(all::remove);
    if (!acl.entries().equals(builtIn)) {
      all.add(new DefaultPrivileges(creator, schema, kind, acl.entries()));
    }
    draft.setDefaults(all);
  }
}
