package io.github.pgintrospect.privilege;

/**
 * A privilege on one kind of object. Each kind has its own enum, so that asking for EXECUTE on a
 * table does not compile.
 */
public sealed interface Privilege
    permits TablePrivilege,
        ColumnPrivilege,
        SequencePrivilege,
        SchemaPrivilege,
        DatabasePrivilege,
        RoutinePrivilege,
        TypePrivilege,
        LanguagePrivilege,
        TablespacePrivilege,
        ForeignDataWrapperPrivilege,
        ForeignServerPrivilege,
        ParameterPrivilege,
        LargeObjectPrivilege,
        UnknownPrivilege {
  /** Returns the kind of object that this is a privilege on. */
  ObjectKind kind();

  /** Returns the name of the Java constant, such as {@code ALTER_SYSTEM}. */
  String name();

  /** Returns the name in GRANT and in {@code aclexplode}, such as {@code ALTER SYSTEM}. */
  default String sqlName() {
    return name().replace('_', ' ');
  }

  /** Returns the letter in the text of an ACL, such as {@code r} for SELECT. */
  default char letter() {
    return AclText.letter(name());
  }
}
