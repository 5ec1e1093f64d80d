package io.github.pgintrospect.audit.cli;

import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Option;

/** The option that tells the rules which roles stand for strangers. */
final class UntrustedOption {
  @Option(
      names = "--untrusted",
      paramLabel = "ROLE",
      order = 6,
      description =
          "A role that anonymous users get. It is treated like PUBLIC. Repeatable. anon, authenticated and web_anon always count.")
  List<String> roles = new ArrayList<>();
}
