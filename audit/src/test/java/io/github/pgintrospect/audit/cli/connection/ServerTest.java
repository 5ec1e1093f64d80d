package io.github.pgintrospect.audit.cli.connection;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Nothing here connects. */
class ServerTest {
  private static final Map<String, String> VARIABLES =
      Map.of("PGHOST", "envhost", "PGPORT", "6000", "PGUSER", "envuser", "PGDATABASE", "envdb");

  private static Server resolve(String target, Map<String, String> variables) throws IOException {
    return Server.resolve(target, Map.of(), variables);
  }

  @Test
  void defaultsAreThoseOfPsql() throws IOException {
    String user = System.getProperty("user.name");
    assertThat(resolve(null, Map.of())).hasToString(user + "@localhost:5432/" + user);
    assertThat(resolve(null, VARIABLES)).hasToString("envuser@envhost:6000/envdb");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          postgresql://ann@db_1:7/shop                                     | ann@db_1:7/shop
          host=db port = 7 user=ann dbname='my \\'d\\' b'                   | ann@db:7/my 'd' b
          dbname=a\\ b host='' port=1 port=2                                | envuser@envhost:2/a b
          host=/run/pg,::1 port=7,8                                        | envuser@/run/pg:7,[::1]:8/envdb
          postgresql://%2Frun%2Fpg/shop                                    | envuser@/run/pg:6000/shop
          postgres://db/shop                                               | envuser@db:6000/shop
          postgresql:///shop?host=h&port=7&user=ann                        | ann@h:7/shop
          postgresql://a%40b@[::1]:7/my%20d+b                              | a@b@[::1]:7/my d+b
          postgresql://one:7,two/shop                                      | envuser@one:7,two:5432/shop
          jdbc:postgresql://db:7/shop                                      | envuser@db:7/shop
          jdbc:pgintrospect:postgresql://db/shop?introspect.x=1&user=ann   | ann@db:5432/shop
          """)
  void theUrlComesBeforeTheVariables(String url, String expected) throws IOException {
    Server server = resolve(url, VARIABLES);
    assertThat(server).hasToString(expected);
    assertThat(server.property("introspect.x")).isNull();
  }

  @Test
  void libpqKeywordsBecomePgjdbcProperties() throws IOException {
    Server server =
        resolve(
            "postgresql://u:p@s+s%2F@h/d?connect_timeout=3&target_session_attrs=standby",
            Map.of("PGSSLMODE", "verify-full", "PGPASSWORD", "other"));
    assertThat(server.property("password")).isEqualTo("p@s+s/");
    assertThat(server.property("loginTimeout")).isEqualTo("3");
    assertThat(server.property("targetServerType")).isEqualTo("secondary");
    assertThat(server.property("sslmode")).isEqualTo("verify-full");
  }

  @Test
  void serviceComesBetweenTheUrlAndTheVariables(@TempDir Path home) throws IOException {
    Files.writeString(
        home.resolve(".pg_service.conf"),
        "[a]\r\nhost=wrong\r\n[prod]\r\n# main\r\nhost=db\r\nport=7\r\napplication_name=x\r\n[b]\r\nuser=no");
    var variables =
        Map.of("HOME", home.toString(), "PGSERVICE", "prod", "PGHOST", "env", "PGUSER", "ann");
    assertThat(resolve("postgresql://:8/shop", variables)).hasToString("ann@db:8/shop");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> resolve("postgresql://?service=nope", variables))
        .withMessageContaining("service \"nope\" is not defined");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "mysql://u:hunter2@h/d",
        "postgresql://u:hunter2/x@h/d",
        "postgresql://u:12/hunter2@h/d",
        "postgresql://u:hunter2?x@h/d",
        "postgresql://u:hunter2%zz@h/d",
        "postgresql://u:hunter2",
        "postgresql://h/d?password=a&hunter2=b",
        "postgresql://h:99999/d?password=hunter2",
        "jdbc:postgresql://u:hunter2@h/d",
        "jdbc:postgresql://h/d;password=hunter2",
        "jdbc:postgresql://h/d?user=u;password=hunter2",
        "jdbc:postgresql://h:x/d?password=hunter2",
        "jdbc:postgresql://h/d?password=hunter2%zz",
        "jdbc:postgresql://h?password=hunter2",
        "host=h password='hunter2",
        "host=h password=a hunter2",
        "host=h password=a hunter2=b",
        "host=h user= password=hunter2",
        "host=h;password=hunter2",
        "host=u:hunter2@h",
        "host=u:hunter2"
      })
  void malformedUrlIsRefusedWithoutItsPassword(String url) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> resolve(url, Map.of()))
        .withMessageNotContaining("hunter2")
        .withNoCause();
  }

  @Test
  void optionsComeBetweenTheStringAndTheVariables() throws IOException {
    Map<String, String> options = Map.of("host", "flag", "user", "ann");
    assertThat(Server.resolve(null, options, VARIABLES)).hasToString("ann@flag:6000/envdb");
    assertThat(Server.resolve("host=db", options, VARIABLES)).hasToString("ann@db:6000/envdb");
  }

  @Test
  void abstractSocketIsRefusedByName() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> resolve(null, Map.of("PGHOST", "@name")))
        .withMessageContaining("abstract socket");
  }
}
