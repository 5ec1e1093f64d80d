package io.github.pgintrospect.audit.policy.internal;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.internal.change.Attribute;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.Attributes;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.DefaultGrant;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.DefaultsBlock;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.Entry;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.Guard;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.Link;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.Name;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.RoleBlock;
import io.github.pgintrospect.internal.query.Feature;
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
import java.util.Objects;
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
  private final Map<String, Set<Attribute>> attributes = new HashMap<>();
  private final Map<ObjectId, Guard> guards = new TreeMap<>();
  private final Map<FutureObjects, Map<String, Wanted>> defaults = new HashMap<>();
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
    policy.untrusted().forEach(this::requireRole);
    // The most specific line comes last, and so decides.
    policy.attributes().stream()
        .sorted(Comparator.comparingInt(line -> specificity(line.roles().text())))
        .forEach(this::addAttributes);
    policy.rowSecurity().stream()
        .sorted(
            Comparator.comparingInt((Guard line) -> line.tables().pattern().specificity())
                .thenComparing(Guard::level))
        .forEach(this::addGuard);
    Objects.requireNonNullElse(policy.defaults(), List.<DefaultsBlock>of())
        .forEach(this::addDefaults);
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
    String role = grantee(name);
    if (blocks.put(role, block) != null) {
      problems.add(new Name("duplicate key: public is listed twice", name.line()));
    }
    List<Name> groups = block.links().values().stream().flatMap(List::stream).toList();
    if (role.equals(Snapshot.PUBLIC) && (block.superuser() || !groups.isEmpty())) {
      problems.add(new Name("public cannot be a superuser or a member", name.line()));
    }
    groups.forEach(this::requireRole);
    block.sections().forEach((section, lines) -> lines.forEach(line -> add(role, section, line)));
  }

  private String grantee(Name name) {
    if (name.text().equalsIgnoreCase(Snapshot.PUBLIC) && model.findRole(name.text()).isEmpty()) {
      return Snapshot.PUBLIC;
    }
    requireRole(name);
    return name.text();
  }

  private int specificity(String roles) {
    return model.findRole(roles).isPresent() ? Integer.MAX_VALUE : roles.replace("*", "").length();
  }

  /** A wildcard passes over the roles that the policy takes as they are. */
  private void addAttributes(Attributes line) {
    String text = line.roles().text();
    Wildcard pattern = Wildcard.of(text);
    List<RoleEntry> found =
        model
            .findRole(text)
            .map(List::of)
            .orElseGet(
                () ->
                    model.snapshot().roles().stream()
                        .filter(role -> pattern.matches(role.name()))
                        .toList());
    if (found.stream().allMatch(RoleEntry::predefined)) {
      problems.add(new Name("no role that can be altered matches " + text, line.roles().line()));
    }
    for (RoleEntry role : found) {
      if (!role.predefined() && (role.name().equals(text) || !isExempt(role.name()))) {
        attributes.put(role.name(), line.held());
      }
    }
  }

  private void addGuard(Guard line) {
    Name name = line.tables().name();
    List<ObjectId> found = matching(Section.TABLES, line.tables());
    List<ObjectId> tables = found.stream().filter(id -> objects.table(id).isPresent()).toList();
    if (tables.isEmpty() && !found.isEmpty()) {
      problems.add(
          new Name("only a table has row security, and none matches " + name.text(), name.line()));
    }
    tables.forEach(id -> guards.put(id, line));
  }

  private void addDefaults(DefaultsBlock block) {
    requireRole(block.creator());
    String creator = block.creator().text();
    Entry schemas = block.schema();
    List<ObjectId> places = schemas == null ? List.of() : matching(Section.SCHEMAS, schemas);
    for (DefaultGrant line : block.grants()) {
      ObjectKind kind = line.section().kind();
      String role = grantee(line.grantee());
      Wanted wish =
          wish(
              role,
              kind,
              line.words(),
              false,
              schemas == null ? 0 : schemas.pattern().specificity());
      if (kind == ObjectKind.LARGE_OBJECT
          && !Feature.LARGE_OBJECT_PRIVILEGES.isIn(model.snapshot().serverMajor())) {
        problems.add(
            new Name(
                "default privileges on large objects need PostgreSQL 18", line.grantee().line()));
      }
      List<FutureObjects> targets =
          schemas == null
              ? List.of(new FutureObjects(creator, null, kind))
              : places.stream().map(id -> new FutureObjects(creator, id.name(), kind)).toList();
      for (FutureObjects target : targets) {
        defaults.computeIfAbsent(target, key -> new TreeMap<>()).merge(role, wish, Wanted::merge);
      }
    }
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
    Wanted wish =
        wish(
            role, section.kind(), entry.words(), section.hasOwner(), entry.pattern().specificity());
    for (ObjectId id : matching(section, entry)) {
      wanted.computeIfAbsent(id, key -> new TreeMap<>()).merge(role, wish, Wanted::merge);
    }
  }

  private Wanted wish(
      String role, ObjectKind kind, List<Name> words, boolean ownable, int specificity) {
    Set<Privilege> held = new HashSet<>();
    Set<Privilege> grantable = new HashSet<>();
    boolean owner = false;
    for (Name word : words) {
      boolean option = word.text().endsWith(Wanted.WITH_GRANT_OPTION);
      if (word.text().equals(Wanted.OWNER) && ownable) {
        owner = true;
      } else {
        List<Privilege> named = privileges(kind, word);
        held.addAll(named);
        grantable.addAll(option ? named : List.of());
      }
      if (role.equals(Snapshot.PUBLIC) && (owner || option)) {
        problems.add(new Name("public cannot own or grant anything", word.line()));
      }
    }
    return new Wanted(held, grantable, owner, specificity);
  }

  private List<Privilege> privileges(ObjectKind kind, Name word) {
    List<Privilege> known = objects.privileges(kind);
    String name = word.text().replace(Wanted.WITH_GRANT_OPTION, "");
    if (name.equals(Wanted.ALL) || name.equals("ALL PRIVILEGES")) {
      return known;
    }
    String spelt = kind.findPrivilege(name).map(Privilege::sqlName).orElse(name);
    List<Privilege> found = known.stream().filter(each -> each.sqlName().equals(spelt)).toList();
    if (found.isEmpty()) {
      problems.add(
          new Name(
              "\"%s\" is not a %s privilege on PostgreSQL %s; expected one of ALL, %s"
                  .formatted(
                      name, Words.of(kind), model.snapshot().serverMajor(), Wanted.list(known)),
              word.line()));
    }
    return found;
  }

  /** Every object that some line of the policy matches. */
  Set<ObjectId> mentioned() {
    return wanted.keySet();
  }

  /** What the roles' own lines say of an object. */
  Map<String, Wanted> of(ObjectId id) {
    return wanted.getOrDefault(id, Map.of());
  }

  boolean says(String role, Privilege privilege, ObjectId id, boolean option) {
    return of(id).getOrDefault(role, Wanted.NOTHING).gives(privilege, option)
        || (id.column() != null && says(role, onTable(privilege), id.withoutColumn(), option));
  }

  /**
   * Whether the script sees to it. What PUBLIC has out of the box is only ever allowed, and so is
   * what an owner's line does not list.
   */
  boolean demands(String role, Privilege privilege, ObjectId id, boolean option) {
    return (of(id).getOrDefault(role, Wanted.NOTHING).lists(privilege, option)
            && !(role.equals(Snapshot.PUBLIC) && Section.isBuiltIn(role, privilege, id)))
        || (id.column() != null && demands(role, onTable(privilege), id.withoutColumn(), option));
  }

  static Privilege onTable(Privilege ofColumn) {
    return PolicyObjects.privilege(ObjectKind.TABLE, ofColumn.sqlName());
  }

  PolicyObjects objects() {
    return objects;
  }

  /** The attributes that a role has once the script has run. */
  Set<Attribute> attributes(RoleEntry role) {
    return attributes.getOrDefault(role.name(), PolicyDocument.attributesOf(role));
  }

  Map<ObjectId, Guard> guards() {
    return guards;
  }

  Map<FutureObjects, Map<String, Wanted>> defaults() {
    return defaults;
  }

  /** Whether PostgreSQL gives this out of the box, and the policy is silent on its kind. */
  boolean tolerates(String role, Privilege privilege, ObjectId id) {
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
