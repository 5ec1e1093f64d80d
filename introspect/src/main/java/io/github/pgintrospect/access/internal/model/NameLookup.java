package io.github.pgintrospect.access.internal.model;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.name.internal.TypedName;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.internal.kind.Descriptor;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** Finds the object that a user means by SQL text, with no server to ask. */
record NameLookup(Snapshot snapshot, ObjectIndex index) {
  private static final Set<String> SYSTEM_COLUMNS =
      Set.of("tableoid", "xmin", "cmin", "xmax", "cmax", "ctid");
  private static final Map<String, ObjectKind> SYNONYMS =
      Map.of(
          "view", ObjectKind.TABLE,
          "materialized view", ObjectKind.TABLE,
          "foreign table", ObjectKind.TABLE,
          "partitioned table", ObjectKind.TABLE,
          "function", ObjectKind.ROUTINE,
          "procedure", ObjectKind.ROUTINE,
          "aggregate", ObjectKind.ROUTINE,
          "domain", ObjectKind.TYPE,
          "server", ObjectKind.FOREIGN_SERVER);

  ObjectId resolve(String privilege, String text) throws SQLException {
    String name = text.strip();
    Set<ObjectKind> kinds = EnumSet.allOf(ObjectKind.class);
    Map<String, ObjectKind> words = new HashMap<>(SYNONYMS);
    kinds.forEach(kind -> words.put(kind.name().replace('_', ' '), kind));
    for (Map.Entry<String, ObjectKind> word : words.entrySet()) {
      int length = word.getKey().length() + 1;
      if (kinds.size() > 1 && name.regionMatches(true, 0, word.getKey() + ' ', 0, length)) {
        kinds = EnumSet.of(word.getValue());
        name = name.substring(length).strip();
      }
    }
    List<ObjectId> found;
    try {
      found = candidates(name, kinds);
    } catch (SQLException malformed) {
      throw new SQLException(
          malformed.getMessage() + hint(name, ""), malformed.getSQLState(), malformed);
    }
    List<ObjectId> fitting =
        found.stream().filter(id -> index.takes(id.kind(), privilege)).toList();
    if (found.isEmpty()) {
      ObjectKind likely =
          kinds.stream()
              .filter(kind -> index.takes(kind, privilege))
              .findFirst()
              .orElse(ObjectKind.TYPE);
      throw missing(likely, "object " + text + hint(name, privilege));
    } else if (fitting.isEmpty()) {
      throw new SQLException(index.noSuchPrivilege(found.get(0).kind(), privilege), "22023");
    } else if (fitting.size() > 1) {
      String choices =
          fitting.stream().limit(10).map(ObjectId::describe).collect(Collectors.joining(", "));
      throw new SQLException(text + " could be any of: " + choices, "42P09");
    }
    requireColumn(fitting.get(0));
    return fitting.get(0);
  }

  /** Passes any name where the snapshot lacks the table's structure. */
  void requireColumn(ObjectId id) throws SQLException {
    RelationDetails table = index.get(id.withoutColumn()).relation();
    if (id.column() != null
        && table != null
        && table.structure() != null
        && !table.structure().columns().contains(id.column())
        && !SYSTEM_COLUMNS.contains(id.column())) {
      throw new SQLException("There is no " + id.describe(), "42703");
    }
  }

  /** The usual causes: quotes that the shell ate, and what a snapshot leaves out. */
  private String hint(String name, String privilege) {
    String bare = TypedName.withoutArguments(name).name().replace("\"", "");
    for (SecuredObject object : snapshot.objects()) {
      ObjectId id = object.id();
      if (id.column() == null
          && (bare.equalsIgnoreCase(id.name())
              || bare.equalsIgnoreCase(id.schema() + "." + id.name()))) {
        return ". Did you mean " + id.describe() + "?";
      }
    }
    return index.findPrivilege(ObjectKind.PARAMETER, privilege).isPresent()
        ? ". It has only the parameters on which something was granted"
        : "";
  }

  private List<ObjectId> candidates(String text, Set<ObjectKind> kinds) throws SQLException {
    TypedName typed = TypedName.parse(text);
    List<String> parts = typed.parts();
    String arguments = typed.arguments();
    List<ObjectId> found = new ArrayList<>();
    List<ObjectId> columns = new ArrayList<>();
    for (SecuredObject object : snapshot.objects()) {
      ObjectId id = object.id();
      if (id.column() != null) {
        continue;
      }
      if (kinds.contains(id.kind())
          && isNamed(id, parts)
          && (arguments == null
              || (id.arguments() != null && arguments.equals(TypedName.types(id.arguments()))))) {
        found.add(id);
      } else if (id.kind() == ObjectKind.TABLE
          && kinds.contains(ObjectKind.COLUMN)
          && arguments == null
          && isNamed(id, parts.subList(0, parts.size() - 1))) {
        columns.add(id.withColumn(parts.get(parts.size() - 1)));
      }
    }
    // With a schema and a table both called a, a misspelt a.b must not pass for a column.
    boolean schemaFirst =
        parts.size() == 2
            && kinds.size() > 1
            && index.find(ObjectId.of(ObjectKind.SCHEMA, parts.get(0))) != null;
    return preferOwn(found.isEmpty() && !schemaFirst ? columns : found);
  }

  /** A user's table called {@code columns} wins over that of information_schema. */
  private List<ObjectId> preferOwn(List<ObjectId> found) {
    List<ObjectId> own =
        found.stream().filter(id -> !index.get(id.withoutColumn()).system()).toList();
    return own.isEmpty() ? found : own;
  }

  private static boolean isNamed(ObjectId id, List<String> parts) {
    if (id.kind() == ObjectKind.PARAMETER) {
      return id.name().equalsIgnoreCase(String.join(".", parts));
    }
    return switch (parts.size()) {
      case 1 -> id.name().equals(parts.get(0));
      case 2 -> id.name().equals(parts.get(1)) && parts.get(0).equals(id.schema());
      default -> false;
    };
  }

  static SQLException missing(ObjectKind kind, String what) {
    return new SQLException("The snapshot has no " + what, Descriptor.of(kind).sqlState());
  }
}
