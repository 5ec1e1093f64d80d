package io.github.pgintrospect.junit;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.stream.Stream;
import org.junit.platform.engine.TestExecutionResult;
import org.junit.platform.engine.discovery.DiscoverySelectors;
import org.junit.platform.launcher.TestExecutionListener;
import org.junit.platform.launcher.TestIdentifier;
import org.junit.platform.launcher.core.LauncherDiscoveryRequestBuilder;
import org.junit.platform.launcher.core.LauncherFactory;

/**
 * One run of a user's tests.
 *
 * @param failures the message of each test or class that failed, by its name
 */
record Run(Map<String, String> failures, String output) {
  static final Map<String, String> UPDATE = Map.of("introspect.update", "true");

  static Run of(Class<?>... classes) {
    return of(Map.of(), classes);
  }

  static Run of(Map<String, String> settings, Class<?>... classes) {
    Map<String, String> failures = new ConcurrentSkipListMap<>();
    TestExecutionListener listener =
        new TestExecutionListener() {
          @Override
          public void executionFinished(TestIdentifier test, TestExecutionResult result) {
            result
                .getThrowable()
                .ifPresent(
                    thrown ->
                        failures.put(
                            test.getDisplayName().replaceAll(".*\\$|\\(\\)", ""),
                            thrown + (thrown.getCause() == null ? "" : "\n" + thrown.getCause())));
          }
        };
    PrintStream before = System.out;
    ByteArrayOutputStream output = new ByteArrayOutputStream();
    System.setOut(new PrintStream(output, true, UTF_8));
    try {
      LauncherFactory.create()
          .execute(
              LauncherDiscoveryRequestBuilder.request()
                  .selectors(Stream.of(classes).map(DiscoverySelectors::selectClass).toList())
                  .configurationParameters(settings)
                  .build(),
              listener);
    } finally {
      System.setOut(before);
    }
    return new Run(failures, output.toString(UTF_8));
  }

  List<String> failed() {
    return List.copyOf(failures.keySet());
  }
}
