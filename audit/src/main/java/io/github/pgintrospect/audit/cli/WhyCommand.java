package io.github.pgintrospect.audit.cli;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Explanation;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RoleExplanation;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.Task;
import io.github.pgintrospect.audit.report.ReportFormat;
import io.github.pgintrospect.audit.report.internal.AnswerPages;
import io.github.pgintrospect.audit.report.internal.json.JsonDocuments;
import io.github.pgintrospect.role.RoleRight;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "why",
    customSynopsis = {
      "pgintrospect why [OPTIONS] ROLE --sql TEXT",
      "       pgintrospect why [OPTIONS] ROLE PRIVILEGE OBJECT...",
      "       pgintrospect why [OPTIONS] ROLE --task TASK"
    },
    description =
        "Whether a statement, a privilege or a task works for a role, or what is missing.")
final class WhyCommand extends Question {
  @Parameters(index = "0", paramLabel = "ROLE", description = "Its exact name, or public.")
  String role = "";

  @Parameters(index = "1", arity = "0..1", paramLabel = "PRIVILEGE", description = PRIVILEGE_HELP)
  @Nullable String typed;

  @Parameters(index = "2..*", paramLabel = "OBJECT", description = OBJECT_HELP)
  List<String> object = new ArrayList<>();

  @Option(
      names = "--sql",
      paramLabel = "TEXT",
      order = 0,
      description = "One statement, with ? or $1 for its parameters. It is not run.")
  @Nullable String sql;

  @Option(
      names = "--strict",
      order = 1,
      description = "Exit with 2 for a yes that could not be checked in full.")
  boolean strict;

  private enum Job {
    DUMP,
    REPLICATE
  }

  @Option(
      names = "--task",
      paramLabel = "TASK",
      order = 0,
      description = "dump for pg_dump, or replicate for change data capture.")
  @Nullable Job job;

  @Option(
      names = "--publication",
      paramLabel = "NAME",
      order = 0,
      description = "The publication to replicate. Default: all in the database.")
  @Nullable String publication;

  WhyCommand(Console console) {
    super(console);
  }

  @Override
  int run() throws IOException, SQLException {
    if (publication != null && (job != Job.REPLICATE || publication.isEmpty())) {
      throw new IllegalArgumentException("--publication takes a name, and needs --task replicate");
    } else if (job != null && sql == null && typed == null) {
      return task(job == Job.DUMP ? new Task.Dump() : new Task.Replicate(publication));
    } else if (job == null && sql != null && typed == null) {
      return statement(sql, chosenFormat());
    } else if (job == null && sql == null && typed != null && !object.isEmpty()) {
      return ask(typed, object);
    }
    throw new IllegalArgumentException(
        "after ROLE give either PRIVILEGE and OBJECT, or --sql with the statement in quotes, or --task; see pgintrospect why --help");
  }

  private int task(Task task) throws IOException, SQLException {
    ReportFormat chosen = chosenFormat();
    if (source.from != null) {
      throw new IllegalArgumentException("--task needs the server, so it does not go with --from");
    }
    Duration patience = source.lockTimeout();
    try (Connection connection = source.login.connect()) {
      return write(Introspector.of(connection).access().why(role, task, patience), chosen);
    } catch (SQLException e) {
      if ("42704".equals(e.getSQLState())) {
        throw new IllegalArgumentException(e.getMessage(), e);
      }
      throw e;
    }
  }

  private int statement(String text, ReportFormat chosen) throws IOException, SQLException {
    if (source.from != null) {
      throw new IllegalArgumentException(
          "--sql needs the server to parse it, so it does not go with --from");
    }
    Duration patience = source.lockTimeout();
    try (Connection connection = source.login.connect()) {
      Introspector pg = Introspector.of(connection);
      try {
        return write(
            pg.access()
                .why(
                    role.equalsIgnoreCase(Snapshot.PUBLIC) && pg.roles().find(role).isEmpty()
                        ? Snapshot.PUBLIC
                        : role,
                    text,
                    patience),
            chosen);
      } catch (SQLException e) {
        if (!String.valueOf(e.getSQLState()).matches("(0A|22|3F|42|54)...")) {
          throw e;
        }
        String message = String.valueOf(e.getMessage()).lines().findFirst().orElse("");
        throw new IllegalArgumentException(
            message
                .replaceFirst("^Cannot", "cannot")
                .replaceFirst("^ERROR:", "cannot tell: the server says:"),
            e);
      }
    }
  }

  @Override
  int answer(AccessModel model, String privilege, ObjectId id, ReportFormat chosen)
      throws IOException, SQLException {
    boolean everyone = role.equalsIgnoreCase(Snapshot.PUBLIC) && model.findRole(role).isEmpty();
    Explanation answer = model.why(everyone ? Snapshot.PUBLIC : role, privilege, id);
    if (source.from == null && !answer.caveats().isEmpty()) {
      // The server can say what a snapshot cannot: what routines and triggers do.
      try (Connection connection = source.login.connect()) {
        answer = Introspector.of(connection).access().why(answer.role(), privilege, id);
      }
    }
    return write(answer, chosen);
  }

  private int write(Explanation answer, ReportFormat chosen) throws IOException {
    output.answer(
        chosen, page -> AnswerPages.why(page, answer), out -> JsonDocuments.why(answer, out));
    if (strict && answer.allowed() && !answer.caveats().isEmpty()) {
      throw new IllegalArgumentException(
          "--strict: the answer is yes, but a part of it could not be checked");
    }
    return status(!answer.allowed());
  }

  @Override
  int answer(AccessModel model, RoleRight right, String target, ReportFormat chosen)
      throws IOException, SQLException {
    RoleExplanation answer = model.why(role, right, target);
    output.answer(
        chosen, page -> AnswerPages.why(page, answer), out -> JsonDocuments.why(answer, out));
    return status(!answer.allowed());
  }
}
