package io.github.pgintrospect.audit.policy.internal;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.Entry;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.Link;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.Name;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** The lines that a policy needs in order to give its roles more. They never take anything away. */
public final class Additions {
  private static final String ROLES = "ignore:\n  roles: ['*']\n\nroles:";

  /** A policy that lists no role and ignores all others. */
  public static final String EMPTY = "version: 1\n\n" + ROLES + " {}\n";

  /** The keys under a role, from the outermost kind of object to the innermost. */
  private static final List<String> KEYS =
      Stream.concat(
              Stream.of(Link.values()).map(Link::key),
              Stream.of(Section.values()).map(Section::key))
          .toList();

  private final PolicyDocument policy;
  private final YamlPatch all = new YamlPatch(Comparator.naturalOrder());

  public Additions(PolicyDocument policy) {
    this.policy = policy;
  }

  /** Returns the start of a policy whose one role logs in. */
  public static String startForLogin(String role) {
    return "version: 2\n\nrole_attributes:\n  %s: LOGIN\n\n%s  %1$s: {}\n"
        .formatted(Yaml.quote(role), ROLES + "\n");
  }

  public void role(String role) {
    block(role);
  }

  /** Lets a role become another. Before PostgreSQL 16 that takes an ordinary membership. */
  public void membership(String role, String group, boolean inherits) {
    Link link = inherits ? Link.MEMBER_OF : Link.CAN_SET_ROLE;
    List<String> had =
        policy.roles().stream()
            .filter(block -> block.name().text().equals(role))
            .flatMap(block -> block.links().getOrDefault(link, List.of()).stream())
            .map(name -> Yaml.quote(name.text()))
            .toList();
    block(role).add(link.key(), had, Yaml.quote(group), Comparator.naturalOrder());
  }

  /** A new line wins over a wildcard, so it repeats what the wildcard gave. */
  public void privilege(String role, String privilege, ObjectId id) {
    Allowance allowance = new Allowance(policy, role);
    Section section = Section.of(id.kind());
    List<String> order = id.kind().privileges().stream().map(Privilege::sqlName).toList();
    Comparator<String> asInGrant =
        Comparator.comparing(word -> order.indexOf(word.replace(Wanted.WITH_GRANT_OPTION, "")));
    List<String> had = allowance.words(role, id);
    if (id.kind() == ObjectKind.DATABASE) {
      block(role).add(section.key(), had, privilege, asInGrant);
      return;
    }
    NamePattern exact = NamePattern.parse(id.toString(), section);
    String key =
        allowance
            .lines(role, section)
            .filter(line -> line.pattern().equals(exact))
            .map(Entry::name)
            .map(Name::text)
            .findFirst()
            .orElse(id.toString());
    block(role).under(section.key(), Comparator.naturalOrder()).add(key, had, privilege, asInGrant);
  }

  private YamlPatch block(String role) {
    return all.under("roles", Comparator.naturalOrder())
        .under(role, Comparator.comparing(KEYS::indexOf));
  }

  /** Returns just the new and changed lines, each under the keys that lead to it. */
  public List<String> lines() {
    return all.lines();
  }

  /**
   * Returns the policy's text with them. All else stays as it was, comments included.
   *
   * @throws IOException if that would change what an alias repeats elsewhere
   */
  public String applyTo(String text) throws IOException {
    String patched = all.applyTo(text, Yaml.parse(policy.source(), text));
    PolicyParser.parse(policy.source() + " with the additions", patched);
    return patched;
  }
}
