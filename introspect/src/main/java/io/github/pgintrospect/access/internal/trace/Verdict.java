package io.github.pgintrospect.access.internal.trace;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Explanation;
import io.github.pgintrospect.access.LoginSettings;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Obstacle;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.RowSecurity;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SetRolePermission;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.Draft;
import io.github.pgintrospect.access.internal.change.Line;
import io.github.pgintrospect.access.internal.change.SetForLogin;
import io.github.pgintrospect.access.internal.trace.Grants.Grant;
import io.github.pgintrospect.privilege.DatabasePrivilege;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.internal.kind.Descriptor;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Whether a statement works for a role, with the least SQL that makes it work. */
public final class Verdict {
  /**
   * Where the statement would run.
   *
   * @param session the settings of a session that is there; null for a new one, or if unknown
   */
  public record Setting(@Nullable LoginSettings session, boolean standby, Bodies bodies) {
    static final Setting USUAL = new Setting(null, false, Bodies.NONE);
  }

  private final Relations relations;
  private final Setting setting;
  private final AccessModel model;
  private final Statement statement;
  private final @Nullable String login;
  private final String role;
  private final Trace trace;
  private final Grants grants;

  /** The login connects, unless it is null. The role, which may differ, runs the statement. */
  private Verdict(
      Relations relations,
      @Nullable String login,
      String role,
      Statement statement,
      Setting setting) {
    this.relations = relations;
    this.setting = setting;
    this.statement = statement;
    this.login = login;
    this.role = role;
    model = relations.model();
    trace = new Trace(relations, setting.bodies, role, statement);
    List<Need> needs = new ArrayList<>();
    if (login != null) {
      model.findRole(login).ifPresent(entry -> logIn(entry, needs));
    }
    if (setting.session != null) {
      inSession(setting.session);
    } else if (setting.standby && trace.changesData) {
      caveat(
          "This server is a standby, which refuses every change. The answer is for its primary.");
    }
    needs.addAll(trace.needs);
    grants =
        new Grants(
            relations, needs, statement.subject().column() == null ? null : statement.subject());
  }

  /** Answers for a new session of a login, or for one that has set a role that cannot log in. */
  public static Explanation forLogin(Relations relations, String login, Statement statement) {
    return forLogin(relations, login, statement, Setting.USUAL);
  }

  public static Explanation forLogin(
      Relations relations, String login, Statement statement, Setting setting) {
    return new Verdict(relations, login, startsAs(relations.model(), login), statement, setting)
        .explain(login);
  }

  /** Answers for a session that is there, and has this current role. */
  public static Explanation forSession(
      Relations relations, String role, Statement statement, Setting setting) {
    return new Verdict(relations, null, role, statement, setting).explain(role);
  }

  /** The current role of a login's new session. The server ignores one that it may not set. */
  public static String startsAs(AccessModel model, String login) {
    RoleEntry entry = model.findRole(login).filter(RoleEntry::login).orElse(null);
    String stored = entry == null || entry.settings() == null ? null : entry.settings().role();
    return entry != null
            && stored != null
            && model.findRole(stored).isPresent()
            && (entry.superuser() || model.settableRoles(login).containsKey(stored))
        ? stored
        : login;
  }

  private void logIn(RoleEntry entry, List<Need> needs) {
    String name = SqlText.name(entry.name());
    ObjectId database = ObjectId.of(ObjectKind.DATABASE, model.snapshot().database());
    if (!entry.login()) {
      trace.notes.add(name + " cannot log in, so this holds for a session that sets it.");
      return;
    }
    ObjectId subject = statement.subject();
    if (model.findObject(database).isEmpty()) {
      caveat("The snapshot could not see " + database.describe() + ".");
    } else if (statement.literal()
        || Descriptor.of(subject.kind()).scope() != Descriptor.Scope.CLUSTER
        || (subject.equals(database) && !statement.command().equals("CONNECT"))) {
      needs.add(
          new Need(
              entry.name(),
              List.of(DatabasePrivilege.CONNECT),
              database,
              null,
              "to connect",
              Reach.ALWAYS));
    }
    LoginSettings settings = entry.settings();
    if (settings == null) {
      caveat("The settings that are stored for " + name + " were not checked.");
      return;
    }

    if (settings.readOnly() && trace.changesData) {
      trace.obstacles.add(
          new Obstacle(
              Obstacle.Kind.SETTING,
              database,
              "The transactions of "
                  + name
                  + " are read-only, unless one begins with READ WRITE: default_transaction_read_only is on."));
      trace.mends.add(new SetForLogin(entry.name(), SetForLogin.Setting.READ_WRITE));
    }
    if (!settings.rowSecurity() && !trace.policies.binding.isEmpty()) {
      trace.obstacles.add(
          new Obstacle(
              Obstacle.Kind.SETTING,
              database,
              "The sessions of %s have row_security off, so a statement fails where a policy would bind it, as on %s."
                  .formatted(name, trace.policies.binding.iterator().next())));
      trace.mends.add(new SetForLogin(entry.name(), SetForLogin.Setting.ROW_SECURITY));
    }
  }

  private void inSession(LoginSettings settings) {
    ObjectId database = ObjectId.of(ObjectKind.DATABASE, model.snapshot().database());
    if (settings.readOnly() && trace.changesData) {
      trace.obstacles.add(
          new Obstacle(
              Obstacle.Kind.SETTING,
              database,
              setting.standby
                  ? "This server is a standby, which refuses every change."
                  : "This session's transaction is read-only."));
    }
    if (!settings.rowSecurity() && !trace.policies.binding.isEmpty()) {
      trace.obstacles.add(
          new Obstacle(
              Obstacle.Kind.SETTING,
              database,
              "This session has row_security off, so a statement fails where a policy would bind it, as on %s."
                  .formatted(trace.policies.binding.iterator().next())));
    }
  }

