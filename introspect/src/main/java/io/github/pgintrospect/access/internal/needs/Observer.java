package io.github.pgintrospect.access.internal.needs;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SnapshotOptions;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.resolve.Actor;
import io.github.pgintrospect.access.internal.resolve.Reading;
import io.github.pgintrospect.access.internal.resolve.Resolver;
import io.github.pgintrospect.access.internal.resolve.RoutineFacts;
import io.github.pgintrospect.access.internal.resolve.Scope;
import io.github.pgintrospect.access.internal.resolve.Temporaries;
import io.github.pgintrospect.access.internal.resolve.Variables;
import io.github.pgintrospect.access.internal.trace.Operation;
import io.github.pgintrospect.access.internal.trace.Statement;
import io.github.pgintrospect.access.internal.tree.Node;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.sql.Command;
import io.github.pgintrospect.internal.sql.Tokens;
import io.github.pgintrospect.privilege.DatabasePrivilege;
import io.github.pgintrospect.privilege.ObjectKind;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Finds out what statements need, whoever will run them. It keeps its reading of the catalog from
 * call to call, and each call may come with another connection to the same database. One thread at
 * a time may use it.
 */
public final class Observer {
  private static final Query<Boolean> OWNS =
      Query.live(
          """
      SELECT EXISTS (
        SELECT FROM pg_roles r WHERE rolname = ?::text::name AND (rolsuper OR EXISTS (
          SELECT FROM pg_class WHERE relpersistence <> 't' AND pg_has_role(r.oid, relowner, 'MEMBER')))) AS owns
      """,
          rows -> rows.one().bool("owns"));

  private final Reading reading = new Reading(true);
  private @Nullable Observations observations;

  /** Call it when the catalog has changed, and say whether that may include the roles. */
  public void forget(boolean roles) {
    reading.forget(roles);
  }

  private Resolver resolver(Catalog catalog) {
    return new Resolver(catalog, reading, SnapshotOptions.defaults().lockTimeout());
  }

  AccessModel outline(Catalog catalog) throws SQLException {
    return resolver(catalog).outline();
  }

  /** The routines of a name, in any schema. */
  public List<RoutineFacts> routines(Catalog catalog, String name) throws SQLException {
    return resolver(catalog).routines().named(name);
  }

  /** Membership of a superuser or an owner would give all that they have. */
  public static Observation becoming(Catalog catalog, String login, String target)
      throws SQLException {
    return catalog.ask(OWNS, target)
        ? new Observation.OwnerWork(login, "SET ROLE " + SqlText.name(target))
        : new Observation.RoleSwitch(login, target);
  }

  /** A failure that is about the statement is a gap. */
  public Outcome observe(Catalog catalog, Task task) throws SQLException {
    Resolver resolver = resolver(catalog);
    int[] types = task.types().stream().mapToInt(Integer::intValue).toArray();
    Variables variables =
        task.inside().isEmpty()
            ? Variables.sent(task.temporary(), types)
            : Variables.undeclared(task.temporary());
    Scope scope =
        new Scope(
            task.actor().role(),
            task.path(),
            true,
            task.source() == Task.Source.WATCHED,
            variables);
    Outcome outcome = new Outcome();
    String unread =
        "A statement"
            + (task.inside().isEmpty() ? "" : " " + task.inside())
            + " could not be read: ";
    try {
      Statement statement =
          resolver.resolve(
              task.text(), task.tree() == null ? null : Node.parse(task.tree()), scope);
      outcome = observe(resolver, task, statement);
      outcome.readsLiterals =
          resolver.hasReadConstants() || !(Command.of(task.text()) instanceof Command.Query);
      outcome.provisional =
          catalog.inTransaction()
              && statement.operations().stream().anyMatch(Operation.Vanished.class::isInstance);
    } catch (Node.UnknownShape e) {
      outcome.gap(task.actor(), unread + "its tree has " + e.getMessage() + ".");
    } catch (SQLException e) {
      outcome.gap(
          task.actor(),
          unread + Resolver.reason(e, task.source() == Task.Source.FILE, task.text()) + ".");
    }
    boolean makes = Command.of(task.text()) instanceof Command.Define define && define.temporary();
    boolean named = task.tree() == null || !(Command.of(task.text()) instanceof Command.Query);
    for (String table :
        named && !makes
            ? task.temporary().namesakes(catalog, task.text(), scope.schemas())
            : List.<String>of()) {
      outcome.gap(
          task.actor(),
          "It is not known whether %s meant %s or a temporary table of that name."
              .formatted(task.text().keyword(), table));
    }
    return outcome;
  }

  /** What it takes to connect, with the login triggers. */
  public Outcome logIn(Catalog catalog, String role, List<String> path) throws SQLException {
    Resolver resolver = resolver(catalog);
    Snapshot snapshot = resolver.outline().snapshot();
    ObjectId database = ObjectId.of(ObjectKind.DATABASE, snapshot.database());
    List<Operation> operations =
        new ArrayList<>(List.of(new Operation.Hold(DatabasePrivilege.CONNECT, database)));
    operations.addAll(resolver.routines().logIn());
    Task task =
        new Task(
            new Actor(role, Observation.Capacity.LOGIN),
            path,
            Tokens.NONE,
            List.of(),
            null,
            "",
            new Temporaries(),
            Task.Source.RAN);
    Outcome outcome = new Outcome();
    outcome.add(new Observation.Login(role, snapshot.database(), snapshot.serverMajor()));
    Outcome triggers =
        observe(
            resolver, task, new Statement("CONNECT", database, List.of(), operations, true, path));
    outcome.found.putAll(triggers.found);
    outcome.dependsOn.addAll(triggers.dependsOn);
    return outcome;
  }

  private Outcome observe(Resolver resolver, Task task, Statement statement) throws SQLException {
    return resolver.trace(
        (model, routines) -> {
          if (observations == null || observations.model != model) {
            observations = new Observations(model);
          }
          return observations.of(task, statement, routines);
        });
  }
}
