package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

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
    audit = audit.withUntrusted("guest");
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
        .allMatch(Secrets::isLike);
    assertThat(
            List.of(
                "secretary", "tokenizer", "password_changed_at", "is_secret", "max_tokens", "key"))
        .noneMatch(Secrets::isLike);
  }
}
