package io.github.pgintrospect.needs;

import java.io.IOException;
import java.nio.file.Path;

/** Starts another JVM that records to a file. */
final class Fork {
  private Fork() {}

  static Process start(Class<?> main, String heap, String url, Path file, String argument)
      throws IOException {
    return new ProcessBuilder(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-XX:TieredStopAtLevel=1",
            heap,
            "-cp",
            System.getProperty("java.class.path"),
            "-Dintrospect.record=" + file,
            main.getName(),
            url,
            argument)
        .redirectErrorStream(true)
        .start();
  }
}
