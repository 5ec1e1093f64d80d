package io.github.pgintrospect.audit.rehearsal.internal;

import io.github.pgintrospect.access.Explanation;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.internal.change.Attribute;
import io.github.pgintrospect.audit.rehearsal.internal.Holdings.Role;
import io.github.pgintrospect.audit.rehearsal.internal.Holdings.Thing;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.internal.sql.Command;
import io.github.pgintrospect.internal.sql.Tokens;
import io.github.pgintrospect.privilege.DatabasePrivilege;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.ParameterPrivilege;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.role.RoleRight;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Guesses what a denied statement lacks, the narrowest and likeliest first. The server's message
 * names an object without its schema and seldom the privilege, so each guess is tried. A message in
 * another language only makes the order worse.
 */
final class Suspects {
  private static final int MOST_NAMESAKES = 12;
  private static final Pattern QUOTED = Pattern.compile("[\"«»]\\s?([^\"«»]+?)\\s?[\"«»]");
  private static final Pattern PREDEFINED = Pattern.compile("\\bpg_\\w+");

  private final Rights rights;
  private final Holdings holdings;
  private final Refusal refusal;
  private final String message;
  private final List<String> quoted;

  /** The words and names of the statement, or of the one inside it that failed. */
  private final List<String> words;

  private final Set<List<Fix>> found = new LinkedHashSet<>();

  private Suspects(Rights rights, Refusal refusal) {
    this.rights = rights;
    this.refusal = refusal;
    holdings = rights.holdings();
    message = refusal.message();
    quoted = QUOTED.matcher(message).results().map(each -> each.group(1)).toList();
    String context = refusal.context();
    int end = context.indexOf("\"\n");
    Tokens failed =
        context.startsWith("SQL statement \"") && end > 0
            ? Tokens.of(context.substring(context.indexOf('"') + 1, end))
            : rights.step().code();
    words = failed.list().stream().flatMap(token -> Stream.ofNullable(token.name())).toList();
  }

  /** Each guess is one or more fixes that go together. SUPERUSER is not among them. */
  static List<List<Fix>> of(Rights rights, Refusal refusal) throws SQLException {
    if (!refusal.lacks().isEmpty()) {
      return refusal.lacks().stream().anyMatch(Fix::isSuperuser)
          ? List.of()
          : List.of(refusal.lacks());
    }
    Suspects suspects = new Suspects(rights, refusal);
    suspects.guess();
    return suspects.found.stream()
        .filter(guess -> !guess.isEmpty() && guess.stream().noneMatch(Fix::isSuperuser))
        .toList();
  }

  private void guess() throws SQLException {
    if (says("^must be superuser to ")
        || refusal.advice().matches("(?s).*(SUPERUSER attribute|Must be superuser).*")) {
      return;
    } else if (says("row-level security")) {
      found.add(rights.attribute(Attribute.BYPASSRLS));
      return;
    } else if (says("set parameter") && !quoted.isEmpty()) {
      found.add(rights.parameter(ParameterPrivilege.SET, quoted.get(0)));
      return;
    }
    List<Thing> things = things();
    List<Role> roles = roles();
    found.add(named(roles));
    if (!things.isEmpty() && !says("must be owner")) {
      Explanation why = rights.explain();
      found.add(why == null ? List.of() : rights.unmet(why));
      for (Thing thing : things) {
        privileges(thing, roles);
      }
    }
    for (Thing thing : things) {
      found.addAll(rights.ownership(thing));
    }
    memberships(roles);
    if (mentions("extension", "publication", "subscription", "schema") && !says("must be owner")) {
      Thing database = holdings.find("database", List.of(holdings.database));
      if (database != null) {
        found.add(rights.privilege(rights.current(), DatabasePrivilege.CREATE, database, false));
      }
    }
    if (mentions("role", "user", "group", "grant", "revoke") && things.isEmpty()) {
      found.add(rights.attribute(Attribute.CREATEROLE));
    }
    for (Attribute attribute :
        List.of(Attribute.CREATEDB, Attribute.REPLICATION, Attribute.BYPASSRLS)) {
      String word = attribute.name().toLowerCase(Locale.ROOT);
      if (mentions(word, "no" + word)
          || (attribute == Attribute.CREATEDB && mentions("database"))) {
        found.add(rights.attribute(attribute));
      }
    }
  }

  /** The attributes and roles for which the server asks in so many words. */
  private List<Fix> named(List<Role> roles) throws SQLException {
    String said = message + " " + refusal.advice();
    List<Fix> fixes = new ArrayList<>();
    for (Attribute attribute : Attribute.values()) {
      if (attribute != Attribute.SUPERUSER && said.contains(attribute.name())) {
        fixes.addAll(rights.attribute(attribute));
      }
    }
    for (String role : PREDEFINED.matcher(said).results().map(each -> each.group()).toList()) {
      if (!quoted.contains(role)) {
        fixes.addAll(rights.membership(rights.current(), RoleRight.USAGE, role));
      }
    }
    for (Role role : roles) {
      if (said.matches("(?is).*admin option.*") && said.contains('"' + role.name() + '"')) {
        fixes.addAll(rights.membership(rights.current(), RoleRight.ADMIN, role.name()));
      }
    }
    return fixes.stream().distinct().toList();
  }

