package io.github.pgintrospect.audit.internal.rule.escalation;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.SetRoutinePath;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.OpenGrants;
import io.github.pgintrospect.audit.internal.rule.exposure.PublicCreate;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.privilege.DatabasePrivilege;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.SchemaPrivilege;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The search path of code that runs as a role, and who else can put objects into it. */
record SearchPath(Inspection in, String role, List<String> elements) {
  static final String TEMPORARY = "pg_temp";

  /** A schema in which logins without the role's rights can create, and why they can. */
  record Opening(String schema, Set<String> writers, boolean byGrant, String cause) {}

  /** Thousands of routines may share a path, which is then worked out once. */
  private static final class Known {
    private final Map<SearchPath, List<Opening>> openings = new HashMap<>();
    private final Map<SearchPath, Repair> repairs = new HashMap<>();
    private final Map<List<String>, Set<String>> logins = new LinkedHashMap<>();
    private @Nullable List<List<String>> routines;
  }

  private static Known known(Inspection in) {
    return in.shared(Known.class, Known::new);
  }

  /** The paths that logins start with, each with its logins. */
  static Map<List<String>, Set<String>> ofLogins(Inspection in) {
    Snapshot snapshot = in.model.snapshot();
    Map<List<String>, Set<String>> known = known(in).logins;
    if (known.isEmpty()) {
      for (RoleEntry role : snapshot.roles()) {
        if (role.login() || in.untrusted.contains(role.name())) {
          known
              .computeIfAbsent(
                  Objects.requireNonNullElse(role.searchPath(), snapshot.searchPath()),
                  path -> new HashSet<>())
              .add(role.name());
        }
      }
    }
    return known;
  }

  /** The paths that routines set for themselves, without the system's schemas and extensions. */
  static List<List<String>> ofRoutines(Inspection in) {
    Known known = known(in);
    if (known.routines == null) {
      known.routines =
          in.model.snapshot().objects().stream()
              .filter(object -> !object.system() && object.extension() == null)
              .flatMap(object -> Stream.ofNullable(object.routine()))
              .flatMap(routine -> Stream.ofNullable(routine.searchPath()))
              .distinct()
              .map(
                  path ->
                      path.stream()
                          .filter(schema -> !schema.startsWith("pg_") && !schema.equals("$user"))
                          .toList())
              .toList();
    }
    return known.routines;
  }

  Repair repairForRoutine() {
    return known(in).repairs.computeIfAbsent(this, path -> repair(true));
  }

  List<Opening> openings() {
    return known(in)
        .openings
        .computeIfAbsent(
            this, path -> elements.stream().flatMap(element -> opening(element).stream()).toList());
  }

  /**
   * How far the path can be made safe without changing what a name finds.
   *
   * @param closing what closes its schemas to strangers
   * @param kept the elements that it keeps
   * @param unsafe those of them that stay open to some roles
   */
  record Repair(Remedy closing, List<String> kept, List<String> unsafe) {
    List<String> safe() {
      return kept.stream().filter(element -> !unsafe.contains(element)).toList();
    }

    /** Holds back the change that leaves out the unsafe schemas. */
    Remedy rest(Remedy shorter) {
      return unsafe.isEmpty()
          ? Remedy.NONE
          : shorter.wouldStop(
              "each name without a schema that is meant for %s; qualify those first, or let no other role create there"
                  .formatted(SetRoutinePath.value(unsafe)));
    }
  }

  /** A missing schema is left out, and if allowed one in which the role finds nothing. */
  Repair repair(boolean dropEmpty) {
    List<Remedy> closing = new ArrayList<>();
    List<String> kept = new ArrayList<>();
    List<String> unsafe = new ArrayList<>();
    for (String element : elements) {
      Opening opening = opening(element).orElse(null);
      if (opening == null) {
        kept.add(element);
        continue;
      }
      SecuredObject schema =
          in.model.findObject(ObjectId.of(ObjectKind.SCHEMA, opening.schema())).orElse(null);
      if (schema == null) {
        continue;
      }
      boolean open = staysOpen(schema);
      if (open && dropEmpty && in.contents().of(opening.schema()).isEmpty()) {
        continue;
      }
      closing.add(PublicCreate.closing(in, schema));
      kept.add(element);
      if (open) {
        unsafe.add(element);
      }
    }
    return new Repair(Remedy.all(closing), kept, unsafe);
  }

  private boolean staysOpen(SecuredObject schema) {
    Set<String> creators = new HashSet<>(PublicCreate.migrators(in, schema).keySet());
    creators.removeIf(
        role ->
            in.logins.isStranger(role) || !in.model.has(role, SchemaPrivilege.CREATE, schema.id()));
    creators.add(schema.owner());
    creators.addAll(
        OpenGrants.to(
                grantee -> !grantee.equals(Snapshot.PUBLIC),
                in,
                schema,
                List.of(SchemaPrivilege.CREATE))
            .grantees());
    return creators.stream()
        .anyMatch(creator -> !in.logins.withoutRightsOf(role, in.logins.using(creator)).isEmpty());
  }

  private Optional<Opening> opening(String element) {
    String name = element.equals("$user") ? role : element;
    ObjectId id = ObjectId.of(ObjectKind.SCHEMA, name);
    SecuredObject schema = in.model.findObject(id).orElse(null);
    if (schema == null) {
      // Nobody can create a schema whose name starts with pg_.
      return name.startsWith("pg_")
          ? Optional.empty()
          : opening(
              name,
              in.logins.outsiders(DatabasePrivilege.CREATE, in.database, role),
              false,
              "%s does not exist, and %s can create it");
    }
    // The server skips a schema that the role may not use, but its owner can grant that use.
    Set<String> owners = in.logins.withoutRightsOf(role, in.logins.using(schema.owner()));
    Set<String> writers = in.logins.outsiders(SchemaPrivilege.CREATE, id, role);
    return in.model.has(role, SchemaPrivilege.USAGE, id) && !owners.containsAll(writers)
        ? opening(name, writers, true, "%s is open to new objects of %s")
        : opening(name, owners, false, "%s is owned by a role that %s can use");
  }

  private static Optional<Opening> opening(
      String schema, Set<String> writers, boolean byGrant, String wording) {
    String cause = wording.formatted("schema " + SqlText.name(schema), Words.roles(writers));
    return Optional.of(new Opening(schema, writers, byGrant, cause))
        .filter(o -> !writers.isEmpty());
  }
}
