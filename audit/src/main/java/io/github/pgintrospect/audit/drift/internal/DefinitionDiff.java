package io.github.pgintrospect.audit.drift.internal;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Definition;
import io.github.pgintrospect.access.Definition.Kind;
import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.drift.Change;
import io.github.pgintrospect.audit.drift.Change.Topic;
import io.github.pgintrospect.audit.internal.text.Words;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Compares the definitions that decide access, where both snapshots saw them. */
public final class DefinitionDiff {
  /** The trees of a later server may have changed in ways that the hashes do not allow for. */
  private static final int LATEST_KNOWN_SERVER = 19;

  /** A role's own entry has these, as they take effect. */
  private static final Set<String> OF_THE_ROLE =
      Set.of("role", "default_transaction_read_only", "row_security");

  private record Key(Kind kind, @Nullable ObjectId object, String name) {}

  private final AccessModel older;
  private final AccessModel newer;
  private final AccessFilter filter;
  private final boolean upgraded;
  private final Map<Key, Definition> before;
  private final Map<Key, Definition> after;
  private final List<Change> changes = new ArrayList<>();
  private final List<Gap> gaps = new ArrayList<>();
  private final Map<String, Set<ObjectId>> unknown = new TreeMap<>();
  private @Nullable Deciders deciders;

  /** Takes all that each side saw. */
  public DefinitionDiff(AccessModel older, AccessModel newer, AccessFilter filter) {
    this.older = older;
    this.newer = newer;
    this.filter = filter;
    upgraded = older.snapshot().serverMajor() != newer.snapshot().serverMajor();
    before = index(older.snapshot());
    after = index(newer.snapshot());
    if (older.snapshot().definitions() == null || newer.snapshot().definitions() == null) {
      gaps.add(
          Gap.of(
              Gap.Kind.DEFINITIONS,
              "a snapshot does not have routine bodies, view queries, triggers, publications, the expiry of logins and most stored settings",
              List.of()));
      return;
    }
    Set<Key> keys = new LinkedHashSet<>(before.keySet());
    keys.addAll(after.keySet());
    for (Key key : keys) {
      Definition was = before.get(key);
      Definition is = after.get(key);
      if ((was == null || !was.equals(is) || was.hash() == null || withholds(was))
          && isCompared(key)) {
        compare(key, was, is);
      }
    }
    unknown.forEach(
        (reason, objects) ->
            gaps.add(Gap.of(Gap.Kind.DEFINITIONS, reason, objects.stream().sorted().toList())));
  }

  private static Map<Key, Definition> index(Snapshot snapshot) {
    Map<Key, Definition> byKey = new LinkedHashMap<>();
    for (Definition each :
        Objects.requireNonNullElse(snapshot.definitions(), List.<Definition>of())) {
      byKey.put(new Key(each.kind(), each.object(), each.name()), each);
    }
    return byKey;
  }

  public List<Change> changes() {
    return changes;
  }

  public List<Gap> gaps() {
    return gaps;
  }

  /** Whether a policy is the same, though two versions of the server may print it differently. */
  boolean isReprinted(ObjectId table, String policy) {
    Key key = new Key(Kind.POLICY, table, policy);
    Definition was = before.get(key);
    return upgraded && was != null && was.hash() != null && was.equals(after.get(key));
  }

  /** What comes or goes with its role or object is no change of its own. */
  private boolean isCompared(Key key) {
    boolean whole = filter.equals(filter.withSchemas().withoutSchemas());
    return switch (key.kind) {
      case LOGIN -> isOnBothSides(key.name);
      case SETTINGS, DATABASE_SETTINGS -> saw(Gap.Kind.SEARCH_PATHS) && isOnBothSides(key.name);
      case ROUTINE -> saw(Gap.Kind.ROUTINES) && isOnBothSides(key.object);
      case VIEW, TRIGGER, RULE ->
          saw(Gap.Kind.STRUCTURE) && saw(Gap.Kind.DEFINITIONS) && isOnBothSides(key.object);
      case POLICY -> false; // Its text says more.
      case EVENT_TRIGGER -> saw(Gap.Kind.EVENT_TRIGGERS) && whole;
      case PUBLICATION -> saw(Gap.Kind.PUBLICATIONS);
      case PUBLISHED ->
          saw(Gap.Kind.PUBLICATIONS)
              && saw(Gap.Kind.STRUCTURE)
              && key.object != null
              && filter.includes(key.object);
    };
  }

  private boolean saw(Gap.Kind kind) {
    return !older.snapshot().lacks(kind) && !newer.snapshot().lacks(kind);
  }

  private boolean isOnBothSides(String role) {
    return role.equals(Snapshot.PUBLIC)
        || (filter.includesRole(role)
            && older.findRole(role).isPresent()
            && newer.findRole(role).isPresent());
  }

  /**
   * An extension's objects change with its version, and those of the server's own with the
   * server's.
   */
  private boolean isOnBothSides(@Nullable ObjectId id) {
    SecuredObject object = id == null ? null : newer.findObject(id).orElse(null);
    if (object == null || older.findObject(object.id()).isEmpty()) {
      return false;
    }
    String extension = object.extension();
    // A policy's helper decides access to the tables in the filter, wherever it lives itself.
    return (object.routine() != null || filter.includes(object))
        && (extension == null
            || (!upgraded && Objects.equals(version(older, extension), version(newer, extension))));
  }

