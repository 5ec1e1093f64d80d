package io.github.pgintrospect.audit.policy.internal;

import io.github.pgintrospect.audit.Acceptance;
import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.Accepted;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.Entry;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.Link;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.Name;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.RoleBlock;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads the YAML of a policy. Whatever it does not understand is an error with its line. */
public final class PolicyParser {
  static final String VERSION = "1";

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
    if (version != null && !version.value().text("a number").equals(VERSION)) {
      throw version
          .value()
          .error(
              "this release reads policy version "
                  + VERSION
                  + ", not "
                  + version.value().text("a number"));
    }
    Map<String, Yaml> fields = root.fields(List.of("version", "ignore", "roles", "accepted"));
    Yaml ignore = fields.get("ignore");
    Map<String, Yaml> ignored =
        ignore == null ? Map.of() : ignore.fields(List.of("roles", "schemas"));
    List<RoleBlock> roles = new ArrayList<>();
    Yaml declared = fields.get("roles");
    if (declared != null) {
      for (Yaml.Entry role : declared.entries("a mapping from role names").values()) {
        roles.add(role(role));
      }
    }
    List<Accepted> accepted = new ArrayList<>();
    for (Yaml item : items(fields.get("accepted"))) {
      accepted.add(accepted(item));
    }
    List<Entry> schemas = new ArrayList<>();
    for (Yaml item : items(ignored.get("schemas"))) {
      schemas.add(new Entry(name(item), pattern(item, Section.SCHEMAS), List.of()));
    }
    return new PolicyDocument(source, roles, names(ignored.get("roles")), schemas, accepted);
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
