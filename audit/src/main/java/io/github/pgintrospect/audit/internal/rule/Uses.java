package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.AccessPath;
import io.github.pgintrospect.access.Blocker;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.usage.Workload;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Permissions on one object and its columns that cause a problem, with the words and the SQL for
 * them.
 *
 * @param byName whether to pass over what the roles have only as part of PUBLIC
 */
public record Uses(Inspection in, List<Permission> rows, boolean byName) {
  private record Source(String holder, ObjectId object) {}

  /** The privilege of a row, which is a table's even if the row is about a column. */
  public static TablePrivilege command(Permission row) {
    return TablePrivilege.valueOf(row.privilege());
  }

  public Uses where(Predicate<Permission> test) {
    return new Uses(in, rows.stream().filter(test).toList(), byName);
  }

  /** Keeps what can be used today. What lacks only CONNECT or USAGE is noted as dormant. */
  public Uses usable() {
    for (Permission row : rows) {
      if (!row.blockedBy().isEmpty() && !row.blockedBy().contains(Blocker.NO_POLICY)) {
        in.noteDormant(row.role(), row.object());
      }
    }
    return where(
        row ->
            row.blockedBy().isEmpty()
                || (row.blockedBy().equals(List.of(Blocker.NO_SCHEMA_USAGE))
                    && in.workload().isUsedByView(row)));
  }

  public boolean isEmpty() {
    return rows.isEmpty();
  }

  public boolean has(Privilege privilege) {
    return rows.stream().anyMatch(row -> row.privilege().equals(privilege.sqlName()));
  }

  /** Just PUBLIC if that is among them. */
  public List<String> roles() {
    List<String> roles = rows.stream().map(Permission::role).distinct().toList();
    return roles.contains(Snapshot.PUBLIC) ? List.of(Snapshot.PUBLIC) : roles;
  }

  /** The cause, and then a line for each grant or predefined role that the permissions rest on. */
  public List<String> path(String cause) {
    return Stream.concat(Stream.of(cause), path().stream()).toList();
  }

  public List<String> path() {
    List<String> path = new ArrayList<>();
    sources()
        .forEach(
            (source, privileges) ->
                path.add(
                    "%s has %s on %s"
                        .formatted(
                            SqlText.role(source.holder()),
                            Inspection.names(privileges),
                            source.object())));
    return path;
  }

  /** Revokes the grants that the permissions rest on. */
  public Remedy revoke() {
    return revoke((holder, remedy) -> remedy);
  }

  /** The same, for grants that may well be there for some work. */
  public Remedy revokeUnlessFor(String work) {
    return revoke((holder, remedy) -> remedy.meantFor(holder, work));
  }

  private Remedy revoke(BiFunction<String, Remedy, Remedy> caution) {
    List<Remedy> parts = new ArrayList<>();
    sources()
        .forEach(
            (source, privileges) -> {
              SecuredObject object = in.model.findObject(source.object()).orElseThrow();
              String holder = source.holder();
              Remedy revoke =
                  OpenGrants.to(holder::equals, in, object, List.copyOf(privileges)).revoke();
              parts.add(
                  holder.equals(object.owner())
                      ? Remedy.advice(
                          "Give " + source.object() + " another owner than " + SqlText.role(holder))
                      : revoke.proposals().isEmpty()
                          ? Remedy.advice("Review the members of " + SqlText.role(holder))
                          : caution.apply(holder, revoke));
            });
    return Remedy.all(parts);
  }

  private Map<Source, Set<Privilege>> sources() {
    Map<Source, Set<Privilege>> sources = new LinkedHashMap<>();
    for (Permission row : rows) {
      for (AccessPath path : in.model.paths(row)) {
        String holder = Workload.holder(path);
        if (in.logins.reports(holder) && !(byName && holder.equals(Snapshot.PUBLIC))) {
          ObjectId object = path.onColumn() ? row.object() : row.object().withoutColumn();
          sources
              .computeIfAbsent(new Source(holder, object), key -> new LinkedHashSet<>())
              .add(object.kind().findPrivilege(row.privilege()).orElseThrow());
        }
      }
    }
    return sources;
  }
}
