package io.github.pgintrospect.audit.cli;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Holders;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.audit.report.ReportFormat;
import io.github.pgintrospect.audit.report.internal.AnswerPages;
import io.github.pgintrospect.audit.report.internal.json.JsonDocuments;
import io.github.pgintrospect.privilege.Privilege;
import java.io.IOException;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(name = "who", description = "Every role that has a privilege, or can get it by SET ROLE.")
final class WhoCommand extends Question {
  @Parameters(
      index = "0",
      paramLabel = "PRIVILEGE",
      description = "Its name in GRANT, such as SELECT.")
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

  @Override
  int answer(AccessModel model, String privilege, ObjectId id, ReportFormat chosen)
      throws IOException, SQLException {
    Holders holders = model.who(privilege, id);
    String name = id.kind().findPrivilege(privilege).map(Privilege::sqlName).orElse(privilege);
    output.answer(
        chosen,
        page -> AnswerPages.who(page, model, name, id, holders),
        out -> JsonDocuments.who(model, holders, out));
    return Main.DONE;
  }
}