  private static @Nullable String version(AccessModel side, String extension) {
    Map<String, String> versions = side.snapshot().extensions();
    return versions == null ? null : versions.get(extension);
  }

  private void compare(Key key, @Nullable Definition was, @Nullable Definition is) {
    ObjectId object = key.object;
    String name = SqlText.name(key.name);
    String of = object == null ? "" : object.describe();
    switch (key.kind) {
      case LOGIN -> add(Topic.ROLE, "role " + name, "", facts(is).since(facts(was)));
      case SETTINGS, DATABASE_SETTINGS -> settings(key, was, is);
      case ROUTINE -> routine(Objects.requireNonNull(object), was, is);
      case VIEW ->
          add(
              Topic.OBJECT,
              of,
              "",
              was == null || is == null ? List.of() : differences(was, is, "its query"));
      case TRIGGER -> part(of, "trigger " + name, was, is, "its condition or arguments");
      case RULE -> part(of, "rule " + name, was, is, "its condition or action");
      case EVENT_TRIGGER -> part(of, "event trigger " + name, was, is, "");
      case PUBLICATION -> part("database", "publication " + name, was, is, "");
      case PUBLISHED -> part("publication " + name, of, was, is, "its row filter");
      case POLICY -> {}
    }
  }

  private void part(
      String subject, String part, @Nullable Definition was, @Nullable Definition is, String text) {
    if (was != null && is != null) {
      add(Topic.OBJECT, subject, part + ": ", differences(was, is, text));
    } else {
      String facts = facts(is).summary();
      changes.add(
          new Change(
              Topic.OBJECT,
              subject,
              (is == null ? "lost " : "gained ")
                  + part
                  + (facts.isEmpty() ? "" : " (" + facts + ")")));
    }
  }

  private void routine(ObjectId id, @Nullable Definition was, @Nullable Definition is) {
    if (was == null || is == null) {
      return;
    }
    if (deciders == null) {
      deciders = new Deciders(filter, older, newer);
    }
    String reason = deciders.reason(id);
    if (reason != null) {
      add(
          Topic.OBJECT,
          id.describe(),
          "",
          differences(was, is, "its body").stream().map(each -> each + "; " + reason).toList());
      if (withholds(was) && withholds(is)) {
        unknown("the value of a routine's setting with a dot in its name is not stored", id);
      }
    } else if (!was.equals(is) && deciders.mayBeMore()) {
      unknown(
          "a routine has changed, and code that decides access but could not be followed may call it",
          id);
    }
  }

  private List<String> differences(Definition was, Definition is, String text) {
    List<String> found = new ArrayList<>(facts(is).since(facts(was)));
    if (was.hash() == null || is.hash() == null) {
      unknown("a snapshot could not read its text", is.object());
    } else if (!was.hash().equals(is.hash())) {
      if (upgraded
          && Stream.of(older, newer)
              .anyMatch(side -> side.snapshot().serverMajor() > LATEST_KNOWN_SERVER)) {
        unknown(
            "it differs, perhaps only because one server is newer than this release", is.object());
      } else {
        found.add(text + " changed");
      }
    }
    return found;
  }

  private void settings(Key key, @Nullable Definition was, @Nullable Definition is) {
    boolean everyone = key.name.equals(Snapshot.PUBLIC);
    String subject = everyone ? "every role" : "role " + SqlText.name(key.name);
    String where = key.kind == Kind.SETTINGS ? "" : "in this database, ";
    Traits now = facts(is);
    Traits then = facts(was);
    Stream.of(now, then)
        .forEach(
            each ->
                each.removeIf(
                    name ->
                        OF_THE_ROLE.contains(name) || (!everyone && name.equals("search_path"))));
    add(Topic.ROLE, subject, where, now.since(then));
    if (was == null || is == null || !withholds(was) || !withholds(is)) {
      return;
    }
    String names =
        Words.some(
            is.facts().keySet().stream()
                .filter(name -> Definition.WITHHELD.equals(was.facts().get(name)))
                .toList(),
            5);
    if (names.isEmpty() || (was.hash() != null && was.equals(is))) {
      return;
    }
    if (was.hash() != null
        && is.hash() != null
        && place(was.hash()).equals(place(is.hash()))
        && was.facts().equals(is.facts())) {
      changes.add(
          new Change(
              Topic.ROLE,
              subject,
              where + "its settings were stored anew, so " + names + " may have another value"));
    } else {
      gaps.add(
          Gap.of(
              Gap.Kind.DEFINITIONS,
              "the value of " + names + " for " + subject + " may be a secret, and is not stored",
              List.of()));
    }
  }

  private static String place(String written) {
    return written.substring(0, written.indexOf(' ') + 1);
  }

  private static boolean withholds(Definition definition) {
    return definition.facts().containsValue(Definition.WITHHELD);
  }

  private static Traits facts(@Nullable Definition definition) {
    return Traits.of(definition == null ? Map.of() : definition.facts());
  }

  private void unknown(String reason, @Nullable ObjectId object) {
    Stream.ofNullable(object)
        .forEach(unknown.computeIfAbsent(reason, any -> new LinkedHashSet<>())::add);
  }

  private void add(Topic topic, String subject, String prefix, List<String> found) {
    found.forEach(each -> changes.add(new Change(topic, subject, prefix + each)));
  }
}
