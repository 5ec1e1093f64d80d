package io.github.pgintrospect.access.internal.change;

import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.SchemaPrivilege;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Takes back a grantee's own grants of privileges, and whatever it has passed on. Each grant is
 * revoked as the role that made it, since the server silently ignores anyone else. Revoking on a
 * table also revokes that grantor's grants on its columns.
 *
 * @param target the object, or one column
 * @param optionOnly whether to take only the right to pass the privileges on
 * @param grantor the role whose grant to take, or null for every role's
 */
public record Revoke(
    String grantee,
    List<String> privileges,
    ObjectId target,
    boolean optionOnly,
    @Nullable String grantor)
    implements Change {
  public Revoke {
    privileges = Acls.spelt(target.kind(), privileges);
  }

  /** Takes the privileges, whoever granted them. */
  public Revoke(String grantee, List<String> privileges, ObjectId target) {
    this(grantee, privileges, target, false, null);
  }

  /** Takes only the grant option, whoever granted it. */
  public static Revoke option(String grantee, List<String> privileges, ObjectId target) {
    return new Revoke(grantee, privileges, target, true, null);
  }

  /** Returns the statement with which an entry's grantor takes it back. */
  public static String statement(Draft draft, AclEntry entry, ObjectId target) {
    return new Revoke(entry.grantee(), entry.privileges(), target)
        .statement(draft, entry, entry.privileges());
  }

  @Override
  public ObjectId object() {
    return target.withoutColumn();
  }

  /** The entries to take, the owner's last: the others may rest on the grantee's own option. */
  private List<AclEntry> entries(Draft draft) {
    return Acls.holder(draft, target).stream()
        .flatMap(
            object ->
                object.acl().stream()
                    .filter(entry -> entry.grantee().equals(grantee) && !taken(entry).isEmpty())
                    .filter(entry -> grantor == null || grantor.equals(entry.grantor()))
                    .sorted(Comparator.comparing(entry -> entry.grantor().equals(object.owner()))))
        .toList();
  }

  private List<String> taken(AclEntry entry) {
    return (optionOnly ? entry.grantable() : entry.privileges())
        .stream().filter(privileges::contains).toList();
  }

  @Override
  public boolean isOpenTo(String role, Draft draft) {
    return entries(draft).stream().allMatch(entry -> actor(role, draft, entry).isPresent());
  }

  private Optional<String> actor(String role, Draft draft, AclEntry entry) {
    return draft.actor(
        role,
        each ->
            draft.canName(each, target)
                && Acls.grantors(draft, each, taken(entry), target)
                    .equals(List.of(entry.grantor())));
  }

  @Override
  public void runIn(Draft draft) {
    for (AclEntry first : entries(draft)) {
      // A cascade may have taken it meanwhile.
      entries(draft).stream()
          .filter(entry -> entry.grantor().equals(first.grantor()))
          .forEach(entry -> revoke(draft, entry));
    }
  }

  private void revoke(Draft draft, AclEntry entry) {
    SecuredObject object = Acls.holder(draft, target).orElseThrow();
    String from = entry.grantor();
    if (!draft.isSuperuser(draft.acting())) {
      actor(draft.acting(), draft, entry)
          .ifPresent(role -> revokeAs(role, draft, entry, taken(entry)));
      return;
    } else if (from.equals(object.owner())) {
      revokeAs(draft.acting(), draft, entry, taken(entry));
      return;
    } else if (!draft.is(from, role -> !role.superuser())) {
      // A superuser's REVOKE counts as the owner's.
      draft.advise(
          "Run as "
              + SqlText.name(from)
              + " while it is no superuser: "
              + statement(draft, entry, taken(entry)));
      return;
    }
    Map<Boolean, List<String>> able =
        taken(entry).stream()
            .collect(
                Collectors.partitioningBy(
                    each -> Acls.hasOptions(draft, from, List.of(each), object)));
    List<String> stuck = able.getOrDefault(false, List.of());
    if (!stuck.isEmpty()) {
      draft.advise(
          "Only its grantor can revoke this, so first: "
              + new Grant(from, stuck, target).withOption().statement(draft));
    }
    List<String> free = able.getOrDefault(true, List.of());
    if (!free.isEmpty()) {
      List<Change> loan = new ArrayList<>();
      if (!draft.canName(from, target)) {
        ObjectId schema = ObjectId.of(ObjectKind.SCHEMA, String.valueOf(target.schema()));
        new Grant(from, SchemaPrivilege.USAGE, schema).runIn(draft);
        loan.add(new Revoke(from, List.of("USAGE"), schema));
      }
      revokeAs(from, draft, entry, free);
      loan.forEach(repayment -> repayment.runIn(draft));
    }
  }

  private void revokeAs(String role, Draft draft, AclEntry entry, List<String> taken) {
    List<SecuredObject> columns = draft.columns(target);
    draft.writeAs(role, statement(draft, entry, taken));
    Consumer<Acls> revoke = acl -> acl.revoke(grantee, entry.grantor(), taken, optionOnly);
    Acls.update(draft, target, revoke);
    columns.forEach(column -> Acls.update(draft, column.id(), revoke));
  }

  private String statement(Draft draft, AclEntry entry, List<String> taken) {
    boolean passedOn =
        Stream.concat(
                Stream.of(entry),
                draft.columns(target).stream().flatMap(each -> each.acl().stream()))
            .anyMatch(
                each ->
                    each.grantee().equals(grantee)
                        && !Collections.disjoint(taken, each.grantable()));
    return (optionOnly ? "REVOKE GRANT OPTION FOR " : "REVOKE ")
        + Acls.list(taken, Stream.ofNullable(target.column()).toList())
        + Acls.on(draft, object())
        + " FROM "
        + SqlText.role(grantee)
        + (passedOn ? " CASCADE" : "");
  }
}
