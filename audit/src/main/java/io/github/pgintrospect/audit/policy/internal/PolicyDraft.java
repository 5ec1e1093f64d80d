package io.github.pgintrospect.audit.policy.internal;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.RowSecurity;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.internal.change.Attribute;
import io.github.pgintrospect.audit.internal.rule.Untrusted;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.internal.usage.Workload;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.Guard;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.Link;
import io.github.pgintrospect.name.Identifiers;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.SchemaPrivilege;
import io.github.pgintrospect.privilege.internal.kind.Descriptor;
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
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Writes the policy that a database meets as it is, with a wildcard wherever one saves lines. */
public final class PolicyDraft {
  private static final String NOTHING = "[]";

  private final AccessModel model;
  private final AccessFilter filter;
  private final PolicyObjects objects;
  private final List<String> untrusted;
  private final Workload workload;

  /** For each section, its objects by schema; those in no schema are under the empty name. */
  private final Map<Section, Map<String, List<ObjectId>>> scope = new EnumMap<>(Section.class);

  /** For each role and section, what to write for each object that it has anything on. */
  private final Map<String, Map<Section, Map<ObjectId, String>>> values = new HashMap<>();

  /** Prepares a policy in which what the filter leaves out is ignored. */
  public PolicyDraft(AccessModel model, AccessFilter filter, List<String> named) {
    untrusted = Untrusted.in(model, named);
    workload = new Workload(model, AccessFilter.DEFAULT, untrusted);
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
    List<Privilege> all = objects.privileges(object.id().kind());
    return Wanted.granted(object.acl(), role, all).yaml(all);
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
    if (!untrusted.isEmpty()) {
      out.write("\n" + list("untrusted", untrusted));
    }
    out.write("\nroles:\n");
    for (String role : roles) {
      if (filter.includesRole(role)) {
        String body = body(role);
        out.write("  " + Yaml.quote(role) + (body.isEmpty() ? ": {}\n" : ":\n" + body));
      }
    }
    out.write(attributes(roles) + rowSecurity() + defaults());
  }

  /** With no wildcard, since the roles that are made later may serve another database. */
  private String attributes(List<String> roles) {
    StringBuilder lines = new StringBuilder();
    for (String name : roles) {
      RoleEntry role = model.findRole(name).orElse(null);
      if (role != null && !role.predefined() && filter.includesRole(name)) {
        String held =
            Yaml.oneOrList(
                PolicyDocument.attributesOf(role).stream().map(Attribute::name).toList());
        lines.append("  " + Yaml.quote(name) + ": " + held + "\n");
      }
    }
    return lines.isEmpty() ? "" : "\nrole_attributes:\n" + lines;
  }

  private String rowSecurity() {

    Map<String, List<ObjectId>> bySchema = new LinkedHashMap<>();
    Map<ObjectId, String> levels = new HashMap<>();
    for (SecuredObject object : objects.of(ObjectKind.TABLE)) {
      ObjectId id = object.id();
      RelationDetails table = objects.table(id).orElse(null);
      if (table != null && filter.includes(id)) {
        bySchema.computeIfAbsent(String.valueOf(id.schema()), key -> new ArrayList<>()).add(id);
        if (table.rowSecurity()) {
          String level = Words.of(Guard.Level.of(table));
          boolean closed =
              workload.granted(object).stream()
                  .anyMatch(
                      work ->
                          model.rowSecurity(work.role(), work.command(), id) == RowSecurity.DENIED);
          levels.put(id, closed ? "[" + level + ", " + Guard.MAY_LOCK_OUT + "]" : level);
        }
      }
    }
    // A wildcard must not let the script close a table that is made later.
    String lines =
        lines(Section.TABLES, bySchema, levels, value -> !value.contains(Guard.MAY_LOCK_OUT));
    return lines.isEmpty()
        ? ""
        : "\nrow_security:\n" + lines.replace(": " + NOTHING + "\n", ": optional\n").indent(-4);
  }

