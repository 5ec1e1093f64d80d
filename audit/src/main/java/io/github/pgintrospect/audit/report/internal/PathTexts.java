package io.github.pgintrospect.audit.report.internal;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.AccessPath;
import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Puts the paths of a stream of permissions into words. Objects with the same owner and grants have
 * the same rows in the same order, and a large database has few such sets, so each is worded once.
 */
final class PathTexts {
  private static final int MOST_KEPT = 200_000;

  private record Grants(ObjectKind kind, String owner, List<AclEntry> acl) {}

  private final AccessModel model;
  private final Map<Grants, List<String>> known = new HashMap<>();
  private int kept;
  private @Nullable ObjectId object;
  private List<String> texts = new ArrayList<>();
  private int row;

  PathTexts(AccessModel model) {
    this.model = model;
  }

  /** Takes every row of {@link AccessModel#permissions(AccessFilter)}, in order. */
  String next(Permission permission) {
    if (!permission.object().equals(object)) {
      object = permission.object();
      texts = textsOf(model.findObject(object).orElseThrow());
      row = 0;
    }
    if (row == texts.size()) {
      texts.add(
          model.paths(permission).stream()
              .map(AccessPath::toString)
              .collect(Collectors.joining("; ")));
      kept++;
    }
    return texts.get(row++);
  }

  private List<String> textsOf(SecuredObject next) {
    if (kept > MOST_KEPT) {
      known.clear();
      kept = 0;
    }
    // A column also depends on its table, and a system catalog has rules of its own.
    return next.id().column() != null || next.system()
        ? new ArrayList<>()
        : known.computeIfAbsent(
            new Grants(next.id().kind(), next.owner(), next.acl()), any -> new ArrayList<>());
  }
}
