package example.proof;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.platform.engine.TestExecutionResult;
import org.junit.platform.engine.discovery.DiscoverySelectors;
import org.junit.platform.launcher.TestExecutionListener;
import org.junit.platform.launcher.TestIdentifier;
import org.junit.platform.launcher.core.LauncherDiscoveryRequestBuilder;
import org.junit.platform.launcher.core.LauncherFactory;

/** Runs classes of tests in the order given, and writes a file for each failure. */
public final class Tests {
  static final String FAILURES = "failures";

  public static void main(String[] classes) {
    TestExecutionListener listener =
        new TestExecutionListener() {
          @Override
          public void executionFinished(TestIdentifier test, TestExecutionResult result) {
            result.getThrowable().ifPresent(thrown -> note(test.getDisplayName(), thrown));
          }
        };
    LauncherFactory.create()
        .execute(
            LauncherDiscoveryRequestBuilder.request()
                .selectors(Stream.of(classes).map(DiscoverySelectors::selectClass).toList())
                .build(),
            listener);
    System.exit(0);
  }

  private static void note(String test, Throwable thrown) {
    try {
      thrown.printStackTrace();
      Files.writeString(Path.of(FAILURES, test), thrown.toString());
    } catch (IOException e) {
      e.printStackTrace();
      System.exit(1);
    }
  }
}
