package io.github.pgintrospect.audit.policy.internal;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.Arrays;
import java.util.Locale;

/** A key under a role, which lists its privileges on one kind of object. */
enum Section {
  /** Has no name, so that one policy serves staging and production. */
  DATABASE(ObjectKind.DATABASE, 1),
  SCHEMAS(ObjectKind.SCHEMA, 1),
  TABLES(ObjectKind.TABLE, 2),
  COLUMNS(ObjectKind.COLUMN, 3),
  SEQUENCES(ObjectKind.SEQUENCE, 2),
  ROUTINES(ObjectKind.ROUTINE, 2),
  TYPES(ObjectKind.TYPE, 2),
  LANGUAGES(ObjectKind.LANGUAGE, 1),
  TABLESPACES(ObjectKind.TABLESPACE, 1),
  FOREIGN_DATA_WRAPPERS(ObjectKind.FOREIGN_DATA_WRAPPER, 1),
  FOREIGN_SERVERS(ObjectKind.FOREIGN_SERVER, 1),
  PARAMETERS(ObjectKind.PARAMETER, 1),
  LARGE_OBJECTS(ObjectKind.LARGE_OBJECT, 1);

  private final ObjectKind kind;
  private final int depth;

  Section(ObjectKind kind, int depth) {
    this.kind = kind;
    this.depth = depth;
  }

  static Section of(ObjectKind kind) {
    return Arrays.stream(values())
        .filter(section -> section.kind == kind)
        .findFirst()
        .orElseThrow();
  }

  /** Whether a role has a privilege on such an object without anyone having granted it. */
  static boolean isBuiltIn(String role, String privilege, ObjectId id) {
    boolean publicSchema = id.kind() == ObjectKind.SCHEMA && id.name().equals("public");
    if (!role.equals(Snapshot.PUBLIC)) {
      return publicSchema && role.equals("pg_database_owner");
    }
    return switch (id.kind()) {
      case DATABASE -> !privilege.equals("CREATE");
      case ROUTINE, TYPE, LANGUAGE -> true;
      default -> publicSchema && privilege.equals("USAGE");
    };
  }

  boolean hasOwner() {
    return this != COLUMNS && this != PARAMETERS;
  }

  String key() {
    return name().toLowerCase(Locale.ROOT);
  }

  ObjectKind kind() {
    return kind;
  }

  /** The number of parts in the full name of such an object. */
  int depth() {
    return depth;
  }
}
