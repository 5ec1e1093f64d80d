package io.github.pgintrospect.audit.internal.plan;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/**
 * The privileges that may be behind a role's work that takes an owner. The server shows no check
 * for such a command, so all that is known of it is its first words and the name after them.
 */
public final class OwnersWork {
  private static final Pattern MAINTENANCE =
      Pattern.compile("(?s)(VACUUM|ANALY[SZ]E|CLUSTER|REINDEX|REPACK|REFRESH|LOCK)\\b.*");

  private final Map<String, List<String>> commands = new TreeMap<>();

  private final Set<String> all = new LinkedHashSet<>();
  private final Map<ObjectId, Set<String>> onObjects = new HashMap<>();
  private final Map<ObjectKind, Set<String>> onKinds = new EnumMap<>(ObjectKind.class);

  /** Takes the observations of any roles, and heeds those of one. */
  public OwnersWork(String role, Collection<Observation> observations, AccessModel model) {
    for (Observation each : observations) {
      if (each instanceof Observation.OwnerWork work && work.role().equals(role)) {
        all.add(work.command());
      }
    }
    for (String command : all) {
      if (MAINTENANCE.matcher(command).matches()) {
        note(
            "MAINTAIN",
            ObjectKind.TABLE,
            command,
            model,
            id -> command.endsWith(" " + id) || command.endsWith(" " + SqlText.name(id.name())));
      } else if (command.matches("(?s)CREATE (SCHEMA|EXTENSION|PUBLICATION|SUBSCRIPTION)\\b.*")) {
        note("CREATE", ObjectKind.DATABASE, command, model, id -> false);
      } else if (command.matches("(?s)CREATE (OR REPLACE )?(CONSTRAINT )?TRIGGER\\b.*")) {
        note("TRIGGER", ObjectKind.TABLE, command, model, id -> false);
      } else if (command.matches("(?s)(CREATE|ALTER|IMPORT|SELECT)\\b.*")) {
        note(
            "CREATE",
            ObjectKind.SCHEMA,
            command,
            model,
            id -> command.startsWith("CREATE") && command.contains(" " + id + "."));
      }
      if (command.matches("(?s)(CREATE|ALTER) (\\w+ )?TABLE\\b.*")) {
        note("REFERENCES", ObjectKind.TABLE, command, model, id -> false);
      }
    }
  }

  /** A command that names none of the objects may concern each of them. */
  private void note(
      String privilege,
      ObjectKind kind,
      String command,
      AccessModel model,
      Predicate<ObjectId> isNamed) {
    List<ObjectId> named =
        model.snapshot().objects().stream()
            .map(SecuredObject::id)
            .filter(id -> id.kind() == kind && isNamed.test(id))
            .toList();
    named.forEach(id -> onObjects.computeIfAbsent(id, key -> new TreeSet<>()).add(privilege));
    if (named.isEmpty()) {
      onKinds.computeIfAbsent(kind, key -> new TreeSet<>()).add(privilege);
      commands.computeIfAbsent(privilege, key -> new ArrayList<>()).add(command);
    }
  }

  /** Returns the privileges on an object that the work may need. */
  public Set<String> mayNeed(ObjectId object) {
    Set<String> privileges = new TreeSet<>(onObjects.getOrDefault(object, Set.of()));
    privileges.addAll(onKinds.getOrDefault(object.withoutColumn().kind(), Set.of()));
    return privileges;
  }

  /** Whether it grants or revokes, which may rest on any privilege that it can pass on. */
  boolean grants() {
    return all.stream().anyMatch(command -> command.matches("(?s)(GRANT|REVOKE)\\b.*"));
  }

  /** Whether it may rest on more than privileges that come with a group: ownership, or a power. */
  public boolean mayRestOn(Set<String> groups, AccessModel model) {
    return !all.isEmpty()
        && (grants()
            || groups.stream()
                .anyMatch(group -> model.findRole(group).filter(RoleEntry::ordinary).isEmpty())
            || model.snapshot().objects().stream()
                .anyMatch(object -> groups.contains(object.owner()))
            || model.snapshot().memberships().stream()
                .anyMatch(each -> each.admin() && groups.contains(each.member())));
  }

  /** A sentence for each privilege that stays everywhere. */
  public List<String> remarks() {
    return commands.entrySet().stream()
        .map(
            each ->
                each.getKey()
                    + " stays wherever it is held, since this may need it: "
                    + Words.some(each.getValue(), 3))
        .toList();
  }
}
