package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import java.util.Collection;
import java.util.List;
import java.util.stream.Collectors;

/** The phrases that findings share. */
final class Words {
  private static final int FEW = 3;

  private Words() {}

  /** Gives "a", "a and b", or "a, b, c and 7 more". */
  static String few(List<String> items) {
    int shown = Math.min(items.size() - 1, FEW);
    if (shown <= 0) {
      return String.join("", items);
    }
    int rest = items.size() - shown;
    return String.join(", ", items.subList(0, shown))
        + " and "
        + (rest == 1 ? items.get(shown) : rest + " more");
  }

  /** Names roles, or just PUBLIC if that is among them. */
  static String roles(Collection<String> roles) {
    return roles.contains(Snapshot.PUBLIC)
        ? "PUBLIC"
        : few(roles.stream().map(SqlText::name).toList());
  }

  static String grant(AclEntry entry, List<String> privileges, ObjectId object) {
    return String.join(", ", privileges)
        + " on "
        + object
        + " granted to "
        + SqlText.role(entry.grantee())
        + " by "
        + SqlText.name(entry.grantor());
  }

  /** Gives the value for SET search_path. */
  static String searchPath(Collection<String> schemas) {
    return schemas.isEmpty()
        ? "''"
        : schemas.stream().map(SqlText::name).collect(Collectors.joining(", "));
  }
}
