package example.proof;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.testkit.Database;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import javax.tools.ToolProvider;

/** What a team does with its application, each step in a JVM of its own. */
public final class Project {
  private final Database db;
  private final Path folder;
  private final List<String> classPath = new ArrayList<>();

  /** As in production, the database gives a role nothing unasked. */
  public Project(Database db, Path folder) throws Exception {
    this.db = db;
    this.folder = folder;
    db.execute(
        """
        CREATE ROLE keeper LOGIN; ALTER DATABASE %1$s OWNER TO keeper;
        ALTER SCHEMA public OWNER TO keeper;
        REVOKE ALL ON DATABASE %1$s FROM PUBLIC; REVOKE ALL ON SCHEMA public FROM PUBLIC
        """
            .formatted(db.name()));
    Files.createDirectory(folder.resolve(Tests.FAILURES));
    classPath.add(Files.createDirectory(folder.resolve("edited")).toString());
    classPath.addAll(List.of(System.getProperty("java.class.path").split(File.pathSeparator)));
  }

  /** Returns what the run printed. */
  public String writePolicy(Class<?>... tests) throws Exception {
    String output = test(true, tests);
    assertThat(failures()).as(output).isEmpty();
    System.out.println(output + policy());
    return output;
  }

  public String policy() throws IOException {
    return Files.readString(folder.resolve("app.yaml"));
  }

  public void removeFromPolicy(String name) throws IOException {
    Files.write(
        folder.resolve("app.yaml"), policy().lines().filter(line -> !line.contains(name)).toList());
  }

  public void makeRole() throws Exception {
    List<String> check =
        new ArrayList<>(List.of("io.github.pgintrospect.audit.cli.Main", "check", "app.yaml"));
    check.addAll(List.of("--role", "app", "--url", db.url() + "?user=postgres"));
    java(
        1,
        classPath,
        Stream.concat(check.stream(), Stream.of("--format", "sql", "-o", "role.sql")));
    db.execute(Files.readString(folder.resolve("role.sql")));
    java(0, classPath, check.stream());
  }

  /** Runs with plain pgjdbc. A denial on a thread of the application's own would be in its log. */
  public String runAsRole(Class<?> main) throws Exception {
    String output =
        java(
            0,
            classPath.stream().filter(entry -> !entry.contains("/pgintrospect-")).toList(),
            Stream.concat(login("app"), Stream.of(main.getName())));
    assertThat(output).doesNotContain("permission denied", "ERROR");
    return output;
  }

  /** Changes the source of one of the application's classes, and compiles it. */
  public void edit(Class<?> type, String before, String after) throws IOException {
    String source =
        Files.readString(Path.of("src/main/java", type.getName().replace('.', '/') + ".java"));
    assertThat(source).containsOnlyOnce(before);
    Path file = folder.resolve(type.getSimpleName() + ".java");
    Files.writeString(file, source.replace(before, after));
    String[] arguments = {
      "-proc:none",
      "-d",
      classPath.get(0),
      "-cp",
      String.join(File.pathSeparator, classPath),
      file.toString()
    };
    assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, arguments)).isZero();
  }

  /** Runs tests, and returns the message of each that fails. */
  public Map<String, String> failures(Class<?> first, Class<?>... more) throws Exception {
    test(false, Stream.concat(Stream.of(first), Stream.of(more)).toArray(Class<?>[]::new));
    return failures();
  }

  private Map<String, String> failures() throws IOException {
    Map<String, String> failures = new TreeMap<>();
    try (Stream<Path> files = Files.list(folder.resolve(Tests.FAILURES))) {
      for (Path file : files.toList()) {
        failures.put(file.getFileName().toString(), Files.readString(file));
      }
    }
    return failures;
  }

  private String test(boolean update, Class<?>... tests) throws Exception {
    return java(
        0,
        classPath,
        Stream.of(
                login("keeper"),
                Stream.of("-Dintrospect.update=" + update, Tests.class.getName()),
                Stream.of(tests).map(Class::getName))
            .flatMap(part -> part));
  }

  private Stream<String> login(String role) {
    return Stream.of("-Dspring.datasource.url=" + db.url(), "-Dspring.datasource.username=" + role);
  }

  private String java(int status, List<String> path, Stream<String> arguments) throws Exception {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"));
    command.addAll(List.of("-cp", String.join(File.pathSeparator, path)));
    arguments.forEach(command::add);
    Path log = folder.resolve("output.log");
    Process process =
        new ProcessBuilder(command)
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    try {
      process.waitFor(10, TimeUnit.MINUTES);
    } finally {
      process.destroyForcibly();
    }
    String output = Files.readString(log);
    assertThat(process.waitFor()).as(output).isEqualTo(status);
    return output;
  }
}
