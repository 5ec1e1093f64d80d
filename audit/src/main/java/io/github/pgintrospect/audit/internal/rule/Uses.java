package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.AccessPath;
import io.github.pgintrospect.access.Blocker;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/**
 * Permissions on one object and its columns that cause a problem, with the words and the SQL for
 * them.
 *
 * @param byName whether to pass over what the roles have only as part of PUBLIC
 */
record Uses(Inspection in, List<Permission> rows, boolean byName) {
  private record Source(String holder, ObjectId object) {}

  /** The privilege of a row, which is a table's even if the row is about a column. */
  static TablePrivilege command(Permission row) {
    return TablePrivilege.valueOf(row.privilege());
  }

  static String holder(AccessPath path) {
    return path.source() == AccessPath.Source.PUBLIC ? Snapshot.PUBLIC : path.holder();
  }

  Uses where(Predicate<Permission> test) {
    return new Uses(in, rows.stream().filter(test).toList(), byName);
  }

  /** Keeps what can be used today. What lacks only CONNECT or USAGE is noted as dormant. */
  Uses usable() {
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

  boolean isEmpty() {
    return rows.isEmpty();
  }

  boolean has(Privilege privilege) {
    return rows.stream().anyMatch(row -> row.privilege().equals(privilege.sqlName()));
  }

  /** Just PUBLIC if that is among them. */
  List<String> roles() {
    List<String> roles = rows.stream().map(Permission::role).distinct().toList();
    return roles.contains(Snapshot.PUBLIC) ? List.of(Snapshot.PUBLIC) : roles;
  }

  /** The cause, and then a line for each grant or predefined role that the permissions rest on. */
  List<String> path(String cause) {
    return Remedy.join(List.of(cause), path());
  }

  List<String> path() {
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

  /** Revokes from strangers. A role that is trusted was granted its access for some work. */
  List<String> revoke() {
    Map<ObjectId, Revocation> ofStrangers = new LinkedHashMap<>();
    List<String> ofOthers = new ArrayList<>();
    sources()
        .forEach(
            (source, privileges) -> {
              SecuredObject object = in.model.findObject(source.object()).orElseThrow();
              String name = SqlText.role(source.holder());
              List<String> revoke = in.sql.revoke(source.holder(), privileges, source.object());
              if (source.holder().equals(object.owner())) {
                ofOthers.add("-- Give " + source.object() + " another owner than " + name);
              } else if (revoke.isEmpty()) {
                ofOthers.add("-- Review the members of " + name);
              } else if (in.logins.isStranger(source.holder())) {
                ofStrangers
                    .computeIfAbsent(source.object(), id -> new Revocation(in, object))
                    .from(source.holder(), privileges);
              } else {
                ofOthers.addAll(
                    Remedy.wouldStop("the work of " + name + " and its members there", revoke));
              }
            });
    return Remedy.join(
        ofStrangers.values().stream().flatMap(each -> each.sql().stream()).toList(), ofOthers);
  }

  private Map<Source, Set<Privilege>> sources() {
    Map<Source, Set<Privilege>> sources = new LinkedHashMap<>();
    for (Permission row : rows) {
      for (AccessPath path : in.model.paths(row)) {
        String holder = holder(path);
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
