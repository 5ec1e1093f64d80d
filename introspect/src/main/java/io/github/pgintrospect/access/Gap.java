package io.github.pgintrospect.access;

import io.github.pgintrospect.privilege.ObjectKind;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Something that a snapshot could not see, and that is therefore unknown and not clean.
 *
 * @param subject what is missing, in words such as {@code sequence position}
 * @param reason why, in plain words
 * @param objects the objects concerned; empty if it is not about particular ones
 * @param kind what is missing, for a program to decide by
 */
public record Gap(String subject, String reason, List<ObjectId> objects, Kind kind) {
  /** Copies the list. */
  public Gap {
    objects = List.copyOf(objects);
    Objects.requireNonNull(kind, "A gap needs a kind");
  }

  /** Takes the kind from the words, which are all that a report of version 1 has. */
  public Gap(String subject, String reason, List<ObjectId> objects) {
    this(subject, reason, objects, Kind.named(subject, reason));
  }

  /** Makes a gap with the usual subject of its kind. */
  public static Gap of(Kind kind, String reason, List<ObjectId> objects) {
    return new Gap(kind.subject(), reason, objects, kind);
  }

  /** Returns the part that passes a filter, or nothing if all its objects are left out. */
  public Optional<Gap> within(AccessFilter filter) {
    List<ObjectId> passing = objects.stream().filter(filter::includes).toList();
    return passing.isEmpty() && !objects.isEmpty()
        ? Optional.empty()
        : Optional.of(new Gap(subject, reason, passing, kind));
  }

  /** What can be missing. Later releases may add constants. */
  public enum Kind {
    /** Grants on columns. */
    COLUMNS("columns"),
    /** Routines. */
    ROUTINES("routines"),
    /** Types. */
    TYPES("types"),
    /** Languages. */
    LANGUAGES("languages"),
    /** Tablespaces. */
    TABLESPACES("tablespaces"),
    /** Foreign-data wrappers. */
    FOREIGN_DATA_WRAPPERS("foreign data wrappers"),
    /** Foreign servers. */
    FOREIGN_SERVERS("foreign servers"),
    /** Grants on parameters. */
    PARAMETERS("parameters"),
    /** Some or all large objects. */
    LARGE_OBJECTS("large objects"),
    /** Who can use large objects, on a server that ignores their ACLs. */
    OPEN_LARGE_OBJECTS("large objects"),
    /** The built-in routines and types, array types and row types that have no ACL of their own. */
    SYSTEM_OBJECTS("system objects"),
    /** The argument types of some routines. */
    ARGUMENT_TYPES("argument types"),
    /** Which objects belong to an extension. */
    EXTENSION_MEMBERS("extension members"),
    /** The grants that the server or an extension gave its objects. */
    INITIAL_GRANTS("initial grants"),
    /** Comments on relations. */
    TABLE_COMMENTS("table comments"),
    /** Comments on roles. */
    ROLE_COMMENTS("role comments"),
    /** Whose some grants are, because their role changed during the snapshot. */
    ROLE_GRANTS("grants of"),
    /** Default privileges. */
    DEFAULT_PRIVILEGES("default privileges"),
    /** Default privileges for a kind of object that only a newer server has. */
    NEWER_DEFAULT_PRIVILEGES("default privileges of type"),
    /** Row security policies. */
    POLICIES("row security policies"),
    /** The expressions of some policies. */
    POLICY_EXPRESSION("policy expression"),
    /** Which relations each view reads. */
    VIEW_READS("the tables behind views"),
    /** The {@link RelationStructure} of each relation. */
    STRUCTURE("the structure of tables and views"),
    /** The search paths that are set for roles and for the database. */
    SEARCH_PATHS("search paths"),
    /** The search path in the server's configuration. */
    SERVER_SEARCH_PATH("the server's search path"),
    /** Which languages are untrusted. */
    UNTRUSTED_LANGUAGES("untrusted languages"),
    /** The bounds and columns of sequences. */
    SEQUENCE_DEFINITIONS("sequence definitions"),
    /** Where some or all sequences stand. */
    SEQUENCE_POSITION("sequence position"),
    /** How some or all sequences compare with the data in their columns. */
    SEQUENCE_DATA("data behind a sequence"),
    /** All that one question does not need. See {@link SnapshotOptions#withFocus}. */
    FOCUS("other objects"),
    /** Which columns hold the values of some sequences. */
    SEQUENCE_COLUMNS("sequence columns"),
    /** What the bodies of some routines do. */
    ROUTINE_BODIES("what routines do"),
    /** What some relations do, because they are of a kind that PostgreSQL does not have. */
    RELATION_KIND("the kind of relation"),
    /** What no other kind names. */
    OTHER("something else"),
    /** Some or all of {@link Snapshot#definitions}. */
    DEFINITIONS("definitions"),
    /** Publications. */
    PUBLICATIONS("publications"),
    /** Event triggers. */
    EVENT_TRIGGERS("event triggers"),
    /** The lines that say who may connect, and how. */
    CLIENT_AUTHENTICATION("pg_hba.conf"),
    /** How each password is stored. */
    PASSWORD_STORAGE("how passwords are stored");

    private final String subject;

    Kind(String subject) {
      this.subject = subject;
    }

    /** Returns the words with which the subject of such a gap starts. */
    public String subject() {
      return subject;
    }

    /**
     * Returns the gap of a snapshot that lacks objects of a kind. There is none for the kinds
     * without which no answer would mean anything: the snapshot fails instead.
     */
    public static Optional<Kind> hiding(ObjectKind objects) {
      return switch (objects) {
        case TABLE, SEQUENCE, SCHEMA, DATABASE -> Optional.empty();
        case COLUMN -> Optional.of(COLUMNS);
        case ROUTINE -> Optional.of(ROUTINES);
        case TYPE -> Optional.of(TYPES);
        case LANGUAGE -> Optional.of(LANGUAGES);
        case TABLESPACE -> Optional.of(TABLESPACES);
        case FOREIGN_DATA_WRAPPER -> Optional.of(FOREIGN_DATA_WRAPPERS);
        case FOREIGN_SERVER -> Optional.of(FOREIGN_SERVERS);
        case PARAMETER -> Optional.of(PARAMETERS);
        case LARGE_OBJECT -> Optional.of(LARGE_OBJECTS);
      };
    }

    private static Kind named(String subject, String reason) {
      if (reason.startsWith("lo_compat_privileges")) {
        return OPEN_LARGE_OBJECTS;
      }
      return Stream.of(values())
          .filter(kind -> (subject + ' ').startsWith(kind.subject + ' '))
          .reduce((first, later) -> later.subject.length() > first.subject.length() ? later : first)
          .orElse(OTHER);
    }
  }
}
