package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.AccessPath;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/** Permissions on one table that cause a problem, with the words and the SQL for them. */
record Uses(Inspection in, List<Permission> rows) {
  Uses where(Predicate<Permission> test) {
    return new Uses(in, rows.stream().filter(test).toList());
  }

  boolean isEmpty() {
    return rows.isEmpty();
  }

  /** Just PUBLIC if that is among them. */
  List<String> roles() {
    List<String> roles = rows.stream().map(Permission::role).distinct().toList();
    return roles.contains(Snapshot.PUBLIC) ? List.of(Snapshot.PUBLIC) : roles;
  }

  /** The cause, and then a line for each grant or predefined role that the permissions rest on. */
  List<String> path(String cause) {
    List<String> path = new ArrayList<>(List.of(cause));
    sources()
        .forEach(
            (source, privileges) ->
                path.add(
                    "%s has %s on %s"
                        .formatted(
                            SqlText.role(source.holder()),
                            String.join(", ", privileges),
                            source.object())));
    return path;
  }

  List<String> revoke() {
    List<String> sql = new ArrayList<>();
    sources()
        .forEach(
            (source, privileges) -> {
              List<String> revoke =
                  in.sql.revoke(source.holder(), List.copyOf(privileges), source.object());
              sql.addAll(revoke);
              if (revoke.isEmpty()) {
                sql.add("-- Review the members of " + SqlText.name(source.holder()));
              }
            });
    return sql;
  }

  private record Source(String holder, ObjectId object) {}

  private Map<Source, Set<String>> sources() {
    Map<Source, Set<String>> sources = new LinkedHashMap<>();
    for (Permission row : rows) {
      for (AccessPath path : in.model.paths(row)) {
        String holder = path.source() == AccessPath.Source.PUBLIC ? Snapshot.PUBLIC : path.holder();
        if (in.logins.reports(holder)) {
          sources
              .computeIfAbsent(new Source(holder, row.object()), key -> new LinkedHashSet<>())
              .add(row.privilege());
        }
      }
    }
    return sources;
  }
}
