package io.github.pgintrospect.audit.cli;

import java.io.IOException;
import java.sql.SQLException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** What every command has: a snapshot to read, and a place for its answer. */
@Command(sortOptions = false, abbreviateSynopsis = true, usageHelpWidth = 100)
abstract class Subcommand {
  final Console console;
  @Mixin final Source source;
  @Mixin final Output output;

  Subcommand(Console console) {
    this.console = console;
    source = new Source(console);
    output = new Output(console);
  }

  /** Checks where the answer goes before any long work, runs, and returns the exit status. */
  final int execute() throws IOException, SQLException {
    if (!mayWriteFolder() || output.folder().isEmpty()) {
      output.requireWritable();
    }
    output.requireApartFrom(source.from);
    return run();
  }

  boolean mayWriteFolder() {
    return false;
  }

  abstract int run() throws IOException, SQLException;

  static int status(boolean found) {
    return found ? Main.FOUND : Main.DONE;
  }
}
