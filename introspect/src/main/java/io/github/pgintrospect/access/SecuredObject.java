package io.github.pgintrospect.access;

import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * An object and its privileges, in a snapshot.
 *
 * @param id its name
 * @param owner its owner; the table's for a column, and the first superuser for a parameter
 * @param acl its grants, with the defaults written out where the catalog has NULL
 * @param initialAcl the grants that the server or its extension gave it, if they have changed
 *     since; else null
 * @param system whether reports leave it out by default: a system schema or something in one, an
 *     array type, or a table's row type
 * @param extension the extension that it belongs to, or null
 * @param comment the comment on a relation outside the system schemas, or null
 * @param parent the partitioned table of a partition, or the type whose privileges an array or
 *     multirange type shares; else null
 * @param relation more about an object of the kind TABLE; else null
 * @param routine more about a routine; else null
 * @param sequence more about a sequence; else null
 */
public record SecuredObject(
    ObjectId id,
    String owner,
    List<AclEntry> acl,
    @Nullable List<AclEntry> initialAcl,
    boolean system,
    @Nullable String extension,
    @Nullable String comment,
    @Nullable ObjectId parent,
    @Nullable RelationDetails relation,
    @Nullable RoutineDetails routine,
    @Nullable SequenceDetails sequence) {
  /** Copies the lists. */
  public SecuredObject {
    acl = List.copyOf(acl);
    initialAcl = initialAcl == null ? null : List.copyOf(initialAcl);
  }

  /** Makes an object that has only a name, an owner and grants. */
  public static SecuredObject of(ObjectId id, String owner, List<AclEntry> acl) {
    return new SecuredObject(id, owner, acl, null, false, null, null, null, null, null, null);
  }

  /** Returns what the object is in lower case, such as {@code materialized view}. */
  public String typeName() {
    Enum<?> type =
        relation != null ? relation.form() : routine != null ? routine.form() : id.kind();
    return type.name().toLowerCase(Locale.ROOT).replace('_', ' ');
  }
}
