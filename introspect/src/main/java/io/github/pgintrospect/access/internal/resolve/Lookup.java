package io.github.pgintrospect.access.internal.resolve;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RelationStructure;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.SchemaPrivilege;
import java.sql.SQLException;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Finds the objects that a statement names, as the server would for a role.
 *
 * @param path the schemas of the role's search path that exist, whether it may use them or not
 */
record Lookup(AccessModel model, String role, List<String> path) {
  static Lookup of(AccessModel model, Scope scope) {
    boolean exists =
        scope.role().equals(Snapshot.PUBLIC) || model.findRole(scope.role()).isPresent();
    return new Lookup(
        model,
        exists && !scope.withUsage() ? scope.role() : model.snapshot().takenBy(),
        scope.schemas().stream()
            .filter(schema -> model.findObject(ObjectId.of(ObjectKind.SCHEMA, schema)).isPresent())
            .distinct()
            .toList());
  }

  boolean isSchema(String name) {
    return model.findObject(ObjectId.of(ObjectKind.SCHEMA, name)).isPresent();
  }

  boolean mayUse(String user, String schema) {
    return model.has(user, SchemaPrivilege.USAGE, ObjectId.of(ObjectKind.SCHEMA, schema));
  }

  /** The server passes over the schemas that the role may not use. */
  List<String> usablePath() {
    return path.stream().filter(schema -> mayUse(role, schema)).toList();
  }

  ObjectId database() {
    return ObjectId.of(ObjectKind.DATABASE, model.snapshot().database());
  }

  ObjectId relation(List<String> name) throws SQLException {
    return find(
            name, object -> object.relation() != null || object.id().kind() == ObjectKind.SEQUENCE)
        .stream()
        .findFirst()
        .orElseThrow(() -> new SQLException("There is no table " + text(name), "42P01"))
        .id();
  }

  static String text(List<String> name) {
    return name.stream().map(SqlText::name).collect(Collectors.joining("."));
  }

  /** What has the name in the first schema that has any. A schema without USAGE comes last. */
  List<SecuredObject> find(List<String> name, Predicate<SecuredObject> fits) {
    String last = name.get(name.size() - 1);
    List<SecuredObject> named =
        model.snapshot().objects().stream()
            .filter(object -> object.id().name().equals(last))
            .filter(fits)
            .toList();
    Stream<String> schemas =
        name.size() > 1
            ? Stream.of(name.get(name.size() - 2))
            : Stream.of(
                    path.contains("pg_catalog") ? List.<String>of() : List.of("pg_catalog"),
                    usablePath(),
                    path)
                .flatMap(List::stream);
    return schemas
        .map(
            schema -> named.stream().filter(object -> schema.equals(object.id().schema())).toList())
        .filter(found -> !found.isEmpty())
        .findFirst()
        .orElse(List.of());
  }

  List<String> columns(ObjectId table) {
    return model
        .findObject(table)
        .map(SecuredObject::relation)
        .map(RelationDetails::structure)
        .map(RelationStructure::columns)
        .orElse(List.of());
  }
}
