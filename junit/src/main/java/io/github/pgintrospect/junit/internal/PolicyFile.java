package io.github.pgintrospect.junit.internal;

import io.github.pgintrospect.audit.internal.file.SavedText;
import io.github.pgintrospect.audit.policy.internal.Additions;
import io.github.pgintrospect.audit.policy.internal.Allowance;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument;
import io.github.pgintrospect.audit.policy.internal.PolicyParser;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Function;
import java.util.stream.Stream;

/** The file of a policy, which several JVMs may extend at once. */
record PolicyFile(Path path) {
  static Path locate(String name) {
    return Stream.of("", "src/test/resources", "src/main/resources")
        .map(folder -> Path.of(folder).resolve(name))
        .filter(Files::exists)
        .findFirst()
        .orElse(Path.of(name));
  }

  PolicyDocument read(String role) throws IOException {
    if (!Files.exists(path)) {
      throw new IOException(
          "There is no policy file %s. Run the tests with -D%s=true to write it."
              .formatted(path.toAbsolutePath(), Gate.UPDATE));
    }
    return parse(SavedText.readAll(path, SharedFile.MAX_MEGABYTES), role);
  }

  /** Makes the file if need be, so that one which cannot be written fails the first test. */
  PolicyDocument readOrStart(String role) throws IOException {
    return parse(SharedFile.change(path, text -> text.isBlank() ? start(role) : text), role);
  }

  /** Works from the file as it is now, since another JVM may have added to it. */
  PolicyDocument extend(String role, Function<PolicyDocument, Additions> additions)
      throws IOException {
    return parse(
        SharedFile.change(path, text -> additions.apply(parse(text, role)).applyTo(text)), role);
  }

  private static String start(String role) {
    return "# What the application needs. Its tests add to this file with -D%s=true.\n%s"
        .formatted(Gate.UPDATE, Additions.startForLogin(role));
  }

  private PolicyDocument parse(String text, String role) throws IOException {
    PolicyDocument policy = PolicyParser.parse(path.toString(), text);
    new Allowance(policy, role).requireKnownPrivileges();
    return policy;
  }
}
