package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.internal.rule.exposure.UntrustedView;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;

class UntrustedViewTest extends RuleScenario {
  UntrustedViewTest() {
    super(new UntrustedView());
  }

  @Test
  void aViewShowsWhatItsUserCannotRead() throws SQLException {
    sql(
        """
        CREATE ROLE web_anon ROLE app; CREATE SCHEMA vault;
        CREATE TABLE vault.sessions AS SELECT 1 AS id, 'abc' AS token; CREATE TABLE prices (cents int);
        CREATE VIEW inner_one AS SELECT token AS code FROM vault.sessions; CREATE VIEW renamed AS TABLE inner_one;
        CREATE MATERIALIZED VIEW counted AS SELECT count(id) FROM vault.sessions;
        CREATE VIEW writable AS SELECT id FROM vault.sessions; CREATE VIEW harmless AS TABLE prices;
        GRANT ALL ON counted, writable TO web_anon; GRANT SELECT ON renamed, harmless, prices TO web_anon
        """);
    assertThat(as("app", "TABLE renamed")).isEqualTo("abc");
    assertThat(as("app", "UPDATE writable SET id = 2")).isEqualTo("1");
    overrule(
        assertFinds("HIGH public.renamed", "HIGH public.writable", "MEDIUM public.counted"),
        "meant for everyone");
    assertDenied("app", "TABLE renamed");
    assertThat(as("app", "SELECT count(*) FROM harmless")).isEqualTo("0");
  }

  @Test
  void aViewShowsAClosedCatalog() throws SQLException {
    sql(
        """
        CREATE ROLE anon ROLE app; CREATE VIEW hashes AS SELECT rolpassword AS p FROM pg_authid;
        CREATE VIEW names AS SELECT relname FROM pg_class; GRANT SELECT ON hashes, names TO anon
        """);
    assertThat(as("app", "SELECT count(*) FROM hashes")).isNotEqualTo("0");
    overrule(assertFinds("HIGH public.hashes"), "granted it by name");
    assertDenied("app", "TABLE hashes");
  }
}
