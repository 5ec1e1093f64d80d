package io.github.pgintrospect.audit.internal.rule.grants;

import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SequenceDetails;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.Grant;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Problem;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.privilege.SequencePrivilege;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.List;

public final class MissingSequenceUsage extends Rule {
  public MissingSequenceUsage() {
    super(
        "missing-sequence-usage",
        Severity.MEDIUM,
        "A role may INSERT but not use the sequence behind a default");
  }

  @Override
  protected void check(Inspection in) {
    in.eachSequence(
        (sequence, details) -> {
          for (SequenceDetails.Column fed : details.columns()) {
            if (fed.needsPrivilege()) {
              in.model.findObject(fed.id().withoutColumn()).stream()
                  .flatMap(table -> in.withColumns(table).stream())
                  .forEach(part -> check(in, sequence, fed, part));
            }
          }
        });
  }

  private static void check(
      Inspection in, SecuredObject sequence, SequenceDetails.Column fed, SecuredObject part) {
    for (AclEntry entry : part.acl()) {
      String grantee = entry.grantee();
      if (!Inspection.gives(entry, TablePrivilege.INSERT)
          || in.logins.isSuperuser(grantee)
          || part.id().equals(fed.id())
          || (!grantee.equals(Snapshot.PUBLIC) && in.model.findRole(grantee).isEmpty())
          || in.model.has(grantee, SequencePrivilege.USAGE, sequence.id())) {
        continue;
      }
      // nextval takes either privilege.
      List<String> stuck =
          in.logins.beneficiaries(grantee).stream()
              .filter(role -> !in.model.has(role, SequencePrivilege.USAGE, sequence.id()))
              .filter(role -> !in.model.has(role, SequencePrivilege.UPDATE, sequence.id()))
              .toList();
      if (!stuck.isEmpty()) {
        in.problems.add(
            sequence,
            new Problem(
                Severity.MEDIUM,
                stuck,
                "An INSERT that leaves a column to its default fails, because the role may not"
                    + " use this sequence.",
                List.of(
                    "the default of " + fed.id() + " draws on " + sequence.id(),
                    Words.grant(entry, List.of("INSERT"), part.id())),
                (in.servesStrangers(grantee)
                            && !in.isBound(grantee, TablePrivilege.INSERT, part.id()))
                        || grantee.equals(Snapshot.PUBLIC)
                    ? Remedy.advice(
                        "Grant INSERT and USAGE on the sequence to trusted roles, not "
                            + SqlText.role(grantee))
                    : Remedy.of(new Grant(grantee, SequencePrivilege.USAGE, sequence.id()))));
      }
    }
  }
}
