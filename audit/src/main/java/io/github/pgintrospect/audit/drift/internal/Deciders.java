package io.github.pgintrospect.audit.drift.internal;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Clause;
import io.github.pgintrospect.access.Definition;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RelationStructure;
import io.github.pgintrospect.access.RoutineBehavior;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.Use;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The routines that decide access: definers, those that a policy, view or trigger runs, and all
 * that these call. Any other runs with its caller's rights and for its caller, so its body is no
 * drift.
 */
final class Deciders {
  private final Map<ObjectId, String> reasons = new HashMap<>();
  private boolean mayBeMore;

  Deciders(AccessFilter filter, AccessModel... sides) {
    for (AccessModel side : sides) {
      Map<ObjectId, String> found = roots(side, filter);
      List<ObjectId> queue = new ArrayList<>(found.keySet());
      for (int i = 0; i < queue.size(); i++) {
        SecuredObject caller = side.findObject(queue.get(i)).orElse(null);
        if (caller == null || caller.system() || caller.routine() == null) {
          continue;
        }
        RoutineBehavior body = caller.routine().behavior();
        mayBeMore |= caller.extension() == null && (body == null || !body.unfollowed().isEmpty());
        for (Use use : body == null ? List.<Use>of() : body.uses()) {
          if (runs(use) && found.putIfAbsent(use.object(), caller.id() + " calls it") == null) {
            queue.add(use.object());
          }
        }
      }
      reasons.putAll(found);
    }
  }

  private Map<ObjectId, String> roots(AccessModel side, AccessFilter filter) {
    Map<ObjectId, String> found = new LinkedHashMap<>();
    for (SecuredObject object : side.snapshot().objects()) {
      RelationStructure structure =
          object.relation() == null ? null : object.relation().structure();
      if (!filter.includes(object)) {
        continue;
      }
      if (object.routine() != null && object.routine().securityDefiner()) {
        found.putIfAbsent(object.id(), "it is SECURITY DEFINER");
      } else if (structure != null && structure.behavior() != null) {
        structure.behavior().clauses().forEach(clause -> add(found, object.id(), clause));
      }
    }
    for (Definition each :
        Objects.requireNonNullElse(side.snapshot().definitions(), List.<Definition>of())) {
      if (each.kind() == Definition.Kind.EVENT_TRIGGER
          && each.object() != null
          && filter.includes(each.object())) {
        found.putIfAbsent(each.object(), "event trigger " + SqlText.name(each.name()) + " runs it");
      }
    }
    return found;
  }

  private void add(Map<ObjectId, String> found, ObjectId relation, Clause clause) {
    mayBeMore |= clause.kind() == Clause.Kind.RULE;
    for (Use use : clause.uses()) {
      String user = runs(use) ? user(clause) : null;
      if (user != null) {
        found.putIfAbsent(use.object(), user + relation + " runs it");
      }
    }
  }

  private static @Nullable String user(Clause clause) {
    return switch (clause.kind()) {
      case POLICY_USING, POLICY_CHECK -> "policy " + SqlText.name(clause.name()) + " on ";
      case TRIGGER -> "trigger " + SqlText.name(clause.name()) + " on ";
      case QUERY, FILTER, OUTPUT -> "";
      case DEFAULT, DOMAIN, INNER_DOMAIN, GENERATED, CHECK, INDEX, RULE, SOURCE -> null;
    };
  }

  private static boolean runs(Use use) {
    return use.action() == Use.Action.CALL || use.action() == Use.Action.RUN;
  }

  /** Says why a routine decides access, or returns null if it is not known to. */
  @Nullable String reason(ObjectId routine) {
    return reasons.get(routine);
  }

  /** Whether one of them, or a rule, may call routines that could not be made out. */
  boolean mayBeMore() {
    return mayBeMore;
  }
}
