package io.github.pgintrospect.audit.cli;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.audit.policy.Policy;
import java.io.IOException;
import java.sql.SQLException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "policy", description = "Write a policy file that describes the database as it is.")
final class PolicyCommand extends Subcommand {
  @Option(
      names = "--overwrite",
      order = 3,
      description = "Let --output replace a file, with the edits and accepted findings in it.")
  boolean overwrite;

  @Mixin final UntrustedOption untrusted = new UntrustedOption();

  @Mixin final Scope scope = new Scope();

  PolicyCommand(Console console) {
    super(console);
  }

  @Override
  int run() throws IOException, SQLException {
    if (!overwrite && output.holdsText()) {
      throw new IOException("the output file exists; --overwrite replaces it");
    }
    AccessFilter filter = scope.withoutSystem();
    AccessModel model = AccessModel.of(source.privileges(filter));
    output.data(out -> Policy.draft(model, filter, untrusted.roles, out));
    source.warnOfGaps(model.snapshot());
    return Main.DONE;
  }
}
