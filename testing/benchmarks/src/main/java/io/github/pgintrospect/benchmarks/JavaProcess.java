package io.github.pgintrospect.benchmarks;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** Runs a new JVM of the JDK that runs the benchmarks. */
final class JavaProcess {
  private static volatile double peakMegabytes;

  private JavaProcess() {}

  /** The most memory that the last process had resident; 0 where there is no /proc. */
  static double lastPeakMegabytes() {
    return peakMegabytes;
  }

  private static void watch(Process process) {
    peakMegabytes = 0;
    Path status = Path.of("/proc", Long.toString(process.pid()), "status");
    try {
      while (!process.waitFor(20, TimeUnit.MILLISECONDS)) {
        Files.readAllLines(status).stream()
            .filter(line -> line.startsWith("VmHWM:"))
            .forEach(line -> peakMegabytes = Double.parseDouble(line.replaceAll("\\D", "")) / 1024);
      }
    } catch (IOException | InterruptedException ended) {
      // The last reading stands.
    }
  }

  /** Sends its standard output to a file, and returns the nanoseconds from start to exit. */
  static double run(Path output, String... arguments) throws IOException, InterruptedException {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of(arguments));
    return run(output, new ProcessBuilder(command));
  }

  /** The same for a command that starts its JVM itself. */
  static double run(Path output, ProcessBuilder builder) throws IOException, InterruptedException {
    long start = System.nanoTime();
    Process process = builder.redirectOutput(output.toFile()).start();
    new Thread(() -> watch(process)).start();
    String messages = new String(process.getErrorStream().readAllBytes(), StandardCharsets.UTF_8);
    if (process.waitFor() != 0) {
      throw new IOException(String.join(" ", builder.command()) + " failed:\n" + messages);
    }
    return (double) (System.nanoTime() - start);
  }
}
