package io.github.pgintrospect.access.internal.trace;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.MembershipEntry;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.RoleExplanation;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.Attribute;
import io.github.pgintrospect.access.internal.change.Change;
import io.github.pgintrospect.access.internal.change.GrantRole;
import io.github.pgintrospect.access.internal.change.SetAttribute;
import io.github.pgintrospect.access.internal.model.RoleGraph;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.role.RoleRight;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** What one role may do with another: the answers of {@code pg_has_role}, with their reasons. */
public record RoleRights(Relations relations) {
  private AccessModel model() {
    return relations.model();
  }

  private boolean hasOptions() {
    return Feature.MEMBERSHIP_OPTIONS.isIn(model().snapshot().serverMajor());
  }

  public RoleExplanation why(String role, RoleRight right, String target) {
    List<String> reasons = reasons(role, right, target);
    List<String> notes = new ArrayList<>();
    List<String> sql = new ArrayList<>();
    if (right == RoleRight.ADMIN && relations.isSuperuser(target) && !relations.isSuperuser(role)) {
      notes.add("Only a superuser can grant a superuser role.");
    } else if (reasons.isEmpty() && target.equals("pg_database_owner")) {
      notes.add("The only member of pg_database_owner is the owner of the database.");
    } else if (reasons.isEmpty() && memberships(target).containsKey(role)) {
      notes.add("A role cannot be granted to itself, or to a role that it is a member of.");
    } else if (reasons.isEmpty()) {
      grant(role, right, target).forEach(change -> sql.addAll(change.sql(model())));
      if (memberships(role).containsKey(target)) {
        notes.add(
            "It is a member, but its membership lacks that option."
                + (hasOptions() && right != RoleRight.ADMIN
                    ? " A role that creates another gets only ADMIN on it."
                    : ""));
      }
      List<String> able =
          who(RoleRight.ADMIN, target).stream()
              .map(RoleExplanation::role)
              .filter(name -> !relations.isSuperuser(name))
              .toList();
      notes.add(new Advice(relations).whoCanRun("the fix", able));
    }
    return new RoleExplanation(role, right, target, !reasons.isEmpty(), reasons, sql, notes);
  }

  /** Gives the one option, and leaves the others off unless the role has them already. */
  private List<Change> grant(String role, RoleRight right, String target) {
    Boolean admin = right == RoleRight.ADMIN ? true : null;
    if (hasOptions()) {
      return List.of(
          new GrantRole(
              role,
              target,
              admin,
              option(role, RoleRight.USAGE, right, target),
              option(role, RoleRight.SET, right, target)));
    }
    List<Change> changes = new ArrayList<>();
    if (right == RoleRight.USAGE && !model().findRole(role).orElseThrow().inherit()) {
      changes.add(new SetAttribute(role, Attribute.INHERIT, true));
    }
    boolean reached =
        right == RoleRight.USAGE
            && model().snapshot().memberships().stream()
                .anyMatch(
                    entry ->
                        entry.member().equals(role) && relations.inherits(entry.role(), target));
    if (!reached) {
      changes.add(new GrantRole(role, target, admin, null, null));
    }
    return changes;
  }

  private @Nullable Boolean option(String role, RoleRight option, RoleRight wanted, String target) {
    return option == wanted
        ? Boolean.TRUE
        : reasons(role, option, target).isEmpty() ? Boolean.FALSE : null;
  }

  public List<RoleExplanation> who(RoleRight right, String target) {
    return model().snapshot().roles().stream()
        .map(
            role ->
                new RoleExplanation(
                    role.name(),
                    right,
                    target,
                    true,
                    reasons(role.name(), right, target),
                    List.of(),
                    List.of()))
        .filter(answer -> !answer.reasons().isEmpty())
        .toList();
  }

  private List<String> reasons(String role, RoleRight right, String target) {
    List<String> reasons = new ArrayList<>();
    if (relations.isSuperuser(role)) {
      reasons.add("superuser");
    }
    if (right == RoleRight.ADMIN) {
      return target.equals("pg_database_owner")
          ? List.of()
          : relations.isSuperuser(target) ? reasons : admin(role, target, reasons);
    }
    Map<String, List<String>> reached =
        right == RoleRight.MEMBER
            ? memberships(role)
            : right == RoleRight.SET ? model().settableRoles(role) : model().inheritedRoles(role);
    List<String> chain = role.equals(target) ? List.of(role) : reached.get(target);
    if (chain != null) {
      reasons.add(chain.size() == 1 ? "it is that role" : words(chain));
    }
    return reasons;
  }

  /** Before 16 any member of a role with the option may use it; from 16, only one that inherits. */
  private List<String> admin(String role, String target, List<String> reasons) {
    Map<String, List<String>> usable =
        hasOptions() ? model().inheritedRoles(role) : memberships(role);
    for (MembershipEntry entry : model().snapshot().memberships()) {
      List<String> chain = entry.member().equals(role) ? List.of(role) : usable.get(entry.member());
      if (entry.admin() && entry.role().equals(target) && chain != null) {
        reasons.add(
            (chain.size() == 1 ? "" : words(chain) + ": ")
                + "ADMIN OPTION"
                + (entry.grantor() == null ? "" : ", granted by " + SqlText.name(entry.grantor())));
      }
    }
    if (!hasOptions() && model().findRole(role).filter(RoleEntry::createRole).isPresent()) {
      reasons.add("CREATEROLE, which before PostgreSQL 16 may grant any role but a superuser");
    }
    return reasons;
  }

  private static String words(List<String> chain) {
    return chain.stream()
        .skip(1)
        .map(SqlText::name)
        .collect(Collectors.joining(" > ", "member of ", ""));
  }

  /** The roles of which one is a member, whatever the options, each with the shortest chain. */
  private Map<String, List<String>> memberships(String role) {
    return RoleGraph.walk(relations.memberships(), role);
  }
}
