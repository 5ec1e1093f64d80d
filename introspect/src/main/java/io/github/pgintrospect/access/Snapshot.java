package io.github.pgintrospect.access;

import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Everything that decides access in one database at one moment. It refers to things by name, holds
 * no password or routine body, and is ordered by name whatever the collation. It is made of plain
 * records, lists, strings and numbers, so that it can be stored and compared. A privilege is its
 * name in GRANT, in capitals.
 *
 * @param database the database's name
 * @param serverVersion the server's version, such as {@code 17.9}
 * @param serverMajor its major version, such as 17
 * @param takenAt when it was taken, by the server's clock
 * @param takenBy the role that took it
 * @param searchPath the schemas in the search path of a role that has none of its own, with {@code
 *     $user} as written
 * @param untrustedLanguages the languages that only superusers can use, whatever their ACL says
 * @param roles every role of the cluster
 * @param memberships every direct membership
 * @param objects the objects that have privileges; a column only if it has an ACL
 * @param defaultPrivileges what ALTER DEFAULT PRIVILEGES has set
 * @param gaps what could not be seen
 * @param extensions the version of each installed extension; null if that was not read
 * @param definitions what decides access beside the grants; null if that was not read
 * @param authentication how the server lets clients in; null if that was not read
 */
public record Snapshot(
    String database,
    String serverVersion,
    int serverMajor,
    Instant takenAt,
    String takenBy,
    List<String> searchPath,
    List<String> untrustedLanguages,
    List<RoleEntry> roles,
    List<MembershipEntry> memberships,
    List<SecuredObject> objects,
    List<DefaultPrivileges> defaultPrivileges,
    List<Gap> gaps,
    @Nullable Map<String, String> extensions,
    @Nullable List<Definition> definitions,
    @Nullable Authentication authentication) {
  /**
   * Stands for everyone wherever a role's name goes. The server lets no role have this name, though
   * one may be called {@code PUBLIC}.
   */
  public static final String PUBLIC = "public";

  /** Copies the lists. */
  public Snapshot {
    searchPath = List.copyOf(searchPath);
    untrustedLanguages = List.copyOf(untrustedLanguages);
    roles = List.copyOf(roles);
    memberships = List.copyOf(memberships);
    objects = List.copyOf(objects);
    defaultPrivileges = List.copyOf(defaultPrivileges);
    gaps = List.copyOf(gaps);
    extensions = extensions == null ? null : Collections.unmodifiableMap(new TreeMap<>(extensions));
    definitions = definitions == null ? null : List.copyOf(definitions);
  }

  /** Makes a snapshot that knows neither definitions nor authentication. */
  public Snapshot(
      String database,
      String serverVersion,
      int serverMajor,
      Instant takenAt,
      String takenBy,
      List<String> searchPath,
      List<String> untrustedLanguages,
      List<RoleEntry> roles,
      List<MembershipEntry> memberships,
      List<SecuredObject> objects,
      List<DefaultPrivileges> defaultPrivileges,
      List<Gap> gaps,
      @Nullable Map<String, String> extensions) {
    this(
        database,
        serverVersion,
        serverMajor,
        takenAt,
        takenBy,
        searchPath,
        untrustedLanguages,
        roles,
        memberships,
        objects,
        defaultPrivileges,
        gaps,
        extensions,
        null,
        null);
  }

  /** Makes a snapshot that does not know the versions of extensions. */
  public Snapshot(
      String database,
      String serverVersion,
      int serverMajor,
      Instant takenAt,
      String takenBy,
      List<String> searchPath,
      List<String> untrustedLanguages,
      List<RoleEntry> roles,
      List<MembershipEntry> memberships,
      List<SecuredObject> objects,
      List<DefaultPrivileges> defaultPrivileges,
      List<Gap> gaps) {
    this(
        database,
        serverVersion,
        serverMajor,
        takenAt,
        takenBy,
        searchPath,
        untrustedLanguages,
        roles,
        memberships,
        objects,
        defaultPrivileges,
        gaps,
        null);
  }

  /** Returns a copy with other objects. */
  public Snapshot withObjects(List<SecuredObject> others) {
    return new Snapshot(
        database,
        serverVersion,
        serverMajor,
        takenAt,
        takenBy,
        searchPath,
        untrustedLanguages,
        roles,
        memberships,
        others,
        defaultPrivileges,
        gaps,
        extensions,
        definitions,
        authentication);
  }

  /** Returns whether it has a gap of a kind. */
  public boolean lacks(Gap.Kind kind) {
    return gaps.stream().anyMatch(gap -> gap.kind() == kind);
  }

  /** Returns where and when it was taken, and how much it holds. */
  @Override
  public String toString() {
    return "Snapshot[database %s on PostgreSQL %s, taken by %s at %s: %s roles, %s objects, %s gaps]"
        .formatted(
            SqlText.name(database),
            serverVersion,
            SqlText.name(takenBy),
            takenAt,
            roles.size(),
            objects.size(),
            gaps.size());
  }
}
