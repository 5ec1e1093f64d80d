package example.consumer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import java.io.File;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@PostgresTest
class JarsTest {
  private static final Path ALL = Path.of("target/pgintrospect-driver-all.jar").toAbsolutePath();

  @Test
  void sqllineNeedsOnlyTheSelfContainedJar(Database db, @TempDir Path folder) throws Exception {
    String sqlline =
        Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
            .filter(jar -> jar.matches(".*(sqlline|jline)-[^/]*"))
            .collect(Collectors.joining(File.pathSeparator));
    Files.writeString(
        folder.resolve("script.sql"),
        """
        CREATE TABLE note (body text);
        !columns note
        ALTER TABLE note RENAME body TO message;
        !columns note
        SELECT 6 * 7 AS answer;
        """);
    String output =
        Run.of(
                folder,
                Map.of(),
                Run.JAVA,
                "-Duser.home=" + folder,
                "-Xlog:class+load:file=classes.log",
                "-cp",
                sqlline + File.pathSeparator + ALL,
                "sqlline.SqlLine",
                "-u",
                db.wrappedUrl() + "?introspect.cacheMetadata=true",
                "-n",
                "postgres",
                "-p",
                "unused",
                "--outputformat=csv",
                "--run=script.sql")
            .expect(0);
    assertThat(output).containsSubsequence("'note','body'", "'note','message'", "'42'");
    assertThat(folder.resolve("classes.log")).content().contains("pgintrospect.internal.caffeine");
  }

  @Test
  void everyJarHasTheLicence() throws Exception {
    Path checkout = Path.of(System.getProperty("checkout"));
    String ours = Files.readString(checkout.resolve("LICENSE"));
    String names = "*{-" + System.getProperty("pgintrospect.version") + "*,-cli}.jar";
    for (String module : List.of("introspect", "driver", "audit", "spring-boot-starter", "junit")) {
      int count = 0;
      try (DirectoryStream<Path> jars =
          Files.newDirectoryStream(checkout.resolve(module + "/target"), names)) {
        for (Path jar : jars) {
          assertThat(licence(jar).contains(ours)).as(jar.toString()).isTrue();
          count++;
        }
      }
      assertThat(count).as(module).isPositive();
    }
    assertThat(licence(ALL)).contains("PostgreSQL Global Development Group");
  }

  private static String licence(Path jar) throws Exception {
    try (ZipFile zip = new ZipFile(jar.toFile())) {
      assertThat(zip.getEntry("META-INF/LICENSE")).as(jar.toString()).isNotNull();
      return new String(zip.getInputStream(zip.getEntry("META-INF/LICENSE")).readAllBytes(), UTF_8);
    }
  }
}
