package io.github.pgintrospect.audit.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@PostgresTest
class WhoCommandTest {
  @Test
  void aSavedReportHasTheSameRoutesAndKeepsItsSensitiveNames(Database db, @TempDir Path folder)
      throws Exception {
    db.execute(
        """
        REVOKE CREATE ON SCHEMA public FROM PUBLIC;
        CREATE ROLE anon LOGIN; CREATE ROLE clerk LOGIN; CREATE ROLE counter LOGIN; CREATE ROLE coder LOGIN;
        CREATE TABLE patients (id int, illness text);
        CREATE VIEW cases AS SELECT id, illness AS what FROM patients;
        GRANT SELECT ON cases TO anon; GRANT SELECT (id) ON cases TO counter;
        CREATE FUNCTION worst() RETURNS text SECURITY DEFINER SET search_path = public, pg_temp
          LANGUAGE sql AS 'SELECT max(what) FROM cases';
        CREATE FUNCTION empty(t regclass) RETURNS void SECURITY DEFINER SET search_path = pg_catalog, pg_temp
          LANGUAGE plpgsql AS $$ BEGIN EXECUTE 'TRUNCATE ' || t; END $$;
        REVOKE EXECUTE ON FUNCTION worst, empty FROM PUBLIC;
        GRANT EXECUTE ON FUNCTION worst TO clerk; GRANT EXECUTE ON FUNCTION empty TO coder
        """);
    Cli cli = Cli.on(db, "postgres");
    String live = cli.run("who", "SELECT", "patients.illness").expect(0).words();
    assertThat(live)
        .contains(
            "anon yes SELECT on view public.cases, as postgres",
            "clerk yes EXECUTE on routine public.worst() > view public.cases, as postgres",
            "Not checked - coder may get at it by EXECUTE on routine public.empty(regclass)")
        .doesNotContain("counter");
    assertThat(cli.run("who", "SELECT", "patients").words())
        .contains("counter yes SELECT on view public.cases, as postgres; only id");

    Path saved = folder.resolve("saved.json");
    cli.run("audit", "--fail-on", "high").expect(0);
    cli.run("audit", "--sensitive", "").refused(2, "cannot be empty");
    cli.run("audit", "--sensitive", "ill*", "--output", saved).expect(0);
    Cli offline = Cli.offline();
    offline.run("audit", "--from", saved, "--fail-on", "high").expect(1);
    assertThat(offline.run("who", "SELECT", "patients.illness", "--from", saved).words())
        .isEqualTo(live);
    assertThat(
            offline
                .run("who", "SELECT", "patients.illness", "--from", saved, "-f", "json")
                .json()
                .get("routes")
                .findValuesAsText("privilege"))
        .containsExactly("SELECT", "EXECUTE", "EXECUTE");
  }
}