  /** The objects that the message may mean. A name stands in quotes, or at the end. */
  private List<Thing> things() throws SQLException {
    Set<String> names = new HashSet<>(quoted);
    for (String part : message.split(" or (?=type )", -1)) {
      for (int i = 1; i < part.length(); i++) {
        if (" .".indexOf(part.charAt(i - 1)) >= 0) {
          names.add(part.substring(i));
        }
      }
    }
    List<Thing> all = holdings.named(names);
    boolean saysKind = says("\\b(denied|must|only)\\b");
    List<String> path = holdings.path();
    return all.stream()
        .filter(thing -> !saysKind || says("\\b(" + thing.words() + ") "))
        .filter(thing -> !thing.keyword().equals("TYPE") || saysKind || !isTable(thing, all))
        .sorted(
            Comparator.comparing((Thing thing) -> !saysKind && !isOfTheKindNamed(thing))
                .thenComparing(thing -> !words.contains(String.valueOf(thing.schema())))
                .thenComparing(thing -> !path.contains(String.valueOf(thing.schema()))))
        .limit(MOST_NAMESAKES)
        .toList();
  }

  /** GRANT needs no word for a table. */
  private boolean isOfTheKindNamed(Thing thing) {
    String afterOn = words.stream().skip(words.indexOf("on") + 1).findFirst().orElse("");
    return afterOn.matches(
            "schema|database|function|procedure|routine|type|domain|language|foreign")
        ? afterOn.matches(thing.words())
        : thing.schema() != null;
  }

  private static boolean isTable(Thing type, List<Thing> all) {
    return all.stream()
        .anyMatch(
            each -> each.keyword().equals("TABLE") && each.toString().equals(type.toString()));
  }

  /** The other roles that the message or the statement names, those in the message first. */
  private List<Role> roles() throws SQLException {
    return holdings.roles(Stream.concat(quoted.stream(), words.stream()).toList()).stream()
        .filter(role -> !role.name().equals(rights.current()))
        .sorted(
            Comparator.comparing((Role role) -> !quoted.contains(role.name()))
                .thenComparing(role -> words.indexOf(role.name())))
        .toList();
  }

  private void privileges(Thing thing, List<Role> roles) throws SQLException {
    ObjectId id = thing.id();
    // With a grant option REVOKE passes, but takes back only what that role has granted.
    if (id == null || mentions("revoke")) {
      return;
    }
    List<Privilege> all = id.kind().privileges(holdings.catalog.major());
    if (mentions("grant") && (says("privileges were") || isGranted(thing))) {
      // With only some of the options GRANT ALL passes, and grants less than it says.
      List<Privilege> named = all.stream().filter(this::isNamed).toList();
      found.add(rights.privileges(rights.current(), named.isEmpty() ? all : named, thing, true));
    }
    // A new owner has to be able to make the object, and a DO block may have set a role.
    List<String> holders = new ArrayList<>(List.of(rights.current()));
    if (mentions("owner", "authorization") || !refusal.context().isEmpty()) {
      holders.addAll(mentions("owner") ? 0 : 1, roles.stream().map(Role::name).toList());
    }
    for (String holder : holders) {
      for (Privilege privilege :
          all.stream().sorted(Comparator.comparing(each -> rank(each, thing))).toList()) {
        found.add(rights.privilege(holder, privilege, thing, false));
      }
    }
  }

  /** A GRANT on a table may be denied for the table's schema. */
  private boolean isGranted(Thing thing) {
    return !thing.keyword().equals("SCHEMA") || (mentions("schema") && !mentions("in"));
  }

  private boolean isNamed(Privilege privilege) {
    String word = privilege.sqlName().toLowerCase(Locale.ROOT);
    return mentions(word) || (word.equals("temporary") && mentions("temp"));
  }

  private int rank(Privilege privilege, Thing thing) {
    List<String> made =
        rights.step().command instanceof Command.Define define && !define.objects().isEmpty()
            ? define.objects().get(0)
            : List.of();
    return switch (privilege.sqlName()) {
      case "REFERENCES", "TRIGGER", "TEMPORARY" -> isNamed(privilege) ? 0 : 5;
      case "MAINTAIN" -> mentions("reindex", "cluster", "refresh", "analyze", "repack") ? 0 : 5;
      case "CREATE" ->
          privilege.kind() != ObjectKind.SCHEMA
                  || mentions("owner")
                  || made.indexOf(thing.name()) == 0
              ? 1
              : 4;
      case "USAGE" -> 2;
      case "SELECT" -> isNamed(privilege) ? 2 : 3;
      default -> isNamed(privilege) ? 1 : 4;
    };
  }

  private void memberships(List<Role> roles) throws SQLException {
    List<RoleRight> order =
        !holdings.catalog.has(Feature.MEMBERSHIP_OPTIONS)
            ? List.of(RoleRight.SET, RoleRight.ADMIN)
            : says("set role")
                ? List.of(RoleRight.SET)
                : says("to (alter|drop|rename|grant|revoke) role")
                    ? List.of(RoleRight.ADMIN)
                    : List.of(RoleRight.USAGE, RoleRight.SET, RoleRight.ADMIN);
    // SET ROLE looks at the role that logged in.
    String member = says("denied to set role") ? rights.login() : rights.current();
    for (RoleRight right : order) {
      for (Role role : roles) {
        // Before PostgreSQL 16, a membership is no way to manage a role.
        if (!message.matches("permission denied( to (create|drop|rename) role)?")
            || holdings.catalog.has(Feature.MEMBERSHIP_OPTIONS)) {
          found.add(rights.membership(member, right, role.name()));
        }
      }
    }
  }

  private boolean says(String pattern) {
    return Pattern.compile(pattern, Pattern.CASE_INSENSITIVE).matcher(message).find();
  }

  private boolean mentions(String... any) {
    return Stream.of(any).anyMatch(words::contains);
  }
}
