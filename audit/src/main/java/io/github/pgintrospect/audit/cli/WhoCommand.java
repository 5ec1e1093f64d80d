package io.github.pgintrospect.audit.cli;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.AccessPath;
import io.github.pgintrospect.access.Holders;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.RoleExplanation;
import io.github.pgintrospect.audit.report.ReportFormat;
import io.github.pgintrospect.audit.report.internal.AnswerPages;
import io.github.pgintrospect.audit.report.internal.json.JsonDocuments;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.role.RoleRight;
import java.io.IOException;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "who",
    description = "Every role that has a privilege, or gets at the data by another route.")
final class WhoCommand extends Question {
  @Parameters(index = "0", paramLabel = "PRIVILEGE", description = PRIVILEGE_HELP)
  String typed = "";

  @Parameters(index = "1..*", arity = "1..*", paramLabel = "OBJECT", description = OBJECT_HELP)
  List<String> object = new ArrayList<>();

  WhoCommand(Console console) {
    super(console);
  }

  @Override
  int run() throws IOException, SQLException {
    return ask(typed, object);
  }

  /** A route to a table's data can start at any view or routine. */
  @Override
  boolean needsAll(AccessModel focused, String privilege, String name) throws SQLException {
    return !privilege.matches("(?i)OWNER|REFERENCES|TRIGGER|MAINTAIN")
        && focused.resolve(privilege, name).withoutColumn().kind() == ObjectKind.TABLE;
  }

  @Override
  int answer(AccessModel model, String privilege, ObjectId id, ReportFormat chosen)
      throws IOException, SQLException {
    Holders all = model.who(privilege, id);
    // The server's own roles have what everybody has, and would only fill the list.
    Predicate<Permission> telling =
        held ->
            model.findRole(held.role()).filter(RoleEntry::predefined).isEmpty()
                || model.paths(held).stream()
                    .anyMatch(path -> path.source() != AccessPath.Source.PUBLIC);
    Holders holders =
        new Holders(
            all.permissions().stream().filter(telling).toList(),
            all.onColumns().stream().filter(telling).toList(),
            all.afterSetRole(),
            all.routes(),
            all.caveats());
    String name =
        id.kind()
            .findPrivilege(privilege)
            .map(Privilege::sqlName)
            .orElse(privilege.toUpperCase(Locale.ROOT));
    output.answer(
        chosen,
        page -> AnswerPages.who(page, model, name, id, holders),
        out -> JsonDocuments.who(model, holders, out));
    return Main.DONE;
  }

  @Override
  int answer(AccessModel model, RoleRight right, String target, ReportFormat chosen)
      throws IOException, SQLException {
    List<RoleExplanation> holders = model.who(right, target);
    output.answer(
        chosen,
        page -> AnswerPages.who(page, model, right, target, holders),
        out -> JsonDocuments.who(holders, out));
    return Main.DONE;
  }
}
