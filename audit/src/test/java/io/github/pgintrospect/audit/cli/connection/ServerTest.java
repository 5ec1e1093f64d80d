package io.github.pgintrospect.audit.cli.connection;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Assertions;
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
    return Server.resolve(target, Map.of(), variables, Assertions::fail);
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
          dbname=a\\ b host='' port=1 port=2                                | envuser@localhost:2/a b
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
    assertThat(resolve(url, VARIABLES)).hasToString(expected);
  }

  @Test
  void libpqKeywordsBecomePgjdbcProperties() throws IOException {
    Settings settings =
        new Settings(
            "postgresql://u:p@s+s%2F@h/d?connect_timeout=3&krbsrvname=pg&keepalives=0",
            Map.of(), Map.of("PGGSSENCMODE", "require", "PGPASSWORD", "other"), Assertions::fail);
    assertThat(settings.get(Keyword.PASSWORD)).isEqualTo("p@s+s/");
    assertThat(settings.timeoutMillis()).isEqualTo(3000);
    assertThat(DriverProperties.of(settings))
        .containsEntry("kerberosServerName", "pg")
        .containsEntry("gssEncMode", "require")
        .containsEntry("tcpKeepAlive", "false")
        .containsEntry("ApplicationName", "pgintrospect");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          tcp_user_timeout=5000                     | tcp_user_timeout is not supported: set it to 0
          replication=database                      | replication is not supported: leave it out
          gssdelegation=1                           | (PGGSSDELEGATION) is not supported: set it to 0
          sslkeylogfile=hunter2                     | sslkeylogfile is not supported: use
          scram_client_key=hunter2                  | scram_client_key is not supported: give
          scram_server_key=hunter2                  | scram_server_key is not supported: give
          oauth_issuer=hunter2                      | oauth_issuer is not supported: pgjdbc has no
          oauth_client_id=hunter2                   | oauth_client_id is not supported
          oauth_client_secret=hunter2               | oauth_client_secret is not supported
          oauth_scope=hunter2                       | oauth_scope is not supported
          require_auth=oauth                        | log in with a password
          require_auth=md5,!oauth                   | all or none with a !
          sslnegotiation=driect                     | must be one of [postgres, direct]
          target_session_attrs=hunter2              | (PGTARGETSESSIONATTRS) must be one of
          sslfactory=a.B sslcrl=x                   | (PGSSLCRL) has no effect beside pgjdbc's sslfactory
          sslfactory=a.B sslrootcert=x              | (PGSSLROOTCERT) has no effect beside
          socketFactory=a.B hostaddr=127.0.0.1      | (PGHOSTADDR) has no effect beside
          sslmood=require                           | "sslmood" that neither libpq 18 nor pgjdbc has
          """)
  void whatCannotBeHonouredIsRefusedByName(String setting, String message) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> resolve(setting, Map.of()))
        .withMessageContaining(message)
        .withMessageNotContaining("hunter2");
  }

  @Test
  void requirepeerWithNoHostLeavesOnlySockets() {
    assertThat(new Route("", "", "1").candidates(true)).isNotEmpty().allMatch(Route::isSocket);
    assertThat(new Route("", "", "1").candidates(false)).contains(new Route("localhost", "", "1"));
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
    assertThat(Server.resolve(null, options, VARIABLES, Assertions::fail))
        .hasToString("ann@flag:6000/envdb");
    assertThat(Server.resolve("host=db", options, VARIABLES, Assertions::fail))
        .hasToString("ann@db:6000/envdb");
  }

  @Test
  void abstractSocketIsRefusedByName() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> resolve(null, Map.of("PGHOST", "@name")))
        .withMessageContaining("abstract socket");
  }
}
