package io.github.pgintrospect.audit.policy.internal;

import io.github.pgintrospect.access.internal.change.Attribute;
import io.github.pgintrospect.audit.Acceptance;
import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.Accepted;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.Attributes;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.DefaultGrant;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.DefaultsBlock;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.Entry;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.Guard;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.Link;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.Name;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.RoleBlock;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads the YAML of a policy. Whatever it does not understand is an error with its line. */
public final class PolicyParser {
  static final String VERSION = "2";

  private static final List<String> KEYS_OF_VERSION_2 =
      List.of("untrusted", "role_attributes", "row_security", "default_privileges");
  private static final List<String> KEYS =
      Stream.concat(Stream.of("version", "ignore", "roles", "accepted"), KEYS_OF_VERSION_2.stream())
          .toList();
  private static final List<String> DEFAULTS_KEYS =
      Stream.concat(
              Stream.of("for_role", "in_schema"), Section.WITH_DEFAULTS.stream().map(Section::key))
          .toList();

  private static final List<String> ROLE_KEYS =
      Stream.of(
              Stream.of("superuser"),
              Arrays.stream(Link.values()).map(Link::key),
              Arrays.stream(Section.values()).map(Section::key))
          .flatMap(keys -> keys)
          .toList();

  private PolicyParser() {}

  public static PolicyDocument parse(String source, String text) throws IOException {
    Yaml root = Yaml.parse(source, text);
    // Before the keys, since a newer format has keys that this one lacks.
    Yaml.Entry version = root.entries("a mapping with the key roles").get("version");
    String stated = version == null ? VERSION : version.value().text("a number");
    if (version != null && !List.of("1", VERSION).contains(stated)) {
      throw version
          .value()
          .error("this release reads policies up to version " + VERSION + ", not " + stated);
    }
    Map<String, Yaml> fields = root.fields(KEYS);
    for (var field : root.entries("a mapping").entrySet()) {
      if (stated.equals("1") && KEYS_OF_VERSION_2.contains(field.getKey())) {
        throw field.getValue().key().error(field.getKey() + " needs version: 2");
      }
    }
    Yaml ignore = fields.get("ignore");
    Map<String, Yaml> ignored =
        ignore == null ? Map.of() : ignore.fields(List.of("roles", "schemas"));
    List<RoleBlock> roles = new ArrayList<>();
    for (Yaml.Entry role : lines(fields.get("roles"), "a mapping from role names")) {
      roles.add(role(role));
    }
    List<Accepted> accepted = new ArrayList<>();
    for (Yaml item : items(fields.get("accepted"))) {
      accepted.add(accepted(item));
    }
    List<Entry> schemas = new ArrayList<>();
    for (Yaml item : items(ignored.get("schemas"))) {
      schemas.add(schema(item));
    }
    Yaml defaults = fields.get("default_privileges");
    return new PolicyDocument(
        source,
        roles,
        names(ignored.get("roles")),
        schemas,
        accepted,
        names(fields.get("untrusted")),
        attributes(fields.get("role_attributes")),
        rowSecurity(fields.get("row_security")),
        defaults == null ? null : defaults(defaults));
  }

  private static List<Attributes> attributes(@Nullable Yaml body) throws IOException {
    List<Attributes> lines = new ArrayList<>();
    for (Yaml.Entry line : lines(body, "a mapping from role names to attributes")) {
      Set<String> words = new LinkedHashSet<>();
      words(line.value()).forEach(word -> words.addAll(List.of(word.text().split(" ", -1))));
      Set<Attribute> held = EnumSet.noneOf(Attribute.class);
      for (Attribute attribute : PolicyDocument.ATTRIBUTES) {
        boolean denied = words.remove("NO" + attribute);
        if (words.remove(attribute.name()) && held.add(attribute) && denied) {
          throw line.value().error(attribute + " and NO" + attribute + " contradict each other");
        }
      }
      if (!words.isEmpty()) {
        throw line.value()
            .error(
                "unknown attribute \"%s\"; expected any of %s. SUPERUSER and INHERIT follow from superuser and member_of under roles"
                    .formatted(words.iterator().next(), PolicyDocument.ATTRIBUTES));
      }
      lines.add(new Attributes(name(line.key()), held));
    }
    return lines;
  }

  private static List<Guard> rowSecurity(@Nullable Yaml body) throws IOException {
    List<Guard> guards = new ArrayList<>();
    for (Entry line : body == null ? List.<Entry>of() : section(Section.TABLES, body)) {
      List<String> words = new ArrayList<>();
      line.words().forEach(word -> words.add(word.text().toLowerCase(Locale.ROOT)));
      boolean mayLockOut = words.remove(Guard.MAY_LOCK_OUT);
      Guard.Level level =
          switch (String.join(",", words)) {
            case "optional" -> Guard.Level.OPTIONAL;
            case "enabled" -> Guard.Level.ENABLED;
            case "forced", "enabled,forced" -> Guard.Level.FORCED;
            default ->
                throw Objects.requireNonNull(body)
                    .error(
                        line.name().line(),
                        "expected enabled, forced or optional, alone or with "
                            + Guard.MAY_LOCK_OUT);
          };
      guards.add(new Guard(line, level, mayLockOut));
    }
    return guards;
  }

