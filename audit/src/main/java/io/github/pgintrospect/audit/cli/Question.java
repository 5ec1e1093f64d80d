package io.github.pgintrospect.audit.cli;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SnapshotOptions;
import io.github.pgintrospect.audit.report.ReportFormat;
import io.github.pgintrospect.name.internal.TypedName;
import io.github.pgintrospect.role.RoleRight;
import java.io.IOException;
import java.sql.SQLException;
import java.util.List;
import java.util.stream.Stream;

/** A command that asks about one privilege on one object. */
abstract class Question extends AnswerCommand {
  static final String OBJECT_HELP =
      "Its SQL name, such as sales.orders, sales.orders.total or 'sales.f(integer)'. The kind may go first, as in schema sales or role readers.";
  static final String PRIVILEGE_HELP =
      "Its name in GRANT, such as SELECT, or OWNER. On a role: SET, ADMIN, MEMBER or USAGE.";

  Question(Console console) {
    super(console);
  }

  /** Answers from the model. An SQLException here is about what was typed, not the server. */
  abstract int answer(AccessModel model, String privilege, ObjectId object, ReportFormat chosen)
      throws IOException, SQLException;

  /** Answers likewise about a right over a role. */
  abstract int answer(AccessModel model, RoleRight right, String target, ReportFormat chosen)
      throws IOException, SQLException;

  /** Whether the answer takes more of the database than the object and what that leads to. */
  boolean needsAll(AccessModel focused, String privilege, String name) throws SQLException {
    return false;
  }

  final int ask(String typed, List<String> words) throws IOException, SQLException {
    ReportFormat chosen = chosenFormat();
    // ALTER SYSTEM is the one privilege of two words.
    boolean two =
        typed.equalsIgnoreCase("ALTER")
            && words.size() > 1
            && words.get(0).equalsIgnoreCase("SYSTEM");
    String privilege = two ? "ALTER SYSTEM" : typed;
    String name = String.join(" ", words.subList(two ? 1 : 0, words.size()));
    SnapshotOptions options = SnapshotOptions.defaults().withPositions(false);
    boolean onRole = name.matches("(?is)role\\s+.+");
    AccessModel model =
        AccessModel.of(source.snapshot(AccessFilter.DEFAULT, options.withFocus(privilege, name)));
    if (source.from == null && !onRole && !knows(model, privilege, name)) {
      // All the rest is read only to say what may have been meant.
      model = AccessModel.of(source.snapshot(AccessFilter.DEFAULT.withSystem(true), options));
    } else if (source.from == null && !onRole && needsAll(model, privilege, name)) {
      model =
          AccessModel.of(source.snapshot(AccessFilter.DEFAULT, options.withSequenceDetails(false)));
    }
    source.warnOfGaps(model.snapshot());
    try {
      if (onRole) {
        return answer(
            model, right(privilege), role(model, name.substring("role".length()).strip()), chosen);
      }
      ObjectId object = model.resolve(privilege, name);
      if (object.column() != null
          && model
              .findObject(object.withoutColumn())
              .map(SecuredObject::relation)
              .map(RelationDetails::structure)
              .isEmpty()) {
        console.complain("not checked: whether " + object.describe() + " exists");
      }
      return answer(model, privilege, object, chosen);
    } catch (SQLException e) {
      throw new IllegalArgumentException(e.getMessage(), e);
    }
  }

  private static RoleRight right(String typed) {
    return Stream.of(RoleRight.values())
        .filter(right -> right.name().equalsIgnoreCase(typed))
        .findFirst()
        .orElseThrow(
            () ->
                new IllegalArgumentException(
                    "On a role ask about SET, ADMIN, MEMBER or USAGE, not " + typed));
  }

  /** Takes an exact name, as elsewhere for roles, or SQL text, as elsewhere for objects. */
  private static String role(AccessModel model, String typed) throws SQLException {
    return model.findRole(typed).isPresent()
        ? typed
        : String.join(".", TypedName.withoutArguments(typed).parts());
  }

  private static boolean knows(AccessModel model, String privilege, String name) {
    try {
      model.resolve(privilege, name);
      return true;
    } catch (SQLException e) {
      return false;
    }
  }
}
