package io.github.pgintrospect.access;

import io.github.pgintrospect.name.internal.Wildcard;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Narrows what is reported, never what the model knows. A pattern is an exact name in which {@code
 * *} stands for any text.
 *
 * @param schemas patterns of the only schemas to report, which also leaves out the objects that are
 *     in no schema; empty for all
 * @param excludedSchemas patterns of schemas to leave out
 * @param roles patterns of the only roles to report, {@code public} among them; empty for all
 * @param excludedRoles patterns of roles to leave out
 * @param system whether to report {@linkplain SecuredObject#system system objects}. A system schema
 *     that is named in {@code schemas} without a wildcard is reported anyway
 */
public record AccessFilter(
    List<String> schemas,
    List<String> excludedSchemas,
    List<String> roles,
    List<String> excludedRoles,
    boolean system) {
  /** Everything but system objects. */
  public static final AccessFilter DEFAULT =
      new AccessFilter(List.of(), List.of(), List.of(), List.of(), false);

  /** Copies the lists. */
  public AccessFilter {
    schemas = List.copyOf(schemas);
    excludedSchemas = List.copyOf(excludedSchemas);
    roles = List.copyOf(roles);
    excludedRoles = List.copyOf(excludedRoles);
  }

  /** Returns a copy that reports only these schemas. */
  public AccessFilter withSchemas(String... patterns) {
    return new AccessFilter(List.of(patterns), excludedSchemas, roles, excludedRoles, system);
  }

  /** Returns a copy that leaves out these schemas. */
  public AccessFilter withoutSchemas(String... patterns) {
    return new AccessFilter(schemas, List.of(patterns), roles, excludedRoles, system);
  }

  /** Returns a copy that reports only these roles. */
  public AccessFilter withRoles(String... patterns) {
    return new AccessFilter(schemas, excludedSchemas, List.of(patterns), excludedRoles, system);
  }

  /** Returns a copy that leaves out these roles. */
  public AccessFilter withoutRoles(String... patterns) {
    return new AccessFilter(schemas, excludedSchemas, roles, List.of(patterns), system);
  }

  /** Returns a copy that does or does not report system objects. */
  public AccessFilter withSystem(boolean report) {
    return new AccessFilter(schemas, excludedSchemas, roles, excludedRoles, report);
  }

  /** Returns whether a role, or {@link Snapshot#PUBLIC}, passes. */
  public boolean includesRole(String role) {
    return passes(role, roles, excludedRoles);
  }

  /** Returns whether a schema passes, or for null whether objects in no schema do. */
  public boolean includesSchema(@Nullable String schema) {
    return schema == null ? schemas.isEmpty() : passes(schema, schemas, excludedSchemas);
  }

  /** Returns whether an object's schema passes, or the schema itself. */
  public boolean includes(ObjectId object) {
    return includesSchema(schemaOf(object));
  }

  /** Returns whether an object passes, by its schema and by whether it is a system object. */
  public boolean includes(SecuredObject object) {
    String schema = schemaOf(object.id());
    return includesSchema(schema)
        && (system
            || !object.system()
            || (schema != null && isSystemSchema(schema) && schemas.contains(schema)));
  }

  /**
   * Checks the filter against a snapshot, so that a misspelt name cannot give a clean report.
   *
   * @throws IllegalArgumentException if a pattern matches nothing, or the exclusions leave nothing
   */
  public void requireMatchesIn(Snapshot snapshot) {
    List<String> allSchemas =
        snapshot.objects().stream()
            .filter(object -> object.id().kind() == ObjectKind.SCHEMA)
            .map(object -> object.id().name())
            .toList();
    List<String> allRoles = new ArrayList<>(List.of(Snapshot.PUBLIC));
    snapshot.roles().forEach(role -> allRoles.add(role.name()));
    requireMatches("schema", allSchemas, schemas, excludedSchemas);
    requireMatches("role", allRoles, roles, excludedRoles);
  }

  private static void requireMatches(
      String noun, List<String> names, List<String> included, List<String> excluded) {
    for (String pattern : Stream.concat(included.stream(), excluded.stream()).toList()) {
      if (names.stream().noneMatch(name -> matches(pattern, name))) {
        throw new IllegalArgumentException("No " + noun + " matches " + SqlText.name(pattern));
      }
    }
    if (!names.isEmpty() && names.stream().noneMatch(name -> passes(name, included, excluded))) {
      throw new IllegalArgumentException("The exclusions leave no " + noun + " to report");
    }
  }

  private static boolean isSystemSchema(String schema) {
    return schema.startsWith("pg_")
        || schema.equals("information_schema")
        || schema.equals("gp_toolkit");
  }

  private static @Nullable String schemaOf(ObjectId object) {
    return object.kind() == ObjectKind.SCHEMA ? object.name() : object.schema();
  }

  private static boolean passes(String name, List<String> included, List<String> excluded) {
    return (included.isEmpty() || included.stream().anyMatch(pattern -> matches(pattern, name)))
        && (excluded.isEmpty() || excluded.stream().noneMatch(pattern -> matches(pattern, name)));
  }

  private static boolean matches(String pattern, String name) {
    return Wildcard.of(pattern).matches(name);
  }
}
