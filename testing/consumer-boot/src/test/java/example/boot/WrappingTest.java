package example.boot;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.postgresql.ds.PGSimpleDataSource;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.core.io.support.PathMatchingResourcePatternResolver;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.jdbc.datasource.LazyConnectionDataSourceProxy;
import org.springframework.jdbc.datasource.lookup.AbstractRoutingDataSource;
import org.springframework.util.ClassUtils;

/** However the data source is made, its connections are wrapped and take the settings. */
@PostgresTest
class WrappingTest {
  private static final String SETTING = "pgintrospect.cache-metadata=true";
  private static Database db;

  @BeforeAll
  static void share(Database database) {
    db = database;
  }

  @Test
  void bootsOwnPoolWithEitherUrl() throws Exception {
    for (String url : new String[] {db.url(), db.wrappedUrl()}) {
      try (var context = Application.start("spring.datasource.url=" + url, SETTING)) {
        DataSource pool = context.getBean(DataSource.class);
        assertThat(pool).isExactlyInstanceOf(HikariDataSource.class);
        assertThat(Application.metadataHits(pool)).isOne();
      }
    }
  }

  @Test
  void connectionDetailsAsTestcontainersAndDockerComposeGiveThem() throws Exception {
    Class<?> details =
        Stream.of("autoconfigure.jdbc", "jdbc.autoconfigure")
            .map(moved -> "org.springframework.boot." + moved + ".JdbcConnectionDetails")
            .filter(name -> ClassUtils.isPresent(name, null))
            .map(name -> ClassUtils.resolveClassName(name, null))
            .findFirst()
            .orElseThrow();
    Map<String, Object> answers =
        Map.of("getJdbcUrl", db.url(), "getUsername", "postgres", "getPassword", "", "hashCode", 1);
    InvocationHandler container =
        (proxy, method, arguments) ->
            method.isDefault()
                ? InvocationHandler.invokeDefault(proxy, method, arguments)
                : answers.get(method.getName());
    try (var context = Application.start(beans -> register(beans, details, container), SETTING)) {
      assertThat(Application.metadataHits(context.getBean(HikariDataSource.class))).isOne();
    }
  }

  private static <T> void register(
      GenericApplicationContext beans, Class<T> type, InvocationHandler handler) {
    Object bean = Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, handler);
    beans.registerBean(type, () -> type.cast(bean));
  }

  @Test
  void dataSourcesThatTheApplicationMakesKeepTheirClass() throws Exception {
    String url = db.url() + "?user=postgres";
    HikariConfig config = new HikariConfig();
    config.setJdbcUrl(url);
    config.setMaximumPoolSize(1);
    PGSimpleDataSource simple = new PGSimpleDataSource();
    simple.setUrl(url);
    HikariDataSource overSimple = new HikariDataSource();
    overSimple.setDataSource(simple);
    HikariDataSource byClassName = new HikariDataSource();
    byClassName.setDataSourceClassName(PGSimpleDataSource.class.getName());
    byClassName.addDataSourceProperty("url", url);
    HikariDataSource hidden = new HikariDataSource();
    hidden.setJdbcUrl(url);
    AbstractRoutingDataSource routing =
        new AbstractRoutingDataSource() {
          @Override
          protected Object determineCurrentLookupKey() {
            return "only";
          }
        };
    routing.setTargetDataSources(Map.of("only", hidden));
    Map<String, DataSource> sources =
        Map.of(
            "started", new HikariDataSource(config),
            "simple", simple,
            "overSimple", overSimple,
            "byClassName", byClassName,
            "routing", routing,
            "lazy", new LazyConnectionDataSourceProxy(new DriverManagerDataSource(url)));
    try (hidden;
        var context =
            Application.start(
                beans ->
                    sources.forEach(
                        (name, source) -> beans.registerBean(name, DataSource.class, () -> source)),
                SETTING)) {
      for (var each : sources.entrySet()) {
        DataSource bean = context.getBean(each.getKey(), each.getValue().getClass());
        assertThat(Application.metadataHits(bean)).as(each.getKey()).isOne();
      }
    }
    assertThat(((HikariDataSource) sources.get("started")).isClosed()).isTrue();
  }

  @Test
  void anotherDriversPoolIsNotTouchedAndIsNamedIfItIsPostgresqls() {
    Map<String, String> urls =
        Map.of("other", "jdbc:other:memory", "spied", "jdbc:spy:postgresql:x?password=hunter2");
    PrintStream console = System.out;
    ByteArrayOutputStream log = new ByteArrayOutputStream();
    System.setOut(new PrintStream(log, true, StandardCharsets.UTF_8));
    try (var context =
        Application.start(
            beans ->
                urls.forEach(
                    (name, url) ->
                        beans.registerBean(
                            name,
                            HikariDataSource.class,
                            () -> {
                              HikariDataSource pool = new HikariDataSource();
                              pool.setJdbcUrl(url);
                              return pool;
                            })),
            "logging.level.io.github.pgintrospect=warn")) {
      assertThat(context.getBeansOfType(HikariDataSource.class).values())
          .hasSize(2)
          .allSatisfy(
              pool -> {
                assertThat(pool).isExactlyInstanceOf(HikariDataSource.class);
                assertThat(pool.getDriverClassName()).isNull();
                assertThat(pool.getDataSourceProperties()).isEmpty();
              });
    } finally {
      System.setOut(console);
    }
    assertThat(log.toString(StandardCharsets.UTF_8))
        .containsOnlyOnce("pgintrospect leaves")
        .contains("data source spied alone")
        .doesNotContain("hunter2");
  }

  @Test
  void onePropertyTurnsAllOff() throws Exception {
    try (var context =
            Application.start("spring.datasource.url=" + db.url(), "pgintrospect.enabled=false");
        var connection = context.getBean(DataSource.class).getConnection()) {
      assertThat(connection.isWrapperFor(Introspector.class)).isFalse();
      assertThat(context.getBeansOfType(Introspector.class)).isEmpty();
    }
  }

  @Test
  void misspeltOrBadSettingStopsTheStart() {
    for (String name : new String[] {"pgintrospect.max-entrys", "pgintrospect.max-entries"}) {
      assertThatThrownBy(() -> Application.start("spring.datasource.url=" + db.url(), name + "=0"))
          .rootCause()
          .hasMessageContaining(name);
    }
  }

  @Test
  void anIdeFindsTheSettingsWithTheirTexts() throws Exception {
    StringBuilder metadata = new StringBuilder();
    for (var file :
        new PathMatchingResourcePatternResolver()
            .getResources("classpath*:META-INF/spring-configuration-metadata.json")) {
      if (file.getURL().toString().contains("pgintrospect-spring-boot-starter")) {
        metadata.append(file.getContentAsString(StandardCharsets.UTF_8));
      }
    }
    assertThat(metadata)
        .containsSubsequence("pgintrospect.max-staleness", "may stay hidden", "5s")
        .containsSubsequence("pgintrospect.metrics.interval", "one reading", "1m");
  }
}
