package example.boot;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.beans.BeanUtils;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.SpringBootVersion;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.test.context.ContextConfiguration;
import org.springframework.test.context.DynamicPropertyRegistry;
import org.springframework.test.context.DynamicPropertySource;
import org.springframework.test.context.TestContextManager;
import org.springframework.test.context.TestPropertySource;

/** A test slice leaves out all auto-configuration that is not listed for it. */
@PostgresTest
class SliceTest {
  private static String url;
  private static Path recording;

  @ContextConfiguration(classes = Application.class)
  @TestPropertySource(
      properties = {
        "spring.main.banner-mode=off",
        "pgintrospect.startup.statements=a slice does not check this"
      })
  abstract static class Slice {
    @Autowired JdbcTemplate jdbc;

    @DynamicPropertySource
    static void properties(DynamicPropertyRegistry properties) {
      properties.add("spring.datasource.url", () -> url);
      properties.add("pgintrospect.record", () -> recording.toString());
    }
  }

  /** Spring 7's own extension needs a newer JUnit than this project has. */
  @Test
  void whatASliceRunsIsRecorded(Database db, @TempDir Path folder) throws Exception {
    db.execute("CREATE TABLE sliced (n int)");
    url = db.url() + "?user=postgres";
    recording = folder.resolve("needs.jsonl");
    Class<?> type =
        Class.forName("example.boot.Boot" + SpringBootVersion.getVersion().charAt(0) + "Slice");
    Slice slice = (Slice) BeanUtils.instantiateClass(type);
    TestContextManager spring = new TestContextManager(type);
    spring.prepareTestInstance(slice);
    try {
      slice.jdbc.update("DELETE FROM sliced");
    } finally {
      spring.getTestContext().markApplicationContextDirty(null);
    }
    assertThat(recording).content().contains("sliced");
  }
}