  private void caveat(String text) {
    trace.caveats.put(text, role);
  }

  private boolean allowed() {
    return trace.obstacles.isEmpty() && grants.suffice();
  }

  private Explanation explain(String asked) {
    for (Need need : trace.needs) {
      if (need.reach() == Reach.SOMETIMES && !grants.willMeet(need)) {
        caveat(
            "For some rows or plans, %s also needs %s, and lacks it."
                .formatted(SqlText.role(need.role()), describe(need)));
      } else if (need.reach() == Reach.CAUGHT && !grants.willMeet(need)) {
        trace.notes.add(
            "The statement does not fail, although %s lacks %s."
                .formatted(SqlText.role(need.role()), describe(need)));
      }
    }
    for (Explanation.Requirement need : grants.requirements()) {
      if (!need.met() && allowed()) {
        caveat(
            "It fails if it takes the branch that needs "
                + need.privilege()
                + " on "
                + need.object().describe()
                + ", "
                + need.purpose()
                + ".");
      }
    }
    for (Trace.OwnersWork each : trace.ownersWork) {
      if (!each.purpose().isEmpty() && !each.work().command().matches("(SET|COPY) .*")) {
        caveat(
            "What %s needs, %s, was not checked.".formatted(each.work().command(), each.purpose()));
      }
    }
    Set<String> notes = new LinkedHashSet<>();
    trace.obstacles.forEach(obstacle -> notes.add(obstacle.reason()));
    notes.addAll(trace.caveats.keySet());
    if (!role.equals(asked)) {
      notes.add(
          "The sessions of %s start with SET ROLE %s, as ALTER ROLE stored it, so only that role's privileges count.%s"
              .formatted(
                  SqlText.name(asked),
                  SqlText.name(role),
                  !allowed() && worksAs(asked) ? " It works after SET ROLE NONE." : ""));
    }
    notes.addAll(trace.notes);
    List<String> sql = new ArrayList<>();
    if (!trace.hopeless && !(allowed() && grants.missing().isEmpty())) {
      Draft draft = new Draft(model);
      Stream.of(grants.changes(), trace.policies.changes(), trace.mends)
          .flatMap(Collection::stream)
          .forEach(change -> sql.addAll(Line.plain(draft.run(change))));
      advise(notes);
    }
    ObjectId subject = statement.subject();
    Relation table = relations.find(subject.withoutColumn());
    boolean copiesIn = statement.operations().stream().anyMatch(Operation.Write.class::isInstance);
    String command =
        !statement.command().equals("COPY") ? statement.command() : copiesIn ? "INSERT" : "SELECT";
    RowSecurity rowSecurity = table == null ? RowSecurity.OFF : rowSecurity(table, command);
    boolean bound = rowSecurity == RowSecurity.FILTERED || rowSecurity == RowSecurity.DENIED;
    return new Explanation(
        asked,
        statement.command(),
        subject,
        allowed(),
        grants.requirements().stream().filter(each -> !each.met() || !isPlumbing(each)).toList(),
        rowSecurity,
        bound && table != null ? trace.policies.applicable(role, table, command) : List.of(),
        allowed() ? List.of() : afterSetRole(asked),
        sql,
        List.copyOf(notes),
        statement.literal(),
        List.copyOf(trace.obstacles),
        List.copyOf(trace.caveats.keySet()));
  }

  private static String describe(Need need) {
    return (need.anyOf().isEmpty() ? "ownership of " : need.anyOf().get(0).sqlName() + " on ")
        + need.object().describe()
        + ", "
        + need.why();
  }

  private RowSecurity rowSecurity(Relation table, String command) {
    boolean governed = List.of("SELECT", "INSERT", "UPDATE", "DELETE").contains(command);
    return governed ? model.rowSecurity(role, command, table.id()) : RowSecurity.OFF;
  }

  /** What the server's own views need of its catalogs is of no interest while they have it. */
  private boolean isPlumbing(Explanation.Requirement requirement) {
    return !requirement.role().equals(role)
        && model
            .findObject(requirement.object().withoutColumn())
            .filter(SecuredObject::system)
            .isPresent();
  }

  private void advise(Set<String> notes) {
    Advice advice = new Advice(relations);
    List<Grant> steps = new ArrayList<>(grants.missing());
    steps.forEach(grant -> notes.addAll(advice.causes(grant)));
    for (ObjectId table : trace.policies.proposedTables()) {
      notes.add("A suggested policy admits every row, so narrow it before you run it.");
      steps.add(new Grant(model.findObject(table).orElseThrow().owner(), null, table));
    }
    notes.addAll(advice.whoCanRun(steps));
    if (trace.mends.stream().anyMatch(SetForLogin.class::isInstance)) {
      notes.add(
          "The login itself can run the ALTER ROLE, as can a role that manages it. It holds for new sessions.");
    }
  }

  private boolean worksAs(String other) {
    return new Verdict(relations, login, other, statement, setting).allowed();
  }

  private List<SetRolePermission> afterSetRole(String asked) {
    List<SetRolePermission> ways = new ArrayList<>();
    ObjectId subject = statement.subject();
    String command = statement.command();
    boolean grantable =
        model.findObject(subject.withoutColumn()).isPresent()
            && model.privileges(subject.kind()).contains(command);
    model
        .settableRoles(asked)
        .forEach(
            (target, chain) -> {
              if (worksAs(target)) {
                ways.add(
                    new SetRolePermission(
                        chain,
                        new Permission(
                            target,
                            command,
                            subject,
                            grantable && model.canGrant(target, command, subject),
                            List.of())));
              }
            });
    return ways;
  }
}
