package io.github.pgintrospect.audit.cli;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.audit.report.ReportFormat;
import java.io.IOException;
import java.sql.SQLException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A command that asks about one privilege on one object. */
abstract class Question extends Subcommand {
  static final String OBJECT_HELP =
      "Its SQL name, such as sales.orders, sales.orders.total or 'sales.f(integer)'. The kind may go first, as in schema sales.";

  @Option(
      names = {"-f", "--format"},
      paramLabel = "FORMAT",
      order = 1,
      description = "text, markdown or json.")
  @Nullable String format;

  Question(Console console) {
    super(console);
  }

  /** Answers from the model. An SQLException here is about what was typed, not the server. */
  abstract int answer(AccessModel model, ObjectId object, ReportFormat chosen)
      throws IOException, SQLException;

  final int ask(String privilege, List<String> words) throws IOException, SQLException {
    ReportFormat chosen =
        output.format(format, ReportFormat.TEXT, ReportFormat.MARKDOWN, ReportFormat.JSON);
    String name = String.join(" ", words);
    AccessModel model = AccessModel.of(source.privileges(AccessFilter.DEFAULT));
    if (source.from == null && !knows(model, privilege, name)) {
      // Built-in routines and types are many and seldom meant, so they are read only now.
      model = AccessModel.of(source.privileges(AccessFilter.DEFAULT.withSystem(true)));
    }
    source.warnOfGaps(model.snapshot());
    ObjectId object;
    try {
      object = model.resolve(privilege, name);
    } catch (SQLException e) {
      throw new IllegalArgumentException(e.getMessage(), e);
    }
    if (object.column() != null && model.findObject(object).isEmpty()) {
      source.requireColumn(object);
    }
    try {
      return answer(model, object, chosen);
    } catch (SQLException e) {
      throw new IllegalArgumentException(e.getMessage(), e);
    }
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
