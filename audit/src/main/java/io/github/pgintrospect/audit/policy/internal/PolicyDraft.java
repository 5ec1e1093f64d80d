package io.github.pgintrospect.audit.policy.internal;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.Link;
import io.github.pgintrospect.name.Identifiers;
import io.github.pgintrospect.privilege.ObjectKind;
import java.io.IOException;
import java.io.Writer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** Writes the policy that a database meets as it is, with a wildcard wherever one saves lines. */
public final class PolicyDraft {
  private static final String NOTHING = "[]";

  private final AccessModel model;
  private final AccessFilter filter;
  private final PolicyObjects objects;

  /** For each section, its objects by schema; those in no schema are under the empty name. */
  private final Map<Section, Map<String, List<ObjectId>>> scope = new EnumMap<>(Section.class);

  /** For each role and section, what to write for each object that it has anything on. */
  private final Map<String, Map<Section, Map<ObjectId, String>>> values = new HashMap<>();

  /** Prepares a policy in which what the filter leaves out is ignored. */
  public PolicyDraft(AccessModel model, AccessFilter filter) {
    this.model = model;
    this.filter = filter;
    this.objects = new PolicyObjects(model);
    for (Section section : Section.values()) {
      Map<String, List<ObjectId>> bySchema = new LinkedHashMap<>();
      scope.put(section, bySchema);
      for (SecuredObject object : objects.of(section.kind())) {
        ObjectId id = object.id();
        if (PolicyObjects.schemaOf(id) == null || filter.includes(id)) {
          String schema = Objects.requireNonNullElse(id.schema(), "");
          bySchema.computeIfAbsent(schema, key -> new ArrayList<>()).add(id);
          object.acl().forEach(entry -> put(entry.grantee(), id, value(object, entry.grantee())));
          if (section.hasOwner()) {
            put(object.owner(), id, Wanted.OWNER);
          }
        }
      }
    }
  }

  private void put(String role, ObjectId id, String value) {
    values
        .computeIfAbsent(role, key -> new EnumMap<>(Section.class))
        .computeIfAbsent(Section.of(id.kind()), key -> new HashMap<>())
        .put(id, value);
  }

  private String value(SecuredObject object, String role) {
    List<AclEntry> own = object.acl().stream().filter(e -> e.grantee().equals(role)).toList();
    List<String> all = model.privileges(object.id().kind());
    List<String> words = new ArrayList<>();
    for (String privilege : all) {
      if (own.stream().anyMatch(entry -> entry.privileges().contains(privilege))) {
        boolean option = own.stream().anyMatch(entry -> entry.grantable().contains(privilege));
        words.add(privilege + (option ? Wanted.WITH_GRANT_OPTION : ""));
      }
    }
    for (String option : List.of("", Wanted.WITH_GRANT_OPTION)) {
      if (all.size() > 3 && words.equals(all.stream().map(each -> each + option).toList())) {
        return Wanted.ALL + option;
      }
    }
    return words.size() == 1 ? words.get(0) : words.toString();
  }

  /** Writes the YAML. */
  public void write(Writer out) throws IOException {
    out.write("# What each role may have. Anything else fails the check.\n");
    out.write("version: " + PolicyParser.VERSION + "\n");
    List<String> roles = new ArrayList<>(List.of(Snapshot.PUBLIC));
    model.snapshot().roles().forEach(role -> roles.add(role.name()));
    roles.removeIf(role -> objects.isFirstSuperuser(role) || isUntouchedPredefined(role));
    List<String> otherRoles = roles.stream().filter(role -> !filter.includesRole(role)).toList();
    List<String> otherSchemas =
        objects.of(ObjectKind.SCHEMA).stream()
            .filter(schema -> !filter.includes(schema.id()))
            .map(schema -> pattern(schema.id()))
            .toList();
    if (!otherRoles.isEmpty() || !otherSchemas.isEmpty()) {
      out.write("\nignore:\n" + list("  roles", otherRoles) + list("  schemas", otherSchemas));
    }
    out.write("\nroles:\n");
    for (String role : roles) {
      if (filter.includesRole(role)) {
        String body = body(role);
        out.write("  " + Yaml.quote(role) + (body.isEmpty() ? ": {}\n" : ":\n" + body));
      }
    }
  }

  private boolean isUntouchedPredefined(String role) {
    return role.startsWith("pg_")
        && values.getOrDefault(role, Map.of()).values().stream()
            .flatMap(section -> section.keySet().stream())
            .allMatch(id -> Section.isBuiltIn(role, Wanted.OWNER, id));
  }

