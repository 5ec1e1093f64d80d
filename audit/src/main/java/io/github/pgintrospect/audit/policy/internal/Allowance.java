package io.github.pgintrospect.audit.policy.internal;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.Entry;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.Link;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.Name;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.RoleBlock;
import io.github.pgintrospect.name.internal.Wildcard;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** What a policy gives one role, by its text alone. Neither the role nor the objects need exist. */
public record Allowance(PolicyDocument policy, String role) {
  /** Whether a line for the role, its groups or {@code public} gives a privilege on that object. */
  public boolean gives(String privilege, ObjectId id) {
    return isSuperuser()
        || policy.ignoredSchemas().stream().anyMatch(line -> isIn(line, id))
        || sources().stream()
            .flatMap(source -> words(source, id).stream())
            .anyMatch(word -> means(word, privilege, id.kind()));
  }

  /** Whether the policy lets {@code public} keep a privilege that it has. */
  public boolean leavesToPublic(String privilege, ObjectId id) {
    Optional<RoleBlock> block = block(Snapshot.PUBLIC);
    return !covers(id)
        || (block.isEmpty() && isIgnored(Snapshot.PUBLIC))
        || (block.filter(each -> each.sections().containsKey(Section.of(id.kind()))).isEmpty()
            && id.kind()
                .findPrivilege(privilege)
                .filter(known -> Section.isBuiltIn(Snapshot.PUBLIC, known, id))
                .isPresent());
  }

  /** Whether a policy can speak of an object. It cannot of the system's. */
  public static boolean covers(ObjectId id) {
    String schema = String.valueOf(PolicyObjects.schemaOf(id));
    return !schema.startsWith("pg_") && !schema.equals("information_schema");
  }

  public boolean isListed() {
    return block(role).isPresent();
  }

  /** Returns its groups of which the policy says nothing, such as {@code pg_read_all_data}. */
  public List<String> unlistedGroups() {
    return sources().stream()
        .filter(name -> !name.equals(role) && !name.equals(Snapshot.PUBLIC))
        .filter(name -> block(name).isEmpty() && (name.startsWith("pg_") || isIgnored(name)))
        .toList();
  }

  public boolean maySet(String target) {
    return isSuperuser() || reachable(List.of(Link.MEMBER_OF, Link.CAN_SET_ROLE)).contains(target);
  }

  /** Whether it is a superuser, or may own or create something. */
  public boolean mayOwn() {
    return isSuperuser()
        || sources().stream()
            .flatMap(source -> block(source).stream())
            .flatMap(block -> block.sections().values().stream())
            .flatMap(List::stream)
            .flatMap(line -> line.words().stream())
            .anyMatch(word -> word.text().matches("OWNER|CREATE.*"));
  }

  /** Returns the columns of a table that have a line. */
  public List<ObjectId> columns(ObjectId table) {
    return sources().stream()
        .flatMap(source -> lines(source, Section.COLUMNS))
        .filter(line -> table.kind() == ObjectKind.TABLE && line.pattern().matches(table))
        .map(line -> table.withColumn(Objects.requireNonNull(line.pattern().exact(2))))
        .toList();
  }

  /** Returns the words of a role's most specific lines about an object. */
  List<String> words(String source, ObjectId id) {
    List<Entry> lines =
        lines(source, Section.of(id.kind()))
            .filter(line -> line.pattern().matches(id))
            .filter(line -> id.column() == null || id.column().equals(line.pattern().exact(2)))
            .toList();
    int highest = lines.stream().mapToInt(line -> line.pattern().specificity()).max().orElse(0);
    return lines.stream()
        .filter(line -> line.pattern().specificity() == highest)
        .flatMap(line -> line.words().stream())
        .map(Name::text)
        .distinct()
        .toList();
  }

  Stream<Entry> lines(String source, Section section) {
    return block(source).stream()
        .flatMap(block -> block.sections().getOrDefault(section, List.of()).stream());
  }

  /** Throws IllegalArgumentException with the line of a word that is no privilege. */
  public void requireKnownPrivileges() {
    for (String source : sources()) {
      for (Section section : Section.values()) {
        for (Name word : lines(source, section).flatMap(line -> line.words().stream()).toList()) {
          if (section.kind().privileges().stream()
              .map(Privilege::sqlName)
              .noneMatch(privilege -> means(word.text(), privilege, section.kind()))) {
            throw new IllegalArgumentException(
                policy.message(
                    word.line(), "\"" + word.text() + "\" is no privilege on " + section.key()));
          }
        }
      }
    }
  }

  private static boolean means(String word, String privilege, ObjectKind kind) {
    String name = word.replace(Wanted.WITH_GRANT_OPTION, "");
    return List.of(Wanted.ALL, "ALL PRIVILEGES", Wanted.OWNER).contains(name)
        ? kind.findPrivilege(privilege).isPresent()
        : kind.findPrivilege(name).filter(found -> found.sqlName().equals(privilege)).isPresent();
  }

  private static boolean isIn(Entry schemas, ObjectId id) {
    String schema = PolicyObjects.schemaOf(id);
    return schema != null && schemas.pattern().matches(ObjectId.of(ObjectKind.SCHEMA, schema));
  }

  private boolean isSuperuser() {
    return block(role).filter(RoleBlock::superuser).isPresent();
  }

  private boolean isIgnored(String name) {
    return policy.ignoredRoles().stream().anyMatch(each -> Wildcard.of(each.text()).matches(name));
  }

  /** Returns the role, the groups that it inherits from, and {@code public}. */
  public Set<String> sources() {
    Set<String> sources = reachable(List.of(Link.MEMBER_OF));
    sources.add(Snapshot.PUBLIC);
    return sources;
  }

  private Set<String> reachable(List<Link> links) {
    Set<String> found = new LinkedHashSet<>(List.of(role));
    List<String> open = new ArrayList<>(found);
    while (!open.isEmpty()) {
      block(open.remove(0)).stream()
          .flatMap(
              block ->
                  links.stream()
                      .flatMap(link -> block.links().getOrDefault(link, List.of()).stream()))
          .map(Name::text)
          .filter(found::add)
          .forEach(open::add);
    }
    return found;
  }

  private Optional<RoleBlock> block(String name) {
    return policy.roles().stream()
        .filter(
            block ->
                name.equals(Snapshot.PUBLIC)
                    ? block.name().text().equalsIgnoreCase(name)
                    : block.name().text().equals(name))
        .findFirst();
  }
}
