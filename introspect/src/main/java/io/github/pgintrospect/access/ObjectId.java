package io.github.pgintrospect.access;

import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.internal.kind.Descriptor;
import java.util.Locale;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The exact name of an object that has privileges. It sorts by kind and then by name.
 *
 * @param kind its kind
 * @param schema the schema that it lives in, or null for a kind that has none, as a schema has
 * @param name its name; the table's for a column, and the OID for a large object
 * @param arguments for a routine its argument types as SQL text, such as {@code integer, s.t}
 * @param column for a column its name
 */
public record ObjectId(
    ObjectKind kind,
    @Nullable String schema,
    String name,
    @Nullable String arguments,
    @Nullable String column)
    implements Comparable<ObjectId> {
  /** Rejects parts that do not fit the kind. */
  public ObjectId {
    Objects.requireNonNull(name, "An object needs a name");
    boolean inSchema =
        Descriptor.of(Objects.requireNonNull(kind, "An object needs a kind")).inSchema();
    if (inSchema != (schema != null)
        || (kind == ObjectKind.ROUTINE) != (arguments != null)
        || (kind == ObjectKind.COLUMN) != (column != null)) {
      throw new IllegalArgumentException(
          "The schema, arguments or column of " + name + " do not fit the kind " + kind);
    }
  }

  /** Names an object that lives in no schema: a database, schema, language and so on. */
  public static ObjectId of(ObjectKind kind, String name) {
    return new ObjectId(kind, null, name, null, null);
  }

  /** Names a table, sequence or type. */
  public static ObjectId of(ObjectKind kind, String schema, String name) {
    return new ObjectId(kind, schema, name, null, null);
  }

  /** Names a column of this table. */
  public ObjectId withColumn(String columnName) {
    return new ObjectId(ObjectKind.COLUMN, schema, name, null, columnName);
  }

  /** Returns the table of a column, and any other object itself. */
  public ObjectId withoutColumn() {
    return column == null ? this : new ObjectId(ObjectKind.TABLE, schema, name, null, null);
  }

  /** A table's privilege serves for its columns, and theirs for the table. */
  ObjectId requireKindOf(Privilege privilege) {
    ObjectKind other = privilege.kind() == ObjectKind.COLUMN ? ObjectKind.TABLE : privilege.kind();
    if (other != withoutColumn().kind) {
      throw new IllegalArgumentException(
          "%s.%s does not apply to %s"
              .formatted(privilege.getClass().getSimpleName(), privilege.name(), describe()));
    }
    return this;
  }

  /** Returns the name with a routine's arguments, not quoted: {@code f(integer)}. */
  public String signature() {
    return arguments == null ? name : name + '(' + arguments + ')';
  }

  /** Returns the kind in lower case and the name as SQL text: {@code table sales.orders}. */
  public String describe() {
    return kind.name().toLowerCase(Locale.ROOT).replace('_', ' ') + ' ' + this;
  }

  /** Returns the name as {@linkplain SqlText SQL text}, with its schema, arguments and column. */
  @Override
  public String toString() {
    return (schema == null ? "" : SqlText.name(schema) + '.')
        + (kind == ObjectKind.LARGE_OBJECT && name.matches("\\d+") ? name : SqlText.name(name))
        + (arguments == null ? "" : '(' + SqlText.types(arguments) + ')')
        + (column == null ? "" : '.' + SqlText.name(column));
  }

  // A record's own goes through method handles, which are slow until they are fully compiled.
  @Override
  public boolean equals(@Nullable Object other) {
    return this == other
        || (other instanceof ObjectId id
            && kind == id.kind
            && name.equals(id.name)
            && Objects.equals(schema, id.schema)
            && Objects.equals(arguments, id.arguments)
            && Objects.equals(column, id.column));
  }

  // A record's own hash multiplies by 31, as text's does, so tenant_12.t_34 meets tenant_13.t_24.
  @Override
  public int hashCode() {
    int spread = 0x9E3779B1;
    int hash = (kind.hashCode() * spread + Objects.hashCode(schema)) * spread + name.hashCode();
    return hash * spread + Objects.hashCode(column == null ? arguments : column);
  }

  @Override
  public int compareTo(ObjectId other) {
    int order = kind.compareTo(other.kind);
    order = order != 0 ? order : compare(schema, other.schema);
    order = order != 0 ? order : name.compareTo(other.name);
    order = order != 0 ? order : compare(arguments, other.arguments);
    return order != 0 ? order : compare(column, other.column);
  }

  // Objects of one kind have the same parts.
  private static int compare(@Nullable String one, @Nullable String other) {
    return one == null || other == null ? 0 : one.compareTo(other);
  }
}
