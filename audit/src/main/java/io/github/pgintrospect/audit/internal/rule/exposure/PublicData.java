package io.github.pgintrospect.audit.internal.rule.exposure;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.rule.Beneath;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.OpenGrants;
import io.github.pgintrospect.audit.internal.rule.Problems;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.audit.internal.rule.Secrets;
import io.github.pgintrospect.audit.internal.usage.Workload;
import io.github.pgintrospect.privilege.ColumnPrivilege;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.SequencePrivilege;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * The remedy revokes as the role that granted. It is commented out where policies or
 * security_invoker limit the grant.
 */
public final class PublicData extends Rule {
  public PublicData() {
    super("public-data", Severity.HIGH, "Everyone has access to data");
  }

  @Override
  protected void check(Inspection in) {
    for (SecuredObject object :
        in.objects(
            ObjectKind.TABLE, ObjectKind.COLUMN, ObjectKind.SEQUENCE, ObjectKind.LARGE_OBJECT)) {
      if (object.acl().stream().anyMatch(entry -> entry.grantee().equals(Snapshot.PUBLIC))) {
        check(in, object, in.model.findObject(object.id().withoutColumn()).orElse(object));
      }
    }
  }

  private static void check(Inspection in, SecuredObject object, SecuredObject whole) {
    List<Privilege> held =
        object.id().kind().privileges().stream()
            .filter(
                each ->
                    in.applies(each, object)
                        && !OpenGrants.toPublic(in, object, List.of(each)).isEmpty())
            .toList();
    if (held.isEmpty()) {
      return;
    }
    boolean idle = Beneath.givesNothing(in, whole);
    Severity worst =
        idle
            ? Severity.LOW
            : held.stream()
                .map(each -> severity(in, object, each))
                .max(Comparator.naturalOrder())
                .orElseThrow();
    // Policies, or the users' own privileges beneath a view, are there to limit such a grant.
    boolean limited =
        whole.relation() != null
            && (!whole.relation().policies().isEmpty() || whole.relation().securityInvoker());
    Map<Boolean, List<Privilege>> meant =
        held.stream()
            .collect(Collectors.partitioningBy(each -> limited && command(each).isPresent()));
    List<String> secrets =
        worst == Severity.HIGH && held.stream().anyMatch(PublicData::reads)
            ? in.secrets.in(whole, object.id())
            : List.of();
    OpenGrants.toPublic(in, object, held)
        .report(
            worst,
            "A grant to PUBLIC gives access to every role, those created later included."
                + (idle ? " This view gives none of them more than it has without it." : "")
                + Secrets.remark(secrets),
            OpenGrants.toPublic(in, object, meant.getOrDefault(false, List.of()))
                .revoke(any -> true)
                .and(
                    OpenGrants.toPublic(in, object, meant.getOrDefault(true, List.of()))
                        .revoke(any -> true)
                        .meantFor(
                            Snapshot.PUBLIC,
                            "each role's use of the rows that it is meant to have; first grant that by name")));
  }

  /** The command that row security would govern. */
  private static Optional<TablePrivilege> command(Privilege privilege) {
    return privilege instanceof TablePrivilege || privilege instanceof ColumnPrivilege
        ? Optional.of(TablePrivilege.valueOf(privilege.name()))
            .filter(Workload.ROW_COMMANDS::contains)
        : Optional.empty();
  }

  private static boolean reads(Privilege privilege) {
    return command(privilege).filter(TablePrivilege.SELECT::equals).isPresent();
  }

  private static Severity severity(Inspection in, SecuredObject object, Privilege privilege) {
    ObjectId id = object.id();
    if (id.kind() == ObjectKind.SEQUENCE) {
      return privilege == SequencePrivilege.UPDATE ? Severity.MEDIUM : Severity.LOW;
    } else if (command(privilege).filter(each -> in.isBound(Snapshot.PUBLIC, each, id)).isPresent()
        || (reads(privilege) && Problems.isAsShipped(object))) {
      return Severity.LOW;
    }
    return in.reaches(Snapshot.PUBLIC, id)
            || in.logins.untrusted().stream().anyMatch(role -> in.reaches(role, id))
        ? Severity.HIGH
        : Severity.MEDIUM;
  }
}
