package example.consumer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/** A process that has ended, with all that it printed, warnings included. */
record Run(int status, String output) {
  static final String JAVA = Path.of(System.getProperty("java.home"), "bin", "java").toString();

  static ProcessBuilder builder(Path folder, Map<String, String> variables, String... command) {
    ProcessBuilder builder = new ProcessBuilder(command).directory(folder.toFile());
    builder.environment().keySet().removeIf(name -> name.matches("PG.*|.*JAVA_.*|XDG_.*"));
    builder.environment().putAll(variables);
    return builder.redirectErrorStream(true);
  }

  static Run of(Path folder, Map<String, String> variables, String... command) throws Exception {
    Path output = Files.createTempFile(folder, "output", "");
    Process process = builder(folder, variables, command).redirectOutput(output.toFile()).start();
    try {
      process.getOutputStream().close();
      assertTrue(process.waitFor(2, TimeUnit.MINUTES), "still running");
      return new Run(process.exitValue(), new String(Files.readAllBytes(output), UTF_8));
    } finally {
      process.destroyForcibly();
    }
  }

  String expect(int expected) {
    assertEquals(expected, status, output);
    return output;
  }
}
