package io.github.pgintrospect.access.internal.change;

import io.github.pgintrospect.access.MembershipEntry;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RelationBehavior;
import io.github.pgintrospect.access.RelationStructure;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Gives an object to a role. A table takes its columns, its row type and its sequences along. */
public record SetOwner(ObjectId object, String owner) implements Change {
  static final String DATABASE_OWNER = "pg_database_owner";

  @Override
  public boolean isOpenTo(String role, Draft draft) {
    if (!draft.actsAsOwner(role, object)
        || !(role.equals(owner) || draft.graph().settableRoles(role).containsKey(owner))) {
      return false;
    }
    return switch (object.kind()) {
      case DATABASE -> draft.is(role, RoleEntry::createDatabase);
      case SCHEMA -> draft.has(role, "CREATE", draft.database());
      // A snapshot does not say which wrapper a server has, and the new owner must be able to use
      // it.
      case FOREIGN_DATA_WRAPPER, FOREIGN_SERVER -> false;
      default ->
          object.schema() == null
              || draft.has(owner, "CREATE", ObjectId.of(ObjectKind.SCHEMA, object.schema()));
    };
  }

  @Override
  public void runIn(Draft draft) {
    SecuredObject found = draft.find(object).orElse(null);
    ObjectId table = found == null ? null : tableOf(draft, found);
    if (found != null && table != null) {
      if (!found.owner().equals(owner)) {
        draft.advise(
            "Sequence "
                + object
                + " belongs to table "
                + table
                + ", and changes its owner only with that");
      }
      return;
    }
    boolean view = found != null && found.typeName().endsWith("view");
    String keyword =
        found != null && view
            ? found.typeName().toUpperCase(Locale.ROOT)
            : object.kind() == ObjectKind.FOREIGN_SERVER ? "SERVER" : object.kind().sqlKeyword();
    draft.write("ALTER " + keyword + " " + object + " OWNER TO " + SqlText.role(owner));
    if (found != null && found.relation() != null) {
      sequencesOf(draft, found).forEach(sequence -> pass(draft, sequence, owner));
      draft.columns(object).forEach(column -> pass(draft, column.id(), owner));
      pass(
          draft,
          ObjectId.of(ObjectKind.TYPE, String.valueOf(object.schema()), object.name()),
          owner);
    }
    pass(draft, object, owner);
  }

  /**
   * A snapshot lists a sequence's owning column first, but does not say whether there is one. So a
   * sequence counts as owned if all that the server demands of an owned one is true of it.
   */
  private static List<ObjectId> sequencesOf(Draft draft, SecuredObject table) {
    RelationStructure structure = Objects.requireNonNull(table.relation()).structure();
    RelationBehavior behavior = structure == null ? null : structure.behavior();
    if (behavior != null && !behavior.traits().contains(RelationBehavior.Trait.OWNS_SEQUENCE)) {
      return List.of();
    }
    return draft.sequencesOf(table.id()).stream()
        .filter(id -> Objects.equals(id.schema(), table.id().schema()))
        .filter(id -> draft.find(id).filter(each -> each.owner().equals(table.owner())).isPresent())
        .toList();
  }

  private static @Nullable ObjectId tableOf(Draft draft, SecuredObject sequence) {
    return Stream.ofNullable(sequence.sequence())
        .flatMap(details -> details.columns().stream().limit(1))
        .flatMap(column -> draft.find(column.id().withoutColumn()).stream())
        .filter(table -> sequencesOf(draft, table).contains(sequence.id()))
        .map(SecuredObject::id)
        .findFirst()
        .orElse(null);
  }

  static void pass(Draft draft, ObjectId id, String heir) {
    draft.update(
        id,
        was ->
            Copies.object(
                was,
                heir,
                new Acls(draft, id.kind(), was.owner(), was.acl()).passTo(heir).entries()));
    if (id.equals(draft.database())) {
      boolean inherit = draft.has(Feature.MEMBERSHIP_OPTIONS) || draft.is(heir, RoleEntry::inherit);
      draft.setMemberships(
          draft.memberships().stream()
              .map(
                  each ->
                      each.role().equals(DATABASE_OWNER)
                          ? new MembershipEntry(heir, DATABASE_OWNER, null, false, inherit, true)
                          : each)
              .toList());
    }
  }
}
