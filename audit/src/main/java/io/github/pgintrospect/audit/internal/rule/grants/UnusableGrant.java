package io.github.pgintrospect.audit.internal.rule.grants;

import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.Explanation;
import io.github.pgintrospect.access.LoginSettings;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Obstacle;
import io.github.pgintrospect.access.RelationBehavior;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.RowPolicy;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.Grant;
import io.github.pgintrospect.access.internal.change.Revoke;
import io.github.pgintrospect.access.internal.change.Upkeep;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Problem;
import io.github.pgintrospect.audit.internal.rule.Problems;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.audit.internal.rule.rowsecurity.RlsNoSelectPolicy;
import io.github.pgintrospect.audit.internal.rule.rowsecurity.RlsRecursion;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.internal.usage.Work;
import io.github.pgintrospect.audit.internal.usage.Workload;
import io.github.pgintrospect.privilege.SequencePrivilege;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Asks {@link AccessModel#why} about each grant on a relation that has something to go wrong, and
 * leaves out the causes that have a rule of their own.
 *
 * <p>The remedy is commented out unless it only grants USAGE on a sequence or EXECUTE on an
 * ordinary routine.
 */
public final class UnusableGrant extends Rule {
  private static final Remedy REVOKE_INSTEAD =
      Remedy.advice("If the access is not wanted, revoke the grant instead");

  public UnusableGrant() {
    super("unusable-grant", Severity.LOW, "A statement fails although it was granted");
  }

  @Override
  protected void check(Inspection in) {
    Set<String> withSettings = new HashSet<>();
    for (RoleEntry login : in.logins.all()) {
      if (login.login()
          && login.settings() != null
          && !login.settings().equals(LoginSettings.DEFAULT)) {
        withSettings.add(login.name());
      }
    }
    in.eachRelation(
        (relation, details) -> {
          RelationBehavior behavior = Workload.behavior(relation);
          if (behavior != null && !Problems.isAsShipped(relation)) {
            check(in, relation, new Doubts(in, relation, behavior), withSettings);
          }
        });
  }

  private static void check(
      Inspection in, SecuredObject relation, Doubts doubts, Set<String> withSettings) {
    for (SecuredObject part : in.withColumns(relation)) {
      for (AclEntry entry : part.acl()) {
        String grantee = entry.grantee();
        if (grantee.equals(relation.owner()) || !in.logins.isChecked(grantee)) {
          continue;
        }
        Map<Set<String>, List<Explanation>> failures = new LinkedHashMap<>();
        for (TablePrivilege command : commands(entry)) {
          if (!Inspection.gives(entry, command)
              || (!doubts.about(grantee, command) && !withSettings.contains(grantee))) {
            continue;
          }
          Work work = new Work(grantee, command, part.id());
          Explanation answer = work.in(in.model);
          Set<String> causes = causes(in, relation, work, answer);
          if (withSettings.contains(grantee) && reportSetting(in, work, answer)) {
            withSettings.remove(grantee);
          }
          if (answer.allowed() && part.id().column() == null) {
            doubts.allowed(command);
          } else if (!causes.isEmpty() && !servesAMember(in, relation, work, answer)) {
            failures.computeIfAbsent(causes, key -> new ArrayList<>()).add(answer);
          }
        }
        failures.forEach((causes, answers) -> report(in, part, entry, causes, answers));
      }
    }
  }

  /** TRUNCATE counts only where it was chosen, and did not just come with ALL. */
  private static List<TablePrivilege> commands(AclEntry entry) {
    return Inspection.gives(entry, TablePrivilege.TRUNCATE)
            && !Inspection.gives(entry, TablePrivilege.REFERENCES)
        ? Stream.concat(Workload.ROW_COMMANDS.stream(), Stream.of(TablePrivilege.TRUNCATE)).toList()
        : Workload.ROW_COMMANDS;
  }

  /** Only a member that differs from its group in what is missing is worth asking about. */
  private static boolean servesAMember(
      Inspection in, SecuredObject relation, Work work, Explanation answer) {
    List<Explanation.Requirement> lacking =
        answer.requirements().stream()
            .filter(need -> !need.met() && need.role().equals(work.role()))
            .toList();
    List<ObjectId> closed =
        answer.obstacles().stream()
            .filter(each -> each.kind() == Obstacle.Kind.NO_ROWS)
            .map(Obstacle::object)
            .toList();
    boolean unmapped =
        answer.obstacles().stream().anyMatch(each -> each.kind() == Obstacle.Kind.NO_USER_MAPPING);
    if (lacking.isEmpty() && closed.isEmpty() && !unmapped) {
      return false;
    }
    Collection<String> members =
        work.role().equals(Snapshot.PUBLIC)
            ? in.logins.all().stream().map(RoleEntry::name).toList()
            : in.logins.heirsOf(work.role());
    return members.stream()
        .filter(member -> !member.equals(work.role()) && !in.inherits(member, relation.owner()))
        .filter(
            member ->
                unmapped
                    || lacking.stream()
                        .anyMatch(need -> in.model.has(member, need.privilege(), need.object()))
                    || closed.stream()
                        .anyMatch(
                            table ->
                                Workload.ROW_COMMANDS.stream()
                                    .anyMatch(
                                        command ->
                                            in.model.rowSecurity(member, command, table)
                                                != in.model.rowSecurity(
                                                    work.role(), command, table))))
        .map(member -> new Work(member, work.command(), work.object()))
        .anyMatch(theirs -> causes(in, relation, theirs, theirs.in(in.model)).isEmpty());
  }

  private static Set<String> causes(
      Inspection in, SecuredObject relation, Work work, Explanation answer) {
    Set<String> causes = new LinkedHashSet<>();
    if (answer.allowed() || startsAsAnother(in, work.role()).isPresent()) {
      return causes;
    }
    for (Obstacle obstacle : answer.obstacles()) {
      if (!hasOwnRule(in, work, obstacle)) {
        // Said without the command, so that one line serves for all of a grant's commands.
        causes.add(
            obstacle.kind() == Obstacle.Kind.NO_ROWS && obstacle.object().equals(relation.id())
                ? "Row security on %s lets no row through for that.".formatted(relation.id())
                : obstacle.reason());
      }
    }
    for (Explanation.Requirement need : answer.requirements()) {
      if (!need.met() && !hasOwnRule(in, relation, work, need)) {
        causes.add(SqlText.role(need.role()) + " lacks " + need.describe(need.role()));
      }
    }
    return causes;
  }

  private static boolean hasOwnRule(Inspection in, Work work, Obstacle obstacle) {
    SecuredObject table = in.model.findObject(obstacle.object()).orElse(null);
    return switch (obstacle.kind()) {
      case SETTING -> true;
      case RECURSION -> RlsRecursion.place(in, obstacle).isPresent();
      case NO_ROWS ->
          table == null
              || Workload.policies(table).stream().noneMatch(RowPolicy::permissive)
              || (work.command() == TablePrivilege.SELECT
                  && !RlsNoSelectPolicy.blindWrites(in, table, work.role()).isEmpty());
      default -> false;
    };
  }

  private static boolean hasOwnRule(
      Inspection in, SecuredObject relation, Work work, Explanation.Requirement need) {
    ObjectId id = need.object();
    return switch (id.kind()) {
      case DATABASE -> true;
      case SCHEMA -> id.name().equals(relation.id().schema()) && need.role().equals(work.role());
      case SEQUENCE ->
          in.model.findObject(id).map(SecuredObject::sequence).stream()
              .flatMap(sequence -> sequence.columns().stream())
              .anyMatch(
                  column ->
                      in.model
                          .findObject(column.id().withoutColumn())
                          .filter(table -> in.hasAny(work.role(), TablePrivilege.INSERT, table))
                          .isPresent());
      default -> false;
    };
  }

  private static Optional<String> startsAsAnother(Inspection in, String login) {
    return in.model
        .findRole(login)
        .filter(RoleEntry::login)
        .map(RoleEntry::settings)
        .map(LoginSettings::role)
        .filter(role -> in.model.settableRoles(login).containsKey(role));
  }

  /** A setting spoils all of a login's grants, so it is reported once, on the login. */
  private static boolean reportSetting(Inspection in, Work work, Explanation answer) {
    List<String> causes = new ArrayList<>();
    answer.obstacles().stream()
        .filter(each -> each.kind() == Obstacle.Kind.SETTING)
        .forEach(each -> causes.add(each.reason()));
    startsAsAnother(in, work.role())
        .filter(role -> !in.model.has(role, work.command(), work.object()))
        .ifPresent(
            role ->
                causes.add(
                    "Its sessions start as "
                        + SqlText.name(role)
                        + ", which lacks the privilege."));
    if (!causes.isEmpty()) {
      in.problems.addRole(
          work.role(),
          new Problem(
              Severity.LOW,
              List.of(work.role()),
              "A setting that is stored for this login keeps it from using its grants.",
              Stream.concat(Stream.of(work + " fails"), causes.stream()).toList(),
              REVOKE_INSTEAD.and(
                  suggested(List.of(answer), "the setting may be there on purpose"))));
    }
    return !causes.isEmpty();
  }

  private static void report(
      Inspection in,
      SecuredObject part,
      AclEntry entry,
      Set<String> causes,
      List<Explanation> answers) {
    List<String> privileges = answers.stream().map(Explanation::privilege).toList();
    Explanation answer = answers.get(0);
    boolean leftOver = isLeftOver(in, entry, answer);
    in.problems.add(
        part,
        new Problem(
            leftOver ? Severity.INFO : Severity.LOW,
            List.of(entry.grantee()),
            leftOver
                ? "A grant of every command includes some that the relation or its policies do not take."
                : "A role was granted a command here, but something else makes the statement fail or find no row.",
            Stream.concat(Stream.of(Words.grant(entry, privileges, part.id())), causes.stream())
                .toList(),
            leftOver || answer.sql().isEmpty()
                ? Remedy.of(new Revoke(entry.grantee(), privileges, part.id()))
                    .held("the grant may be for later; mend the cause, or else revoke it")
                : mend(in, entry.grantee(), answers)));
  }

  /** GRANT ALL is commonly left to the policies to narrow, and reaches views that take no write. */
  private static boolean isLeftOver(Inspection in, AclEntry entry, Explanation answer) {
    boolean byPolicies =
        Inspection.gives(entry, TablePrivilege.TRUNCATE) || in.servesStrangers(entry.grantee());
    return Workload.ROW_COMMANDS.stream().allMatch(command -> Inspection.gives(entry, command))
        && answer.obstacles().stream()
            .anyMatch(
                each ->
                    each.kind() == Obstacle.Kind.UNSUPPORTED
                        || (byPolicies && each.kind() == Obstacle.Kind.NO_ROWS));
  }

  private static Remedy mend(Inspection in, String grantee, List<Explanation> answers) {
    boolean harmless =
        !in.servesStrangers(grantee)
            && answers.stream()
                .allMatch(
                    answer ->
                        answer.obstacles().isEmpty()
                            && answer.requirements().stream()
                                .allMatch(need -> need.met() || opensNothing(in, need)));
    if (!harmless) {
      return REVOKE_INSTEAD.and(
          suggested(answers, "it gives access beyond this grant, which may be closed on purpose"));
    }
    return REVOKE_INSTEAD.and(
        Remedy.each(
            answers.stream()
                .flatMap(answer -> answer.requirements().stream())
                .filter(need -> !need.met())
                .map(need -> new Grant(need.role(), List.of(need.privilege()), need.object()))
                .distinct()
                .toList()));
  }

  /** A routine that runs with its caller's rights gives none, and nextval gives no data. */
  private static boolean opensNothing(Inspection in, Explanation.Requirement need) {
    return in.model
        .findObject(need.object())
        .filter(object -> !object.system() && object.extension() == null)
        .filter(
            object ->
                object.routine() != null
                    ? !object.routine().securityDefiner()
                    : object.sequence() != null
                        && need.privilege().equals(SequencePrivilege.USAGE.sqlName()))
        .isPresent();
  }

  /** What {@code why} suggests, for a person to read. */
  private static Remedy suggested(List<Explanation> answers, String because) {
    return Remedy.of(
            answers.stream()
                .flatMap(answer -> answer.sql().stream())
                .distinct()
                .map(sql -> new Upkeep(null, sql))
                .toList())
        .held(because);
  }
}
