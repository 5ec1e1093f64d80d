package io.github.pgintrospect.access.internal.read;

import io.github.pgintrospect.access.internal.tree.References;
import io.github.pgintrospect.internal.sql.Tokens;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.Collection;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The part of a database that one question needs. Roles, schemas and databases are always read.
 *
 * @param names the exact names of objects to read, in any schema
 * @param kinds the kinds that those names may have
 * @param single whether they are the parts of one name, so that a schema among them is its schema
 * @param references the objects to read by their OIDs
 * @param path where a name in {@code nextval('name'::text)} is looked up; empty for the usual path
 */
public record Focus(
    Set<String> names,
    Set<ObjectKind> kinds,
    boolean single,
    References references,
    Depth depth,
    List<String> path) {
  /** How far to go from a table. Its views and policies are always followed. */
  public enum Depth {
    READ,
    /** To its partitions, along its foreign keys, and on from the tables that cascade. */
    WRITE,
    /** On from all tables that refer to it. */
    TRUNCATE
  }

  /** For the tables and routines of a statement. */
  public static Focus of(Set<String> names, Depth depth) {
    return new Focus(
        names,
        EnumSet.of(ObjectKind.TABLE, ObjectKind.ROUTINE),
        false,
        new References(),
        depth,
        List.of());
  }

  /** For all objects of a kind that lives in no schema. */
  public static Focus of(ObjectKind kind) {
    return new Focus(Set.of(), Set.of(kind), false, new References(), Depth.READ, List.of());
  }

  /** For a privilege and a name as a user typed them. */
  static Focus typed(String privilege, String name) {
    Set<String> names = new HashSet<>();
    Tokens.split(name).forEach(tokens -> names.addAll(tokens.names()));
    Set<ObjectKind> kinds = EnumSet.allOf(ObjectKind.class);
    if (kinds.stream().anyMatch(kind -> kind.findPrivilege(privilege).isPresent())) {
      kinds.removeIf(kind -> kind.findPrivilege(privilege).isEmpty());
    }
    if (!name.matches("(?s)(.*\\s)?\\d+\\s*")) {
      kinds.remove(ObjectKind.LARGE_OBJECT);
    }
    Privilege onTable = ObjectKind.TABLE.findPrivilege(privilege).orElse(TablePrivilege.SELECT);
    Depth depth =
        onTable == TablePrivilege.SELECT
            ? Depth.READ
            : onTable == TablePrivilege.TRUNCATE ? Depth.TRUNCATE : Depth.WRITE;
    return new Focus(names, kinds, true, new References(), depth, List.of());
  }

  /** This one and another. It takes over the references of this one. */
  public Focus and(Focus other) {
    references.addAll(other.references);
    return new Focus(
        names.containsAll(other.names)
            ? names
            : Stream.concat(names.stream(), other.names.stream()).collect(Collectors.toSet()),
        Stream.concat(kinds.stream(), other.kinds.stream()).collect(Collectors.toSet()),
        single,
        references,
        depth.compareTo(other.depth) >= 0 ? depth : other.depth,
        Stream.concat(path.stream(), other.path.stream()).distinct().toList());
  }

  public Focus on(List<String> searchPath) {
    return new Focus(names, kinds, single, references, depth, searchPath);
  }

  /** SQL that is true for these OIDs. As a constant, the list lets the planner pick an index. */
  static String among(String column, Collection<Long> oids) {
    return column
        + oids.stream()
            .map(String::valueOf)
            .collect(Collectors.joining(",", " = ANY ('{", "}'::oid[])"));
  }
}
