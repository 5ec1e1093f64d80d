package io.github.pgintrospect.access.internal.change;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.privilege.Privilege;
import java.util.List;

/**
 * Gives privileges.
 *
 * @param object the object; a column is taken as its table and one of the columns
 * @param columns the columns to which the grant is limited, or none for the whole object
 * @param option whether the grantee may pass them on
 */
public record Grant(
    String grantee, List<String> privileges, ObjectId object, List<String> columns, boolean option)
    implements Change {
  public Grant {
    privileges = Acls.spelt(object.kind(), privileges);
    columns = object.column() == null ? List.copyOf(columns) : List.of(object.column());
    object = object.withoutColumn();
  }

  /** Gives privileges on an object or one column, with no grant option. */
  public Grant(String grantee, List<String> privileges, ObjectId object) {
    this(grantee, privileges, object, List.of(), false);
  }

  /** Gives one privilege. */
  public Grant(String grantee, Privilege privilege, ObjectId object) {
    this(grantee, List.of(privilege.sqlName()), object);
  }

  /** Returns the same WITH GRANT OPTION. */
  public Grant withOption() {
    return new Grant(grantee, privileges, object, columns, true);
  }

  /** Returns the object, or each of the columns. */
  public List<ObjectId> targets() {
    return columns.isEmpty() ? List.of(object) : columns.stream().map(object::withColumn).toList();
  }

  /**
   * The server refuses a grant option that would go round in a circle, which an owner's cannot.
   * Among several roles from which one inherits the option, it picks a grantor by OID, which a
   * snapshot lacks. Such a role must first set one of them.
   */
  @Override
  public boolean isOpenTo(String role, Draft draft) {
    return draft.canName(role, object)
        && targets().stream()
            .allMatch(
                id -> {
                  List<String> grantors = Acls.grantors(draft, role, privileges, id);
                  return option
                      ? grantors.equals(
                          Acls.holder(draft, id).map(each -> List.of(each.owner())).orElse(null))
                      : grantors.size() == 1;
                });
  }

  @Override
  public void runIn(Draft draft) {
    draft.write(statement(draft));
    apply(draft);
  }

  void apply(Draft draft) {
    for (ObjectId id : targets()) {
      Acls.grantors(draft, draft.acting(), privileges, id).stream()
          .findFirst()
          .ifPresent(
              grantor ->
                  Acls.update(
                      draft,
                      id,
                      acl ->
                          acl.grant(
                              grantee, grantor, privileges, option ? privileges : List.of())));
    }
  }

  String statement(Draft draft) {
    return "GRANT "
        + Acls.list(privileges, columns)
        + Acls.on(draft, object)
        + " TO "
        + SqlText.role(grantee)
        + (option ? " WITH GRANT OPTION" : "");
  }
}
