package io.github.pgintrospect.driver;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.sql.Connection;
import java.sql.DriverPropertyInfo;
import java.sql.SQLException;
import java.util.stream.Stream;
import javax.naming.spi.NamingManager;
import javax.sql.XADataSource;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.postgresql.ds.common.BaseDataSource;

@PostgresTest
class JavaBeanTest {
  private static String url;

  @BeforeAll
  static void start(Database db) {
    url = db.wrappedUrl() + "?user=postgres&password=p%26w&introspect.cacheMetadata=true";
  }

  static Stream<BaseDataSource> beans() {
    return Stream.of(new IntrospectingPGSimpleDataSource(), new IntrospectingPGXADataSource());
  }

  private static void assertCachesMetadata(Object source) throws SQLException {
    BaseDataSource bean = (BaseDataSource) source;
    assertThat(bean.getPassword()).isEqualTo("p&w");
    try (Connection connection =
        bean instanceof XADataSource xa
            ? xa.getXAConnection().getConnection()
            : bean.getConnection()) {
      connection.getMetaData().getSchemas().close();
      long hits = Introspector.of(connection).cacheStatistics().hits();
      connection.getMetaData().getSchemas().close();
      assertThat(Introspector.of(connection).cacheStatistics().hits()).isEqualTo(hits + 1);
    }
  }

  @ParameterizedTest
  @MethodSource("beans")
  void urlConfiguresBothDriversAndSurvivesJndi(BaseDataSource bean) throws Exception {
    bean.setURL(url);
    assertCachesMetadata(bean);
    Object copy = NamingManager.getObjectInstance(bean.getReference(), null, null, null);
    assertThat(copy).hasSameClassAs(bean);
    assertCachesMetadata(copy);
  }

  @Test
  void settingsSurviveSerialization() throws Exception {
    IntrospectingPGSimpleDataSource bean = new IntrospectingPGSimpleDataSource();
    bean.setUrl(url.replace("pgintrospect:", ""));
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    new ObjectOutputStream(bytes).writeObject(bean);
    assertCachesMetadata(
        new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject());
  }

  @ParameterizedTest
  @MethodSource("beans")
  void eachPropertyOfTheDriverIsAPropertyOfTheBean(BaseDataSource bean) throws Exception {
    var descriptors = java.beans.Introspector.getBeanInfo(bean.getClass()).getPropertyDescriptors();
    var names =
        Stream.of(new IntrospectingDriver().getPropertyInfo(url, null))
            .map((DriverPropertyInfo property) -> property.name)
            .filter(name -> name.startsWith("introspect."))
            .toList();
    assertThat(names)
        .isNotEmpty()
        .allSatisfy(
            name -> {
              var property =
                  Stream.of(descriptors)
                      .filter(descriptor -> name.equals("introspect." + descriptor.getName()))
                      .findFirst()
                      .orElseThrow(() -> new AssertionError("no getter and setter for " + name));
              Object value =
                  switch (property.getPropertyType().getSimpleName()) {
                    case "boolean" -> true;
                    case "long" -> 7L;
                    default -> "target/bean.txt";
                  };
              property.getWriteMethod().invoke(bean, value);
              assertThat(property.getReadMethod().invoke(bean)).isEqualTo(value);
              assertThat(bean.getProperty(name)).isEqualTo(value.toString());
            });
  }

  @ParameterizedTest
  @MethodSource("beans")
  void badSettingIsRefusedAtOnceAndShowsNoPassword(BaseDataSource bean) throws SQLException {
    assertThatThrownBy(() -> bean.setProperty("introspect.maxEntries", "0"))
        .isInstanceOf(SQLException.class)
        .hasMessageContaining("introspect.maxEntries");
    assertThat(bean.getProperty("introspect.maxEntries")).isEqualTo("10000");
    for (String bad :
        new String[] {
          "jdbc:mysql://h/d?password=hunter2",
          "jdbc:postgresql://u:hunter2@h/d",
          "jdbc:postgresql://h/d?password=hunter2&options=%zz"
        }) {
      assertThatThrownBy(() -> bean.setUrl(bad))
          .isInstanceOf(IllegalArgumentException.class)
          .hasMessageNotContaining("hunter2");
    }
  }
}
