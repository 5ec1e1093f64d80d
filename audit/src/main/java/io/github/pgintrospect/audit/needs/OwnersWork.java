package io.github.pgintrospect.audit.needs;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;

/**
 * The privileges that may be behind a role's work that takes an owner. The server shows no check
 * for such a command, so all that is known of it is its first words and the name after them.
 */
final class OwnersWork {
  private static final Pattern MAINTENANCE =
      Pattern.compile("(?s)(VACUUM|ANALY[SZ]E|CLUSTER|REINDEX|REPACK|REFRESH|LOCK)\\b.*");

  private final Map<String, List<String>> commands = new TreeMap<>();

  /** The tables that are maintained by name. */
  private final Set<ObjectId> maintained = new HashSet<>();

  OwnersWork(Collection<String> work, AccessModel model) {
    for (String command : work) {
      if (MAINTENANCE.matcher(command).matches()) {
        List<ObjectId> named =
            model.snapshot().objects().stream()
                .map(SecuredObject::id)
                .filter(
                    id ->
                        id.kind() == ObjectKind.TABLE
                            && (command.endsWith(" " + id)
                                || command.endsWith(" " + SqlText.name(id.name()))))
                .toList();
        maintained.addAll(named);
        note(named.isEmpty(), "MAINTAIN", command);
      }
      note(
          command.matches("(?s)CREATE (OR REPLACE )?(CONSTRAINT )?TRIGGER\\b.*"),
          "TRIGGER",
          command);
      note(command.matches("(?s)(CREATE|ALTER) (\\w+ )?TABLE\\b.*"), "REFERENCES", command);
      note(command.matches("(?s)(CREATE|ALTER|IMPORT|SELECT)\\b.*"), "CREATE", command);
    }
  }

  private void note(boolean mayNeed, String privilege, String command) {
    if (mayNeed) {
      commands.computeIfAbsent(privilege, key -> new ArrayList<>()).add(command);
    }
  }

  boolean mayNeed(String privilege, ObjectId object) {
    return commands.containsKey(privilege)
        || (privilege.equals("MAINTAIN") && maintained.contains(object));
  }

  /** A sentence for each privilege that stays everywhere. */
  List<String> remarks() {
    return commands.entrySet().stream()
        .map(
            each ->
                each.getKey()
                    + " stays wherever it is held, since this may need it: "
                    + Words.some(each.getValue(), 3))
        .toList();
  }
}