  private static List<DefaultsBlock> defaults(Yaml body) throws IOException {
    List<DefaultsBlock> blocks = new ArrayList<>();
    for (Yaml item : body.items()) {
      Map<String, Yaml> fields = item.fields(DEFAULTS_KEYS);
      Yaml creator = fields.get("for_role");
      Yaml schema = fields.get("in_schema");
      if (creator == null) {
        throw item.error("default privileges need for_role, the role that makes the objects");
      }
      List<DefaultGrant> grants = new ArrayList<>();
      for (Section section : Section.WITH_DEFAULTS) {
        for (Yaml.Entry line :
            lines(fields.get(section.key()), "a mapping from role names to privileges")) {
          if (schema != null && section.depth() == 1) {
            throw line.key().error(section.key() + " are in no schema, so leave out in_schema");
          }
          grants.add(new DefaultGrant(section, name(line.key()), words(line.value())));
        }
      }
      blocks.add(new DefaultsBlock(name(creator), schema == null ? null : schema(schema), grants));
    }
    return blocks;
  }

  private static Entry schema(Yaml name) throws IOException {
    return new Entry(name(name), pattern(name, Section.SCHEMAS), List.of());
  }

  private static Collection<Yaml.Entry> lines(@Nullable Yaml mapping, String expected)
      throws IOException {
    return mapping == null ? List.of() : mapping.entries(expected).values();
  }

  private static RoleBlock role(Yaml.Entry role) throws IOException {
    Map<String, Yaml> fields = role.value().fields(ROLE_KEYS);
    Map<Link, List<Name>> links = new EnumMap<>(Link.class);
    for (Link link : Link.values()) {
      links.put(link, names(fields.get(link.key())));
    }
    Map<Section, List<Entry>> sections = new EnumMap<>(Section.class);
    for (Section section : Section.values()) {
      Yaml body = fields.get(section.key());
      if (body != null) {
        sections.put(section, section(section, body));
      }
    }
    Yaml superuser = fields.get("superuser");
    return new RoleBlock(name(role.key()), superuser != null && flag(superuser), links, sections);
  }

  private static List<Entry> section(Section section, Yaml body) throws IOException {
    if (section == Section.DATABASE) {
      return List.of(
          new Entry(new Name("*", body.line()), NamePattern.parse("*", section), words(body)));
    }
    List<Entry> entries = new ArrayList<>();
    Map<NamePattern, Name> seen = new HashMap<>();
    for (Yaml.Entry line : body.entries("a mapping from names to privileges").values()) {
      Name name = name(line.key());
      NamePattern pattern = pattern(line.key(), section);
      Name first = seen.put(pattern, name);
      if (first != null) {
        throw line.key()
            .error("duplicate key: " + name.text() + " is also on line " + first.line());
      }
      entries.add(new Entry(name, pattern, words(line.value())));
    }
    return entries;
  }

  private static NamePattern pattern(Yaml name, Section section) throws IOException {
    try {
      return NamePattern.parse(name.text("a name").strip(), section);
    } catch (IllegalArgumentException e) {
      throw name.error(String.valueOf(e.getMessage()));
    }
  }

  private static List<Name> words(Yaml privileges) throws IOException {
    List<Name> words = new ArrayList<>();
    for (Yaml item : privileges.items()) {
      for (String written : item.text("a privilege").split(",", -1)) {
        String word = written.replaceAll("[\\h\\v]+", " ").strip().toUpperCase(Locale.ROOT);
        words.add(new Name(word, item.line()));
      }
    }
    return words;
  }

  private static Accepted accepted(Yaml item) throws IOException {
    Map<String, Yaml> fields = item.fields(List.of("id", "object", "reason"));
    Yaml id = fields.get("id");
    Yaml object = fields.get("object");
    Yaml reason = fields.get("reason");
    if (id == null || object == null || reason == null || reason.text("a reason").isBlank()) {
      throw item.error("an accepted finding needs an id, an object and a reason");
    }
    String rule = id.text("a rule's id").strip().toLowerCase(Locale.ROOT);
    if (Audit.rules().stream().noneMatch(known -> known.id().equals(rule))) {
      throw id.error("there is no rule \"" + rule + "\"");
    }
    return new Accepted(
        new Acceptance(rule, object.text("an object").strip(), reason.text("a reason").strip()),
        item.line());
  }

  private static boolean flag(Yaml value) throws IOException {
    return switch (value.text("true or false").toLowerCase(Locale.ROOT)) {
      case "true", "yes" -> true;
      case "false", "no" -> false;
      default -> throw value.error("expected true or false");
    };
  }

  private static List<Yaml> items(@Nullable Yaml list) throws IOException {
    return list == null ? List.of() : list.items();
  }

  private static List<Name> names(@Nullable Yaml list) throws IOException {
    List<Name> names = new ArrayList<>();
    for (Yaml item : items(list)) {
      names.add(name(item));
    }
    return names;
  }

  private static Name name(Yaml value) throws IOException {
    return new Name(value.text("a name"), value.line());
  }
}
