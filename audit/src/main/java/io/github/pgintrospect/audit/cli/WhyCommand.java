package io.github.pgintrospect.audit.cli;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Explanation;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.audit.report.ReportFormat;
import io.github.pgintrospect.audit.report.internal.AnswerPages;
import io.github.pgintrospect.audit.report.internal.json.JsonDocuments;
import java.io.IOException;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "why",
    description = "Whether a role can use a privilege, by which paths, or what is missing.")
final class WhyCommand extends Question {
  @Parameters(index = "0", paramLabel = "ROLE", description = "Its exact name, or public.")
  String role = "";

  @Parameters(
      index = "1",
      paramLabel = "PRIVILEGE",
      description = "Its name in GRANT, such as SELECT.")
  String typed = "";

  @Parameters(index = "2..*", arity = "1..*", paramLabel = "OBJECT", description = OBJECT_HELP)
  List<String> object = new ArrayList<>();

  WhyCommand(Console console) {
    super(console);
  }

  @Override
  int run() throws IOException, SQLException {
    return ask(typed, object);
  }

  @Override
  int answer(AccessModel model, String privilege, ObjectId id, ReportFormat chosen)
      throws IOException, SQLException {
    boolean everyone = role.equalsIgnoreCase(Snapshot.PUBLIC) && model.findRole(role).isEmpty();
    Explanation answer = model.why(everyone ? Snapshot.PUBLIC : role, privilege, id);
    output.answer(
        chosen, page -> AnswerPages.why(page, answer), out -> JsonDocuments.why(answer, out));
    return status(!answer.allowed());
  }
}
