package io.github.pgintrospect.privilege;

import io.github.pgintrospect.privilege.internal.kind.Descriptor;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;

/** A kind of object that has privileges. */
public enum ObjectKind {
  /** A table, view, materialized view or foreign table. */
  TABLE(TablePrivilege.values()),
  /** A column of a table or view. */
  COLUMN(ColumnPrivilege.values()),
  /** A sequence. */
  SEQUENCE(SequencePrivilege.values()),
  /** A schema. */
  SCHEMA(SchemaPrivilege.values()),
  /** A database. */
  DATABASE(DatabasePrivilege.values()),
  /** A function, procedure or aggregate. */
  ROUTINE(RoutinePrivilege.values()),
  /** A type or domain. */
  TYPE(TypePrivilege.values()),
  /** A procedural language. */
  LANGUAGE(LanguagePrivilege.values()),
  /** A tablespace. */
  TABLESPACE(TablespacePrivilege.values()),
  /** A foreign-data wrapper. */
  FOREIGN_DATA_WRAPPER(ForeignDataWrapperPrivilege.values()),
  /** A foreign server. */
  FOREIGN_SERVER(ForeignServerPrivilege.values()),
  /** A configuration parameter. */
  PARAMETER(ParameterPrivilege.values()),
  /** A large object. */
  LARGE_OBJECT(LargeObjectPrivilege.values());

  @SuppressWarnings("ImmutableEnumChecker") // List.of is immutable
  private final List<Privilege> privileges;

  ObjectKind(Privilege[] privileges) {
    this.privileges = List.of(privileges);
  }

  /** Returns every constant of this kind's enum, in its order. */
  public List<Privilege> privileges() {
    return privileges;
  }

  /** Returns what {@code GRANT ALL} gives on a server of a major version, such as 17. */
  public List<Privilege> privileges(int major) {
    Descriptor descriptor = Descriptor.of(this);
    return privileges.stream().filter(each -> descriptor.since(each).isIn(major)).toList();
  }

  /** Finds a privilege of this kind by its name in GRANT, in any letter case. */
  public Optional<Privilege> findPrivilege(String sqlName) {
    String upper = sqlName.strip().toUpperCase(Locale.ROOT).replace(' ', '_');
    String name = upper.equals("TEMP") ? "TEMPORARY" : upper;
    return privileges.stream().filter(privilege -> privilege.name().equals(name)).findFirst();
  }

  /** Returns the privilege that an ACL letter stands for, which may be an unknown one. */
  public Privilege privilege(char letter) {
    for (Privilege privilege : privileges) {
      if (privilege.letter() == letter) {
        return privilege;
      }
    }
    return new UnknownPrivilege(this, letter, String.valueOf(letter));
  }

  /** Returns the words after {@code GRANT ... ON}. For a column they are {@code TABLE}. */
  public String sqlKeyword() {
    return this == COLUMN ? "TABLE" : name().replace('_', ' ');
  }

  /**
   * Returns the ACL of an object on which nothing was ever granted or revoked, like {@code
   * acldefault}. The catalog stores NULL for it.
   *
   * @param owner the exact name of the object's owner
   * @param major the server's major version
   */
  public Acl defaultAcl(String owner, int major) {
    Set<Privilege> ofPublic = Descriptor.of(this).publicDefaults();
    Set<Privilege> ofOwner = this == COLUMN ? Set.of() : Set.copyOf(privileges(major));
    List<AclItem> items = new ArrayList<>();
    if (!ofPublic.isEmpty()) {
      items.add(new AclItem(Grantee.PUBLIC, owner, ofPublic, Set.of()));
    }
    if (!ofOwner.isEmpty()) {
      items.add(new AclItem(Grantee.role(owner), owner, ofOwner, Set.of()));
    }
    return new Acl(items);
  }
}
