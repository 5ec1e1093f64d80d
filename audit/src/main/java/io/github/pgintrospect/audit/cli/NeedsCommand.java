package io.github.pgintrospect.audit.cli;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.access.Access;
import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.Observation.Cause;
import io.github.pgintrospect.audit.PlanOptions;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.needs.Needs;
import io.github.pgintrospect.audit.needs.UnusedAccess;
import io.github.pgintrospect.audit.needs.internal.Packages;
import io.github.pgintrospect.audit.needs.internal.Reach;
import io.github.pgintrospect.audit.needs.internal.Recording;
import io.github.pgintrospect.audit.report.ReportFormat;
import io.github.pgintrospect.audit.report.internal.NeedsPage;
import io.github.pgintrospect.audit.report.internal.json.NeedsDocuments;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "needs",
    description =
        "The least privileges for the work in recordings, .sql files or pg_stat_statements.")
final class NeedsCommand extends Subcommand {
  private static final String POLICY = "policy";

  enum Failure {
    DENIED,
    UNANALYSED
  }

  @Parameters(
      paramLabel = "FILE",
      description =
          "A .sql file, or a recording made with the driver's introspect.record. A recording needs no database.")
  List<Path> files = List.of();

  @Option(
      names = {"-f", "--format"},
      paramLabel = "FORMAT",
      order = 1,
      description = "text, markdown, json, sql or policy.")
  @Nullable String format;

  @Option(
      names = "--role",
      paramLabel = "ROLE",
      order = 3,
      description =
          "Who gets the grants. A role that is not in the recording gets the needs of the recorded login.")
  @Nullable String role;

  @Option(
      names = "--recorded-as",
      paramLabel = "ROLE",
      order = 4,
      description = "Whose needs --role takes over, if several roles were recorded.")
  @Nullable String recordedAs;

  @Option(
      names = "--columns",
      order = 5,
      description = "Grant on columns, and not on whole tables.")
  boolean columns;

  @Option(
      names = "--unused",
      order = 6,
      description = "List what --role holds in the database and did not use.")
  boolean unused;

  @Option(
      names = "--pg-stat-statements",
      order = 7,
      description = "Read the statements of --role from the server's statistics.")
  boolean statistics;

  @Option(
      names = "--exclude-package",
      paramLabel = "PACKAGE",
      split = ",",
      order = 8,
      description = "Leave out what the code in this package or class ran. * stands for any text.")
  List<String> excluded = List.of();

  @Option(
      names = "--fail-on",
      paramLabel = "WHAT",
      split = ",",
      order = 9,
      description =
          "denied: exit with 1 if the role lacks a need. unanalysed: exit with 1 if a statement was not analysed.")
  List<Failure> failOn = List.of();

  @Mixin final ScriptOptions script = new ScriptOptions();

  NeedsCommand(Console console) {
    super(console);
  }

  @Override
  int run() throws IOException, SQLException {
    boolean policy =
        format == null ? output.extension().matches("(?i)ya?ml") : format.equalsIgnoreCase(POLICY);
    ReportFormat chosen = policy ? ReportFormat.TEXT : chosenFormat();
    if (files.isEmpty() && !statistics) {
      throw new IllegalArgumentException(
          "give a recording, a file of SQL, or --pg-stat-statements");
    } else if (role == null && (unused || statistics || recordedAs != null)) {
      throw new IllegalArgumentException(
          (unused ? "--unused" : statistics ? "--pg-stat-statements" : "--recorded-as")
              + " needs --role");
    } else if (policy && unused) {
      throw new IllegalArgumentException("--unused does not go with --format policy");
    }
    PlanOptions planning = script.plan(chosen);
    Needs needs = Needs.of(observe()).withColumns(columns);
    if (role != null) {
      needs = recordedAs == null ? needs.forRole(role) : needs.forRole(role, recordedAs);
    }
    AccessModel model = null;
    Needs denied = null;
    if (unused
        || script.runner != null
        || failOn.contains(Failure.DENIED)
        || source.login.given()
        || source.from != null) {
      model = AccessModel.of(source.snapshot(AccessFilter.DEFAULT, Reach.TO_READ));
      source.warnOfGaps(model.snapshot());
      denied = failOn.contains(Failure.DENIED) ? needs.denied(model) : null;
      needs = needs.within(model);
    }
    if (unused && model != null) {
      write(needs, needs.unused(model, planning), chosen);
    } else if (policy || chosen == ReportFormat.SQL) {
      output.data(policy ? needs::writePolicy : needs.plan(planning)::write);
    } else {
      Needs all = needs;
      Needs lacking = denied;
      output.answer(
          chosen,
          page -> {
            new NeedsPage(all, page).needed();
            if (lacking != null) {
              new NeedsPage(lacking, page).denied();
            }
          },
          out -> NeedsDocuments.needed(all, lacking, all.plan(planning), out));
    }
    int lacks = denied == null ? 0 : denied.grants().size() + denied.roleSwitches().size();
    if (lacks > 0) {
      console.complain("denied in this database: " + Words.count(lacks, "need"));
    }
    return status(
        lacks > 0 || (failOn.contains(Failure.UNANALYSED) && !needs.unanalysed().isEmpty()));
  }

  private ReportFormat chosenFormat() {
    try {
      return output.format(
          format, ReportFormat.TEXT, ReportFormat.MARKDOWN, ReportFormat.JSON, ReportFormat.SQL);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(e.getMessage() + ", " + POLICY, e);
    }
  }

  private void write(Needs needs, UnusedAccess surplus, ReportFormat chosen) throws IOException {
    if (chosen == ReportFormat.SQL) {
      output.data(out -> needs.writeScript(surplus, out));
    } else {
      output.answer(
          chosen,
          page -> new NeedsPage(needs, page).unused(surplus),
          out -> NeedsDocuments.unused(needs, surplus, out));
    }
  }

  /** Reads every file before it connects. */
  private Map<Observation, Cause> observe() throws IOException, SQLException {
    NeedsInput input = NeedsInput.read(files, output);
    List<Recording> recordings = input.recordings();
    Map<Observation, Cause> found = Recording.observations(recordings, new Packages(excluded));
    for (String name : excluded) {
      if (recordings.stream().noneMatch(each -> each.hasCodeIn(new Packages(List.of(name))))) {
        console.complain("warning: nothing was recorded from " + name);
      }
    }
    if (input.scripts().isEmpty() && !statistics) {
      return found;
    }
    try (Connection connection = NeedsInput.connect(source)) {
      Access access = Introspector.of(connection).access();
      String whose =
          recordedAs != null
              ? recordedAs
              : role != null
                  ? NeedsInput.loginOf(found, role)
                  : connection.getMetaData().getUserName();
      input.analyse(access, whose, console, found);
      if (statistics) {
        console.progress("Analysing pg_stat_statements");
        access.needsFromStatistics(whose).forEach(found::putIfAbsent);
      }
    }
    return found;
  }
}