  private String body(String role) {
    RoleEntry entry = model.findRole(role).orElse(null);
    if (entry != null && entry.superuser()) {
      return "    superuser: true\n";
    }
    StringBuilder body = new StringBuilder();
    Map<String, Set<Link>> links = role.startsWith("pg_") ? Map.of() : RoleCheck.links(model, role);
    links.values().stream()
        .filter(held -> held.contains(Link.MEMBER_OF))
        .forEach(held -> held.remove(Link.CAN_SET_ROLE));
    for (Link link : Link.values()) {
      List<String> groups = new ArrayList<>(links.keySet());
      groups.removeIf(group -> !links.getOrDefault(group, Set.of()).contains(link));
      body.append(list("    " + link.key(), groups));
    }
    scope.forEach((section, bySchema) -> body.append(section(role, section, bySchema)));
    return body.toString();
  }

  private String section(String role, Section section, Map<String, List<ObjectId>> bySchema) {
    Map<ObjectId, String> held =
        values.getOrDefault(role, Map.of()).getOrDefault(section, Map.of());
    boolean everyone = role.equals(Snapshot.PUBLIC);
    if (held.isEmpty() && !everyone) {
      return "";
    }
    List<ObjectId> all = bySchema.values().stream().flatMap(List::stream).toList();
    String key = "    " + section.key() + ":";
    if (section == Section.DATABASE) {
      return key + " " + held.values().stream().findFirst().orElse(NOTHING) + "\n";
    }
    String only = model.privileges(section.kind()).stream().findFirst().orElse("");
    if (everyone && section != Section.SCHEMAS) {
      // PostgreSQL's defaults also go to the routines and types that are made later.
      if (all.stream().allMatch(id -> held.containsKey(id) == Section.isBuiltIn(role, only, id))) {
        return held.isEmpty() || section.depth() == 1 ? "" : key + "\n" + line("*.*", only);
      }
    }
    boolean wildcards = section != Section.COLUMNS && section != Section.PARAMETERS;
    StringBuilder lines = new StringBuilder();
    String everywhere = NOTHING;
    if (wildcards && bySchema.size() > 2) {
      // Each schema has one vote, or a large one would speak for all that are made later.
      List<String> votes =
          bySchema.values().stream()
              .map(ids -> majority(votes(ids, held)).orElse(NOTHING))
              .toList();
      everywhere = wildcard(lines, "*.*", votes, NOTHING);
    }
    for (var schema : bySchema.entrySet()) {
      String pattern = section.depth() == 1 ? "*" : Identifiers.quote(schema.getKey()) + ".*";
      String usual =
          wildcards
              ? wildcard(lines, pattern, votes(schema.getValue(), held), everywhere)
              : NOTHING;
      for (ObjectId id : schema.getValue()) {
        if (!held.getOrDefault(id, NOTHING).equals(usual)) {
          lines.append(line(pattern(id), held.getOrDefault(id, NOTHING)));
        }
      }
    }
    return key + (lines.isEmpty() ? " {}\n" : "\n" + lines);
  }

  /** What an extension grants on its own tables says nothing of those that are made beside them. */
  private List<String> votes(List<ObjectId> ids, Map<ObjectId, String> held) {
    return ids.stream()
        .filter(
            id ->
                (id.kind() != ObjectKind.TABLE && id.kind() != ObjectKind.SEQUENCE)
                    || model.findObject(id).map(SecuredObject::extension).isEmpty())
        .map(id -> held.getOrDefault(id, NOTHING))
        .toList();
  }

  /** A wildcard also speaks for objects made later, so it takes a clear majority. */
  private static Optional<String> majority(List<String> votes) {
    return votes.stream()
        .collect(Collectors.groupingBy(vote -> vote, Collectors.counting()))
        .entrySet()
        .stream()
        .filter(tally -> tally.getValue() * 3 >= votes.size() * 2L)
        .map(Map.Entry::getKey)
        .findFirst();
  }

  /** Adds a wildcard if that is shorter, and returns what the objects then get by default. */
  private static String wildcard(
      StringBuilder lines, String pattern, List<String> votes, String outer) {
    String value = majority(votes).orElse(outer);
    if (Collections.frequency(votes, value) < Collections.frequency(votes, outer) + 2) {
      return outer;
    }
    lines.append(line(pattern, value));
    return value;
  }

  private static String line(String pattern, String value) {
    return "      " + Yaml.quote(pattern) + ": " + value + "\n";
  }

  private static String pattern(ObjectId id) {
    boolean bare = id.name().matches(id.kind() == ObjectKind.PARAMETER ? "[a-z_.]+" : "\\d+");
    return (id.schema() == null ? "" : Identifiers.quote(id.schema()) + ".")
        + (bare ? id.name() : Identifiers.quote(id.name()))
        + (id.arguments() == null ? "" : "(" + id.arguments() + ")")
        + (id.column() == null ? "" : "." + Identifiers.quote(id.column()));
  }

  private static String list(String key, List<String> names) {
    return names.isEmpty()
        ? ""
        : names.stream().map(Yaml::quote).collect(Collectors.joining(", ", key + ": [", "]\n"));
  }
}
