package io.github.pgintrospect.access.internal.tree;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Use;
import io.github.pgintrospect.access.Use.Action;
import io.github.pgintrospect.access.internal.trace.BuiltIn;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** Finds the object that a {@link BuiltIn} routine is given, if its argument is a constant. */
final class BuiltInReader {
  private static final long CURRENT_DATABASE = 861;
  private static final long OPEN_TO_WRITE = 0x20000;

  private BuiltInReader() {}

  /** Without such an object, the use says only that the routine runs. */
  static Optional<Use> read(Dictionary names, ObjectId routine, List<Node> arguments) {
    BuiltIn kind = BuiltIn.of(routine);
    if (kind == null) {
      return Optional.empty();
    }
    Node first = arguments.isEmpty() ? Node.NIL : arguments.get(0);
    Dictionary.Relation table =
        names
            .relations()
            .get(References.namedRelation(first.is("RELABELTYPE") ? first.get("arg") : first));
    Optional<ObjectId> relation =
        Optional.ofNullable(
            table != null ? table.id() : names.sequences().get(References.lateName(first)));
    Optional<Object> value = Optional.ofNullable(Evaluation.value(first));
    Optional<String> name = value.filter(String.class::isInstance).map(Object::toString);
    Optional<ObjectId> setting =
        name.map(text -> ObjectId.of(ObjectKind.PARAMETER, text.toLowerCase(Locale.ROOT)));
    Optional<ObjectId> large =
        value.map(oid -> ObjectId.of(ObjectKind.LARGE_OBJECT, oid.toString()));
    Optional<Use> use =
        switch (kind) {
          case NEXTVAL -> relation.map(id -> Use.of(Action.NEXTVAL, id));
          case CURRVAL -> relation.map(id -> Use.of(Action.CURRVAL, id));
          case SETVAL -> relation.map(id -> Use.of(Action.SETVAL, id));
          case SEQUENCE_STATE, SEQUENCE_DEFINITION ->
              relation.map(id -> new Use(Action.EXAMINE, id, List.of(routine.name()), false));
          case TABLE_TO_XML ->
              Optional.ofNullable(table)
                  .map(each -> new Use(Action.READ, each.id(), each.columns(), false));
          case READ_SETTING -> setting.map(id -> Use.of(Action.EXAMINE, id));
          case CHANGE_SETTING -> setting.map(id -> Use.of(Action.CHANGE, id));
          case DATABASE_SIZE ->
              name.map(text -> Use.of(Action.EXAMINE, ObjectId.of(ObjectKind.DATABASE, text)));
          case TABLESPACE_SIZE ->
              name.map(text -> Use.of(Action.EXAMINE, ObjectId.of(ObjectKind.TABLESPACE, text)));
          case READ_LARGE_OBJECT -> large.map(id -> Use.of(Action.EXAMINE, id));
          case WRITE_LARGE_OBJECT -> large.map(id -> Use.of(Action.CHANGE, id));
          case OPEN_LARGE_OBJECT ->
              Evaluation.value(arguments.get(1)) instanceof Long mode
                  ? large.map(
                      id ->
                          Use.of((mode & OPEN_TO_WRITE) == 0 ? Action.EXAMINE : Action.CHANGE, id))
                  : Optional.empty();
          default -> Optional.empty();
        };
    if (kind == BuiltIn.DATABASE_SIZE
        && References.routine(Evaluation.bare(first)) == CURRENT_DATABASE) {
      return Optional.of(Use.of(Action.EXAMINE, BuiltIn.CURRENT_DATABASE));
    }
    // A path that stays within the server's own folder takes no more than EXECUTE.
    boolean inside =
        kind == BuiltIn.READ_FILE
            && name.filter(path -> !path.startsWith("/") && !path.contains("..")).isPresent();
    boolean noQuery = routine.name().equals("ts_rewrite") && arguments.size() == 3;
    return inside || noQuery
        ? Optional.empty()
        : use.or(() -> Optional.of(Use.of(Action.RUN, routine)));
  }
}
