package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Audit;
import java.util.Collection;
import java.util.List;
import java.util.stream.Stream;

/** Decides which roles stand for strangers. */
public final class Untrusted {
  private Untrusted() {}

  /** Returns, in order, those of the named roles and of the default ones that exist. */
  public static List<String> in(AccessModel model, Collection<String> named) {
    return Stream.concat(named.stream(), Audit.UNTRUSTED_BY_DEFAULT.stream())
        .filter(role -> model.findRole(role).isPresent())
        .distinct()
        .sorted()
        .toList();
  }

  /** Keeps a misspelt name from giving a clean report. One model that has the role is enough. */
  public static void requireIn(Collection<String> named, AccessModel... models) {
    for (String role : named) {
      if (!role.equals(Snapshot.PUBLIC)
          && Stream.of(models).allMatch(model -> model.findRole(role).isEmpty())) {
        String hint =
            models[0].snapshot().roles().stream()
                .map(RoleEntry::name)
                .filter(role::equalsIgnoreCase)
                .map(name -> "; did you mean " + SqlText.name(name) + "?")
                .findFirst()
                .orElse("");
        throw new IllegalArgumentException(
            "The untrusted role " + SqlText.name(role) + " does not exist" + hint);
      }
    }
  }
}
