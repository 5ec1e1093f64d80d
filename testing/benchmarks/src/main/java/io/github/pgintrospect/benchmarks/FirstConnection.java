package io.github.pgintrospect.benchmarks;

import com.github.benmanes.caffeine.cache.Caffeine;
import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.driver.IntrospectingDriver;
import java.io.File;
import java.io.IOException;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import org.postgresql.jdbc.PgConnection;

/** Opens the first connection of a new JVM that has only the driver's jars on its class path. */
final class FirstConnection {
  private static final int ROUNDS = 21;

  private FirstConnection() {}

  /** Prints the nanoseconds that loading the drivers and connecting take. */
  static final class Child {
    private Child() {}

    public static void main(String[] arguments) throws SQLException {
      long start = System.nanoTime();
      try (Connection connection = DriverManager.getConnection(arguments[0])) {
        System.out.println(System.nanoTime() - start);
      }
    }
  }

  static List<Comparison> measure(Stage stage) throws Exception {
    String url = stage.small();
    String plain = classPath(Child.class, PgConnection.class);
    String wrapped =
        plain
            + File.pathSeparator
            + classPath(IntrospectingDriver.class, Introspector.class, Caffeine.class);
    List<Double> nanos = new ArrayList<>();
    for (int round = 0; round < ROUNDS; round++) {
      nanos.add(connect(wrapped, Stage.wrapped(url)));
      nanos.add(connect(plain, url));
    }
    List<Samples> both = new Samples(nanos).deal(2);
    return List.of(
        Comparison.cost("First connection in a new JVM : pgjdbc", both.get(0), both.get(1))
            .atMost(1.25));
  }

  private static double connect(String classPath, String url)
      throws IOException, InterruptedException {
    Path output = Files.createTempFile("pgintrospect-connect", ".txt");
    try {
      JavaProcess.run(output, "-cp", classPath, Child.class.getName(), url);
      return Double.parseDouble(Files.readString(output));
    } finally {
      Files.delete(output);
    }
  }

  private static String classPath(Class<?>... members) throws URISyntaxException {
    List<String> jars = new ArrayList<>();
    for (Class<?> member : members) {
      jars.add(
          Path.of(member.getProtectionDomain().getCodeSource().getLocation().toURI()).toString());
    }
    return String.join(File.pathSeparator, jars);
  }
}
