package io.github.pgintrospect.access.internal;

import io.github.pgintrospect.access.Access;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Explanation;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SnapshotOptions;
import io.github.pgintrospect.access.Task;
import io.github.pgintrospect.access.internal.needs.Review;
import io.github.pgintrospect.access.internal.read.SnapshotReader;
import io.github.pgintrospect.access.internal.resolve.Behaviors;
import io.github.pgintrospect.access.internal.resolve.Why;
import io.github.pgintrospect.access.internal.task.DumpQuestion;
import io.github.pgintrospect.access.internal.task.ReplicationQuestion;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.privilege.MissingPrivilegesException;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Joins what reads the server to the model. */
public record CatalogAccess(Catalog catalog) implements Access {
  @Override
  public Snapshot snapshot(SnapshotOptions options) throws SQLException {
    Snapshot snapshot = new SnapshotReader(supported()).read(options);
    return options.structure() && options.routineBodies() && options.focus().isEmpty()
        ? Behaviors.addTo(snapshot, catalog, options)
        : snapshot;
  }

  @Override
  public Explanation why(String role, String sql, Duration lockTimeout) throws SQLException {
    return new Why(supported(), lockTimeout).forLogin(role, sql);
  }

  @Override
  public Explanation why(String role, String privilege, ObjectId object) throws SQLException {
    return new Why(catalog, SnapshotOptions.defaults().lockTimeout())
        .forLogin(role, privilege, object);
  }

  @Override
  public Explanation why(String sql) throws SQLException {
    return new Why(supported(), SnapshotOptions.defaults().lockTimeout()).forSession(sql);
  }

  @Override
  public Explanation why(String role, Task task, Duration lockTimeout) throws SQLException {
    SnapshotOptions options =
        SnapshotOptions.defaults()
            .withSequenceDetails(false)
            .withStructure(task instanceof Task.Replicate)
            .withRoutineBodies(false)
            .withLockTimeout(lockTimeout);
    AccessModel model = AccessModel.of(snapshot(options));
    Catalog patient =
        catalog
            .withSetting("lock_timeout", lockTimeout.toMillis() + "ms")
            .withSetting("jit", "off");
    return task instanceof Task.Replicate replicate
        ? ReplicationQuestion.ask(patient, model, role, replicate.publication())
        : DumpQuestion.ask(patient, model, role);
  }

  @Override
  public void requireStatements(List<String> statements) throws SQLException {
    List<String> failures = new ArrayList<>();
    new Why(supported(), SnapshotOptions.defaults().lockTimeout())
        .failures(statements)
        .forEach(
            (number, why) ->
                failures.add("Statement " + number + ". " + why.replace("\n", "\n  ")));
    if (!failures.isEmpty()) {
      throw new MissingPrivilegesException(String.join("\n  ", failures));
    }
  }

  @Override
  public Map<Observation, Observation.Cause> needs(String role, String script) throws SQLException {
    return new Review(supported(), role).script(script);
  }

  @Override
  public Map<Observation, Observation.Cause> needsFromStatistics(String role) throws SQLException {
    return new Review(supported(), role).statistics();
  }

  private Catalog supported() throws SQLException {
    catalog.require(Feature.ACCESS_MODEL);
    return catalog;
  }
}
