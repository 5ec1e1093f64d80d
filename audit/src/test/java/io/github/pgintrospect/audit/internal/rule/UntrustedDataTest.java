package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.audit.internal.rule.exposure.UntrustedData;
import io.github.pgintrospect.internal.query.Feature;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.Test;

class UntrustedDataTest extends RuleScenario {
  UntrustedDataTest() {
    super(new UntrustedData());
  }

  @Test
  void strangersReachTablesWithoutRowSecurity() throws SQLException {
    sql(
        NOTES
            + """
        CREATE ROLE anon ROLE other; CREATE ROLE guest;
        CREATE TABLE prices AS SELECT 1 AS cents; CREATE TABLE carts (id int);
        CREATE TABLE users (name text, "passwordHash" text); CREATE TABLE names (LIKE users);
        CREATE TABLE visits (); GRANT SELECT ON visits TO guest;
        CREATE SCHEMA shut; CREATE TABLE shut.keys (token text);
        GRANT SELECT ON prices, users, notes, shut.keys TO anon; GRANT SELECT (name) ON names TO anon;
        GRANT INSERT ON carts TO anon, app
        """);
    assertThat(as("other", "SELECT count(*) FROM users")).isEqualTo("0");
    needs("anon", "SELECT cents FROM prices; SELECT name FROM names");
    run(
        assertFinds(
            "HIGH public.users",
            "HIGH public.carts",
            "MEDIUM public.prices",
            "MEDIUM public.names"));
    assertDenied("other", "TABLE users");
    assertDenied("other", "INSERT INTO carts VALUES (1)");
    assertThat(as("app", "INSERT INTO carts VALUES (1)")).isEqualTo("1");
    assertThat(as("other", "TABLE prices")).isEqualTo("1");
    audit = Audit.defaults().withUntrusted("guest");
    overrule(
        assertFinds("MEDIUM public.prices", "MEDIUM public.names", "MEDIUM public.visits"),
        "meant for everyone");
  }

  @Test
  void secretsAreToldByName() {
    assertThat(
            List.of(
                "password",
                "encrypted_password",
                "PasswordHash",
                "refresh_token",
                "apiKey",
                "client-secret",
                "pwd"))
        .allMatch(new Secrets(List.of())::isLike);
    assertThat(
            List.of(
                "secretary", "tokenizer", "password_changed_at", "is_secret", "max_tokens", "key"))
        .noneMatch(new Secrets(List.of())::isLike);
  }

  @Test
  void anInvokersViewReachesIntoAClosedSchema() throws SQLException {
    sql(
        """
        CREATE ROLE anon ROLE app; CREATE SCHEMA shut;
        CREATE TABLE shut.keys AS SELECT 'abc' AS token; CREATE TABLE shut.spare (token text);
        GRANT SELECT ON shut.keys, shut.spare TO anon;
        CREATE VIEW shown AS TABLE shut.keys; GRANT SELECT ON shown TO anon
        """);
    assertFinds();
    if (Feature.SECURITY_INVOKER.isIn(
        Integer.parseInt(as("app", "SHOW server_version_num")) / 10000)) {
      sql("ALTER VIEW shown SET (security_invoker)");
      assertThat(as("app", "TABLE shown")).isEqualTo("abc");
      overrule(assertFinds("HIGH shut.keys"), "granted it by name");
      assertDenied("app", "TABLE shown");
    }
  }

  @Test
  void whatOnlyCameWithAllGoesAndTheRestCountsAsMeant() throws SQLException {
    sql("CREATE ROLE anon ROLE other; CREATE TABLE bans (who name); CREATE TABLE trail (who name)");
    sql("GRANT ALL ON bans TO anon; GRANT TRUNCATE ON trail TO anon");

    run(assertFinds("HIGH public.bans", "HIGH public.trail"));

    assertDenied("other", "TRUNCATE bans");
    assertThat(as("other", "TRUNCATE trail", "INSERT INTO bans VALUES ('x')")).isEqualTo("1");
  }

  @Test
  void whatAPolicyOrTriggerNeedsIsHeldBack() throws SQLException {
    sql(
        NOTES
            + """
            CREATE ROLE authenticated ROLE app; CREATE TABLE bans (who name); CREATE TABLE trail (who name);
            GRANT ALL ON bans, trail TO PUBLIC;
            CREATE FUNCTION welcome() RETURNS bool LANGUAGE sql AS 'SELECT count(*) = 0 FROM bans';
            CREATE POLICY unbanned ON notes AS RESTRICTIVE USING (welcome());
            CREATE FUNCTION trace() RETURNS trigger LANGUAGE plpgsql
              AS 'BEGIN INSERT INTO trail VALUES (current_user); RETURN NEW; END';
            CREATE TRIGGER trace BEFORE INSERT ON notes FOR EACH ROW EXECUTE FUNCTION trace();
            GRANT SELECT, INSERT ON notes TO authenticated
            """);

    runAll();

    assertThat(as("app", "SELECT body FROM notes")).isEqualTo("mine");
    assertThat(as("app", "INSERT INTO notes VALUES ('app', 'more')")).isEqualTo("1");
    assertDenied("app", "DELETE FROM bans");
    assertDenied("app", "TABLE trail");
  }
}