  private String defaults() {
    if (model.snapshot().lacks(Gap.Kind.DEFAULT_PRIVILEGES)) {
      return "";
    }
    Map<String, String> blocks = new LinkedHashMap<>();
    FutureObjects.in(model.snapshot())
        .forEach(
            (target, acl) -> {
              String schema = target.schema();
              List<Privilege> all = objects.privileges(target.kind());
              StringBuilder lines = new StringBuilder();
              for (String role :
                  Stream.concat(Stream.of(Snapshot.PUBLIC), acl.stream().map(AclEntry::grantee))
                      .distinct()
                      .toList()) {
                Wanted held = Wanted.granted(acl, role, all);
                if (!held.equals(target.builtIn(role))
                    && !role.equals(target.creator())
                    && filter.includesRole(role)) {
                  lines.append(line(role, held.yaml(all)));
                }
              }
              if (!lines.isEmpty() && (schema == null || objects.covers(schema, filter))) {
                String head =
                    "  - for_role: "
                        + Yaml.quote(target.creator())
                        + "\n"
                        + (schema == null
                            ? ""
                            : "    in_schema: " + Yaml.quote(Identifiers.quote(schema)) + "\n");
                blocks.merge(
                    head, "    " + Section.of(target.kind()).key() + ":\n" + lines, String::concat);
              }
            });
    StringBuilder text =
        new StringBuilder(
            blocks.isEmpty() ? "\ndefault_privileges: []\n" : "\ndefault_privileges:\n");
    blocks.forEach((head, body) -> text.append(head).append(body));
    return text.toString();
  }

  private boolean isUntouchedPredefined(String role) {
    return role.startsWith("pg_")
        && values.getOrDefault(role, Map.of()).values().stream()
            .flatMap(section -> section.keySet().stream())
            .allMatch(id -> Section.isBuiltIn(role, SchemaPrivilege.CREATE, id));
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
    List<Privilege> privileges = objects.privileges(section.kind());
    // What PostgreSQL gives unasked is tolerated without a line.
    if (everyone
        && section != Section.SCHEMAS
        && all.stream()
            .allMatch(
                id -> held.containsKey(id) == Section.isBuiltIn(role, privileges.get(0), id))) {
      return "";
    }
    // A wildcard also demands access to what is made later. That must not open anything to
    // strangers,
    // nor a routine to anyone, since a routine may run with its owner's rights.
    boolean careful = workload.servesStrangers(role) || section == Section.ROUTINES;
    boolean onlyAllowed = everyone && !Descriptor.of(section.kind()).publicDefaults().isEmpty();
    String lines =
        lines(
            section,
            bySchema,
            held,
            value ->
                !careful
                    || onlyAllowed
                    || value.equals(NOTHING)
                    || (value.equals(Wanted.OWNER) && !workload.servesStrangers(role)));
    return key + (lines.isEmpty() ? " {}\n" : "\n" + lines);
  }

  private String lines(
      Section section,
      Map<String, List<ObjectId>> bySchema,
      Map<ObjectId, String> held,
      Predicate<String> forLater) {
    boolean wildcards = section != Section.COLUMNS && section != Section.PARAMETERS;
    StringBuilder lines = new StringBuilder();
    String everywhere = NOTHING;
    if (wildcards && bySchema.size() > 2) {
      // Each schema has one vote, or a large one would speak for all that are made later.
      List<String> votes =
          bySchema.values().stream()
              .map(ids -> majority(votes(ids, held)).orElse(NOTHING))
              .toList();
      everywhere = wildcard(lines, "*.*", votes, NOTHING, forLater);
    }
    for (var schema : bySchema.entrySet()) {
      String pattern = section.depth() == 1 ? "*" : Identifiers.quote(schema.getKey()) + ".*";
      String usual =
          wildcards
              ? wildcard(lines, pattern, votes(schema.getValue(), held), everywhere, forLater)
              : NOTHING;
      for (ObjectId id : schema.getValue()) {
        if (!held.getOrDefault(id, NOTHING).equals(usual)) {
          lines.append(line(pattern(id), held.getOrDefault(id, NOTHING)));
        }
      }
    }
    return lines.toString();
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
      StringBuilder lines,
      String pattern,
      List<String> votes,
      String outer,
      Predicate<String> forLater) {
    String value = majority(votes).filter(forLater).orElse(outer);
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
