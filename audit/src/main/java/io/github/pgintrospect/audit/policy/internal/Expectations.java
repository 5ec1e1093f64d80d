package io.github.pgintrospect.audit.policy.internal;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.Entry;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.Link;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.Name;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.RoleBlock;
import io.github.pgintrospect.name.internal.Wildcard;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** A policy with its names, patterns and {@code ALL} resolved against one database. */
final class Expectations {
  private final AccessModel model;
  private final PolicyObjects objects;
  private final Map<String, RoleBlock> blocks = new HashMap<>();
  private final Map<ObjectId, Map<String, Wanted>> wanted = new HashMap<>();
  private final Map<String, Set<String>> sources = new HashMap<>();
  private final Set<String> ignoredRoles = new HashSet<>();
  private final Set<String> ignoredSchemas = new HashSet<>();
  private final List<Name> problems = new ArrayList<>();

  /** Throws IllegalArgumentException with a line for each thing that the database lacks. */
  Expectations(PolicyDocument policy, AccessModel model, PolicyObjects objects) {
    this.model = model;
    this.objects = objects;
    policy.roles().forEach(this::addRole);
    policy.ignoredRoles().forEach(this::ignoreRoles);
    for (Entry schema : policy.ignoredSchemas()) {
      matching(Section.SCHEMAS, schema).forEach(id -> ignoredSchemas.add(id.name()));
    }
    if (!problems.isEmpty()) {
      throw new IllegalArgumentException(
          problems.stream()
              .distinct()
              .sorted(Comparator.comparingInt(Name::line))
              .map(problem -> policy.message(problem.line(), problem.text()))
              .collect(Collectors.joining("\n")));
    }
  }

  private void addRole(RoleBlock block) {
    Name name = block.name();
    boolean everyone =
        name.text().equalsIgnoreCase(Snapshot.PUBLIC) && model.findRole(name.text()).isEmpty();
    String role = everyone ? Snapshot.PUBLIC : name.text();
    if (blocks.put(role, block) != null) {
      problems.add(new Name("duplicate key: public is listed twice", name.line()));
    }
    List<Name> groups = block.links().values().stream().flatMap(List::stream).toList();
    if (!everyone) {
      requireRole(name);
    } else if (block.superuser() || !groups.isEmpty()) {
      problems.add(new Name("public cannot be a superuser or a member", name.line()));
    }
    groups.forEach(this::requireRole);
    block.sections().forEach((section, lines) -> lines.forEach(line -> add(role, section, line)));
  }

  private void requireRole(Name role) {
    if (model.findRole(role.text()).isEmpty()) {
      problems.add(new Name("there is no role \"" + role.text() + "\"", role.line()));
    }
  }

  private void ignoreRoles(Name pattern) {
    List<String> roles = new ArrayList<>(List.of(Snapshot.PUBLIC));
    model.snapshot().roles().forEach(role -> roles.add(role.name()));
    List<String> found = roles.stream().filter(Wildcard.of(pattern.text())::matches).toList();
    if (found.isEmpty()) {
      problems.add(new Name("no role matches " + pattern.text(), pattern.line()));
    }
    ignoredRoles.addAll(found);
  }

  private List<ObjectId> matching(Section section, Entry entry) {
    List<ObjectId> found = objects.matching(section, entry.pattern());
    if (found.isEmpty()) {
      String kind = section == Section.COLUMNS ? "table" : Words.of(section.kind());
      problems.add(new Name("no " + kind + " matches " + entry.name().text(), entry.name().line()));
    }
    return found;
  }

  private void add(String role, Section section, Entry entry) {
    Set<String> held = new HashSet<>();
    Set<String> grantable = new HashSet<>();
    boolean owner = false;
    for (Name word : entry.words()) {
      boolean option = word.text().endsWith(Wanted.WITH_GRANT_OPTION);
      if (word.text().equals(Wanted.OWNER) && section.hasOwner()) {
        owner = true;
      } else {
        List<String> named = privileges(section.kind(), word);
        held.addAll(named);
        grantable.addAll(option ? named : List.of());
      }
      if (role.equals(Snapshot.PUBLIC) && (owner || option)) {
        problems.add(new Name("public cannot own or grant anything", word.line()));
      }
    }
    Wanted wish = new Wanted(held, grantable, owner, entry.pattern().specificity());
    for (ObjectId id : matching(section, entry)) {
      wanted.computeIfAbsent(id, key -> new TreeMap<>()).merge(role, wish, Wanted::merge);
    }
  }

  private List<String> privileges(ObjectKind kind, Name word) {
    List<String> known = model.privileges(kind);
    String name = word.text().replace(Wanted.WITH_GRANT_OPTION, "");
    if (name.equals(Wanted.ALL) || name.equals("ALL PRIVILEGES")) {
      return known;
    }
    name = kind.findPrivilege(name).map(Privilege::sqlName).orElse(name);
    if (!known.contains(name)) {
      problems.add(
          new Name(
              "\"%s\" is not a %s privilege on PostgreSQL %s; expected one of ALL, %s"
                  .formatted(
                      name,
                      Words.of(kind),
                      model.snapshot().serverMajor(),
                      String.join(", ", known)),
              word.line()));
    }
    return List.of(name);
  }

  /** Every object that some line of the policy matches. */
  Set<ObjectId> mentioned() {
    return wanted.keySet();
  }

  /** What the roles' own lines say of an object. */
  Map<String, Wanted> of(ObjectId id) {
    return wanted.getOrDefault(id, Map.of());
  }

  boolean says(String role, String privilege, ObjectId id, boolean option) {
    return of(id).getOrDefault(role, Wanted.NOTHING).gives(privilege, option)
        || (id.column() != null && says(role, privilege, id.withoutColumn(), option));
  }

  /** Whether PostgreSQL gives this out of the box, and the policy is silent on its kind. */
  boolean tolerates(String role, String privilege, ObjectId id) {
    RoleBlock block = blocks.get(role);
    return (block == null || !block.sections().containsKey(Section.of(id.kind())))
        && Section.isBuiltIn(role, privilege, id);
  }

  boolean isSuperuser(String role) {
    RoleBlock block = blocks.get(role);
    return (block != null && block.superuser()) || objects.isFirstSuperuser(role);
  }

  /** Whether the policy takes the role as it is. */
  boolean isExempt(String role) {
    return isSuperuser(role) || (ignoredRoles.contains(role) && !blocks.containsKey(role));
  }

  /** Whether what a role has now is what it will have, so that the model can be asked. */
  boolean isSettled(String role) {
    RoleEntry entry = model.findRole(role).orElse(null);
    return entry == null
        ? isExempt(role)
        : !entry.superuser() && (entry.predefined() || isExempt(role));
  }

  boolean isIgnored(ObjectId id) {
    return ignoredSchemas.contains(PolicyObjects.schemaOf(id));
  }

  List<String> groups(String role, Link link) {
    RoleBlock block = blocks.get(role);
    return block == null
        ? List.of()
        : block.links().getOrDefault(link, List.of()).stream().map(Name::text).toList();
  }

  /** The role itself, {@code public}, and every role that the policy has it inherit from. */
  Set<String> sources(String role) {
    return sources.computeIfAbsent(
        role,
        start -> {
          Set<String> found = new LinkedHashSet<>(List.of(start, Snapshot.PUBLIC));
          List<String> open = new ArrayList<>(List.of(start));
          while (!open.isEmpty()) {
            groups(open.remove(0), Link.MEMBER_OF).stream().filter(found::add).forEach(open::add);
          }
          return found;
        });
  }
}
