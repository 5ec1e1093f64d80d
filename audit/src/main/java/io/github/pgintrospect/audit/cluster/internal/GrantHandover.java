package io.github.pgintrospect.audit.cluster.internal;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.internal.change.Attribute;
import io.github.pgintrospect.access.internal.change.Change;
import io.github.pgintrospect.access.internal.change.Draft;
import io.github.pgintrospect.access.internal.change.Grant;
import io.github.pgintrospect.access.internal.change.Revoke;
import io.github.pgintrospect.access.internal.change.SetAttribute;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Takes a role out of the grants that DROP OWNED would get wrong: those that it made, and those
 * that it got from anyone but the owner. Only its grantor can revoke a grant, so that role is lent
 * whatever it has lost since. The changes run on a draft, which shows what else they take.
 */
final class GrantHandover {
  private final Draft draft;
  private final AccessModel model;
  private final String leaver;
  private final List<SecuredObject> objects;
  private final List<Change> changes = new ArrayList<>();

  /**
   * Takes the objects that the role does not own: columns first, and schemas after their contents.
   */
  GrantHandover(AccessModel model, String leaver, List<SecuredObject> objects) {
    this.model = model;
    this.draft = new Draft(model);
    this.leaver = leaver;
    this.objects = objects;
  }

  /** Returns the changes, which also give a stand-in all that the role was granted. */
  List<Change> changes(@Nullable String standIn) {
    // With the option from the owner, a grantee keeps what it has passed on in its turn.
    each(entry -> entry.grantor().equals(leaver), this::grantAsOwner);
    each(entry -> entry.grantor().equals(leaver), this::takeBack);
    each(
        entry -> entry.grantee().equals(leaver) && !entry.grantor().equals(leaver),
        (object, entry) -> {
          if (standIn != null) {
            run(new Grant(standIn, entry.privileges(), object.id()));
          }
          if (!entry.grantor().equals(object.owner())) {
            takeBack(object, entry);
          }
        });
    Set<ObjectId> touched = draft.touched();
    each(
        entry -> true,
        (object, entry) -> {
          if (touched.contains(object.id())) {
            grantAsOwner(object, lost(object.id(), entry));
          }
        });
    return changes;
  }

  private void each(Predicate<AclEntry> which, BiConsumer<SecuredObject, AclEntry> action) {
    objects.forEach(
        object ->
            object.acl().stream().filter(which).forEach(entry -> action.accept(object, entry)));
  }

  private void run(Change change) {
    if (!draft.run(change).isEmpty()) {
      changes.add(change);
    }
  }

  private Stream<AclEntry> entries(ObjectId id, String grantee) {
    return draft.find(id).stream()
        .flatMap(object -> object.acl().stream())
        .filter(entry -> entry.grantee().equals(grantee));
  }

  /** The part of an entry that its grantee no longer has from anybody. */
  private AclEntry lost(ObjectId id, AclEntry entry) {
    List<String> options = new ArrayList<>(entry.grantable());
    List<String> privileges = new ArrayList<>(entry.privileges());
    entries(id, entry.grantee()).forEach(left -> options.removeAll(left.grantable()));
    entries(id, entry.grantee()).forEach(left -> privileges.removeAll(left.privileges()));
    return new AclEntry(entry.grantee(), entry.grantor(), privileges, options);
  }

  /** A superuser's GRANT is recorded as the owner's. */
  private void grantAsOwner(SecuredObject object, AclEntry entry) {
    List<String> plain =
        entry.privileges().stream().filter(each -> !entry.grantable().contains(each)).toList();
    if (!entry.grantee().equals(leaver) && !plain.isEmpty()) {
      run(new Grant(entry.grantee(), plain, object.id()));
    }
    if (!entry.grantee().equals(leaver) && !entry.grantable().isEmpty()) {
      run(new Grant(entry.grantee(), entry.grantable(), object.id()).withOption());
    }
  }

  private void takeBack(SecuredObject object, AclEntry entry) {
    ObjectId id = object.id();
    String grantor = entry.grantor();
    if (entries(id, entry.grantee()).noneMatch(each -> each.grantor().equals(grantor))) {
      return;
    }
    List<String> loan = new ArrayList<>(entry.privileges());
    Stream.concat(entries(id, grantor), entries(id.withoutColumn(), grantor))
        .forEach(own -> loan.removeAll(own.grantable()));
    // A superuser's REVOKE counts as the owner's, so the grantor must be none for the moment.
    boolean superuser = model.findRole(grantor).filter(RoleEntry::superuser).isPresent();
    if (superuser) {
      run(new SetAttribute(grantor, Attribute.SUPERUSER, false));
    }
    if (!loan.isEmpty()) {
      run(new Grant(grantor, loan, id).withOption());
    }
    run(new Revoke(entry.grantee(), entry.privileges(), id, false, grantor));
    // What the leaver is lent need not go back, since DROP OWNED takes it.
    if (!loan.isEmpty() && !grantor.equals(leaver)) {
      run(new Revoke(grantor, loan, id, false, object.owner()));
    }
    if (superuser) {
      run(new SetAttribute(grantor, Attribute.SUPERUSER, true));
    }
  }
}
