package io.github.pgintrospect.audit.policy.internal;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.SchemaPrivilege;
import io.github.pgintrospect.privilege.internal.kind.Descriptor;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** A key under a role, which lists its privileges on one kind of object. */
enum Section {
  /** Has no name, so that one policy serves staging and production. */
  DATABASE(ObjectKind.DATABASE),
  SCHEMAS(ObjectKind.SCHEMA),
  TABLES(ObjectKind.TABLE),
  COLUMNS(ObjectKind.COLUMN),
  SEQUENCES(ObjectKind.SEQUENCE),
  ROUTINES(ObjectKind.ROUTINE),
  TYPES(ObjectKind.TYPE),
  LANGUAGES(ObjectKind.LANGUAGE),
  TABLESPACES(ObjectKind.TABLESPACE),
  FOREIGN_DATA_WRAPPERS(ObjectKind.FOREIGN_DATA_WRAPPER),
  FOREIGN_SERVERS(ObjectKind.FOREIGN_SERVER),
  PARAMETERS(ObjectKind.PARAMETER),
  LARGE_OBJECTS(ObjectKind.LARGE_OBJECT);

  /** The kinds that ALTER DEFAULT PRIVILEGES knows. */
  static final List<Section> WITH_DEFAULTS =
      List.of(SCHEMAS, TABLES, SEQUENCES, ROUTINES, TYPES, LARGE_OBJECTS);

  private final ObjectKind kind;

  Section(ObjectKind kind) {
    this.kind = kind;
  }

  static Section of(ObjectKind kind) {
    return switch (kind) {
      case TABLE -> TABLES;
      case COLUMN -> COLUMNS;
      case SEQUENCE -> SEQUENCES;
      case ROUTINE -> ROUTINES;
      case TYPE -> TYPES;
      case SCHEMA -> SCHEMAS;
      case DATABASE -> DATABASE;
      case LANGUAGE -> LANGUAGES;
      case TABLESPACE -> TABLESPACES;
      case FOREIGN_DATA_WRAPPER -> FOREIGN_DATA_WRAPPERS;
      case FOREIGN_SERVER -> FOREIGN_SERVERS;
      case PARAMETER -> PARAMETERS;
      case LARGE_OBJECT -> LARGE_OBJECTS;
    };
  }

  /** Whether a role has a privilege on such an object without anyone having granted it. */
  static boolean isBuiltIn(String role, Privilege privilege, ObjectId id) {
    boolean publicSchema = id.kind() == ObjectKind.SCHEMA && id.name().equals("public");
    if (!role.equals(Snapshot.PUBLIC)) {
      return publicSchema && role.equals("pg_database_owner");
    }
    Set<Privilege> given =
        publicSchema ? Set.of(SchemaPrivilege.USAGE) : Descriptor.of(id.kind()).publicDefaults();
    return given.contains(privilege);
  }

  boolean hasOwner() {
    return Descriptor.of(kind).hasOwner();
  }

  String key() {
    return name().toLowerCase(Locale.ROOT);
  }

  ObjectKind kind() {
    return kind;
  }

  /** The number of parts in the full name of such an object. */
  int depth() {
    return Descriptor.of(kind).nameParts();
  }
}
