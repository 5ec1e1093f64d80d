package io.github.pgintrospect.access.internal.trace;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Use;
import io.github.pgintrospect.access.internal.trace.Operation.Change;
import io.github.pgintrospect.access.internal.trace.Operation.Write;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Makes the statement that stands for a privilege: one that uses every column that it can. */
public record Typical(Relations relations) {
  /** Takes null for ownership. */
  public Statement statement(@Nullable Privilege privilege, ObjectId object) {
    List<Operation> operations =
        privilege == null
            ? List.of(new Operation.Own(object.withoutColumn()))
            : operations(privilege, object);
    return new Statement(
        privilege == null ? AccessModel.OWNER : privilege.sqlName(),
        object,
        Stream.ofNullable(object.schema()).toList(),
        operations,
        false);
  }

  public List<Operation> operations(Privilege privilege, ObjectId object) {
    Relation table = relations.find(object.withoutColumn());
    Privilege onTable = ObjectKind.TABLE.findPrivilege(privilege.sqlName()).orElse(privilege);
    Operation hold = new Operation.Hold(privilege, object);
    if (table == null || !(onTable instanceof TablePrivilege command)) {
      return List.of(hold);
    }
    List<String> one = Stream.ofNullable(object.column()).toList();
    return switch (command) {
      case SELECT -> {
        List<String> columns = one.isEmpty() ? table.columns() : one;
        Operation read =
            new Operation.Evaluate(
                List.of(
                    new Use(Use.Action.SCAN, table.id(), columns, true),
                    new Use(Use.Action.COMPUTE, table.id(), columns, false)));
        yield columns.isEmpty() ? List.of(hold, read) : List.of(read);
      }
      case INSERT, UPDATE, DELETE -> {
        List<String> writable =
            command == TablePrivilege.DELETE
                ? List.of()
                : Writes.writable(relations, table, command, List.of());
        // A view none of whose columns can be written is refused for each of them.
        List<String> columns =
            !one.isEmpty()
                ? one
                : writable.isEmpty() && command == TablePrivilege.UPDATE
                    ? table.columns()
                    : writable;
        // An INSERT into the whole table may leave any column to its default.
        List<String> given = command == TablePrivilege.INSERT ? one : columns;
        Change change = new Change(command, columns, given, List.of());
        yield List.of(
            new Write(table.id(), Write.Form.TYPICAL, List.of(change), null, false, true));
      }
      case TRUNCATE ->
          List.of(
              new Operation.Truncate(List.of(new Operation.Named(table.id(), true)), true, false));
      default -> List.of(hold);
    };
  }
}
