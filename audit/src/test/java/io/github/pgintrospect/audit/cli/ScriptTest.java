package io.github.pgintrospect.audit.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What the scripts of the commands keep, close and leave to a person, as the server then shows. */
@PostgresTest
class ScriptTest {
  private Database db;
  private Cli cli;
  private Path folder;

  @BeforeEach
  void createRoles(Database database, @TempDir Path temporary) throws SQLException {
    db = database;
    cli = Cli.on(db, "postgres");
    folder = temporary;
    db.execute(
        "CREATE ROLE shop LOGIN; CREATE ROLE anon LOGIN; CREATE ROLE passerby LOGIN; REVOKE CREATE ON SCHEMA public FROM PUBLIC");
  }

  @Test
  void theNamedWorkGoesOnThroughATriggerAndAllElseCloses() throws Exception {
    db.execute(
        """
        CREATE TABLE stock (item text, cost int); CREATE TABLE sales (item text); CREATE TABLE wages (n int);
        CREATE TABLE journal (id serial, item text);
        CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql
          AS 'BEGIN INSERT INTO journal (item) VALUES (NEW.item); RETURN NULL; END';
        CREATE TRIGGER note AFTER INSERT ON sales FOR EACH ROW EXECUTE FUNCTION note();
        GRANT ALL ON stock, sales, wages, journal, journal_id_seq TO PUBLIC;
        CREATE TABLE members (name text, password text); GRANT SELECT, DELETE ON members TO anon
        """);
    String selling = "INSERT INTO sales SELECT item FROM stock UNION SELECT 'pen'";
    Object[] audit = {
      "audit",
      "--needs",
      "shop=" + file("shop.sql", selling),
      "--needs",
      "anon=" + file("a=b.sql", "SELECT name FROM members")
    };

    JsonNode steps = cli.run(with(audit, "-f", "json")).json().get("plan").get("steps");
    String script = apply(audit);

    assertThat(script)
        .contains("-- Lost by PUBLIC: ", "-- shop keeps its access, which its needs include");
    assertThat(steps)
        .isNotEmpty()
        .allSatisfy(
            step -> step.get("sql").forEach(sql -> assertThat(script).contains(sql.asText())));
    works("shop", selling);
    works("anon", "SELECT name FROM members");
    denied("shop", "SELECT cost FROM stock", "TABLE wages", "DELETE FROM journal");
    denied("anon", "SELECT password FROM members", "DELETE FROM members");
    denied("passerby", "SELECT item FROM stock");
  }

  @Test
  void whatAStepUncoversIsInTheSameScript() throws Exception {
    db.execute(
        """
        CREATE TABLE mail (who name); CREATE POLICY own ON mail USING (who = current_user);
        GRANT ALL ON mail TO shop
        """);

    assertThat(apply("audit"))
        .containsSubsequence("rls-disabled", "ENABLE ROW LEVEL SECURITY", "rls-truncate");

    works("shop", "INSERT INTO mail VALUES ('shop')");
    denied("shop", "TRUNCATE mail");
  }

  @Test
  void anAdministratorGetsWhatItCanRunAndWhoCanRunTheRest() throws Exception {
    db.execute(
        """
        CREATE ROLE keeper; CREATE ROLE admin LOGIN NOINHERIT IN ROLE keeper;
        CREATE TABLE ours (); ALTER TABLE ours OWNER TO keeper; CREATE TABLE theirs (); ALTER TABLE theirs OWNER TO shop;
        CREATE TABLE platform (); GRANT SELECT ON ours, theirs, platform TO PUBLIC
        """);

    String script = cli.run("audit", "--as", "admin", "-f", "sql").expect(0).out();
    works("admin", script);

    assertThat(script)
        .contains(
            "admin cannot run it. A superuser can, or shop",
            "admin cannot run it. Only a superuser can");
    denied("passerby", "TABLE ours");
    works("passerby", "TABLE theirs");
  }

  @Test
  void checkLocksNobodyOutAndSeesWhatAnOwnerLacks() throws Exception {
    db.execute(
        """
        CREATE TABLE mail (who name); GRANT SELECT, UPDATE ON mail TO passerby;
        CREATE POLICY own ON mail FOR SELECT USING (true); INSERT INTO mail VALUES ('x');
        CREATE TABLE ledger (n int); ALTER TABLE ledger OWNER TO shop; REVOKE ALL ON ledger FROM shop
        """);
    Path policy =
        file(
            "policy.yaml",
            """
            version: 2
            roles:
              passerby: {tables: {public.mail: [SELECT, UPDATE]}}
              shop: {tables: {public.ledger: [OWNER, INSERT]}}
            row_security: {public.mail: enabled}
            """);

    assertThat(apply("check", policy))
        .contains("Not run, because it would stop UPDATE on public.mail by passerby");

    assertThat(Sql.column(db.connectAs("passerby"), "UPDATE mail SET who = 'y' RETURNING who"))
        .containsExactly("y");
    works("shop", "INSERT INTO ledger VALUES (1)");
    denied("shop", "TABLE ledger");
  }

  @Test
  void noWildcardOpensWhatIsMadeLater() throws Exception {
    for (String name : List.of("a", "b", "c")) {
      db.execute(
          """
          CREATE TABLE %s (); CREATE FUNCTION %1$s() RETURNS int LANGUAGE sql AS 'SELECT 1';
          GRANT SELECT ON %1$s TO anon; GRANT EXECUTE ON FUNCTION %1$s TO anon, shop
          """
              .formatted(name));
    }
    String draft = cli.run("policy").expect(0).out();
    db.execute(
        """
        CREATE TABLE vault (); CREATE FUNCTION unlock() RETURNS int SECURITY DEFINER LANGUAGE sql AS 'SELECT 1';
        REVOKE ALL ON FUNCTION unlock FROM PUBLIC
        """);

    cli.run("check", file("draft.yaml", draft)).expect(0);
    apply(
        "check",
        file(
            "written.yaml",
            "{version: 2, roles: {anon: {tables: {public.*: SELECT}, routines: {public.*: EXECUTE}}}}"));

    denied("anon", "TABLE vault", "SELECT unlock()");
  }

  @Test
  void aPolicyMakesAWorkingRoleAndMayAllowExcess() throws Exception {
    db.execute("CREATE TABLE stock (n int)");
    Path policy =
        file(
            "till.yaml",
            "{version: 2, ignore: {roles: ['*']}, roles: {till: {tables: {public.stock: SELECT}}}, role_attributes: {till: LOGIN}}");
    cli.run("check", policy).expect(2);

    apply("check", policy, "--role", "till");

    works("till", "TABLE stock");
    db.execute("GRANT DELETE ON stock TO till");
    cli.run("check", policy).expect(1);
    cli.run("check", policy, "--allow-excess").expect(0);
  }

  @Test
  void ownersWorkKeepsOnlyWhatItMayNeed() throws Exception {
    db.execute(
        "CREATE TABLE busy (n int); CREATE TABLE idle (n int); GRANT ALL ON busy, idle TO shop");
    Path work = file("work.sql", "TABLE busy; ANALYZE busy; CREATE TABLE extra (n int)");

    assertThat(apply("needs", work, "--role", "shop", "--unused"))
        .contains("REFERENCES stays wherever it is held");

    assertThat(
            Sql.column(
                db.connect(),
                "SELECT relname || ' ' || privilege_type FROM pg_class, aclexplode(relacl) WHERE grantee = 'shop'::regrole"))
        .filteredOn(held -> !held.equals("busy MAINTAIN"))
        .containsExactlyInAnyOrder("busy SELECT", "busy REFERENCES", "idle REFERENCES");
  }

  @Test
  void soItDoesThroughAGroupAndWherePublicLoses() throws Exception {
    db.execute(
        """
        CREATE ROLE staff ROLE shop; CREATE TABLE busy (n int); CREATE TABLE idle (n int); GRANT ALL ON busy, idle TO staff;
        CREATE SCHEMA drafts; CREATE SCHEMA other; GRANT ALL ON SCHEMA drafts, other TO PUBLIC
        """);
    Path work = file("work.sql", "TABLE busy; VACUUM busy; CREATE VIEW drafts.v AS SELECT 1");

    apply("needs", work, "--role", "shop", "--unused");
    apply("audit", "--needs", "shop=" + work);

    works("shop", "TABLE busy; CREATE VIEW drafts.v AS SELECT 1");
    denied("shop", "TABLE idle", "CREATE VIEW other.v AS SELECT 1", "TRUNCATE busy");
  }

  @Test
  void anHeirGetsWhatTheViewsThatItInheritsRead() throws Exception {
    db.execute(
        """
        CREATE ROLE leaver; CREATE TABLE stock (n int); GRANT SELECT ON stock TO leaver;
        CREATE VIEW shelf AS TABLE stock; ALTER VIEW shelf OWNER TO leaver; GRANT SELECT ON shelf TO passerby
        """);

    db.execute(
        cli.run("role", "leaver", "--reassign-to", "shop", "-f", "sql", "--no-transaction")
                .expect(0)
                .out()
            + "DROP ROLE leaver");

    works("passerby", "TABLE shelf");
  }

  @Test
  void aMembershipStaysIfAnotherDatabaseHasWorkThatRestsOnIt() throws Exception {
    db.execute("CREATE ROLE chief SUPERUSER ROLE shop, passerby");
    try (Database later = db.server().createDatabase()) {
      later.execute(
          "CREATE TABLE stock (); GRANT SELECT ON stock TO chief; GRANT SELECT ON stock TO passerby");

      List<String> script = cli.run("audit", "--all-databases", "-f", "sql").out().lines().toList();

      assertThat(script)
          .filteredOn(line -> line.startsWith("REVOKE chief"))
          .singleElement()
          .asString()
          .startsWith("REVOKE chief FROM passerby");
    }
  }

  @Test
  void checkGrantsTheNamedWorkWhatPublicLoses() throws Exception {
    db.execute("CREATE TABLE stock (n int); GRANT SELECT ON stock TO PUBLIC");

    apply(
        "check",
        file("none.yaml", "{version: 2, roles: {shop: {}}}"),
        "--needs",
        "shop=" + file("work.sql", "TABLE stock"));

    works("shop", "TABLE stock");
    denied("passerby", "TABLE stock");
  }

  @Test
  void optionsThatCannotBeHonouredAreRefused() throws Exception {
    Path work = file("work.sql", "SELECT 1");

    cli.run("audit", "--needs", work).refused(2, "--needs takes ROLE=FILE");
    cli.run("audit", "--needs", "shopp=" + work).refused(2, "there is no role shopp");
    cli.run("audit", "--needs", "shop=" + file("empty.sql", "")).refused(2, "the file is empty");
    cli.run("audit", "--needs", "shop=" + work, "--all-databases").refused(2, "one database");
    cli.run("audit", "--as", "nobody", "-f", "sql").refused(2, "there is no role nobody");
    cli.run("audit", "--as", "shop").refused(2, "--format sql or json");
    cli.run("audit", "--no-transaction", "--all-databases", "-f", "sql").refused(2, "needs psql");
  }

  /** Runs a command's script, after which the command must have nothing more to run. */
  private String apply(Object... command) throws SQLException {
    String script = cli.run(with(command, "-f", "sql")).out();
    db.execute(script);
    assertThat(
            cli.run(with(command, "-f", "sql", "--no-transaction"))
                .out()
                .lines()
                .filter(line -> !line.isEmpty() && !line.startsWith("--")))
        .as(script)
        .containsExactly("SET LOCAL lock_timeout = '5s';");
    return script;
  }

  private static Object[] with(Object[] command, Object... more) {
    return Stream.concat(Stream.of(command), Stream.of(more)).toArray();
  }

  private Path file(String name, String text) throws IOException {
    return Files.writeString(folder.resolve(name), text);
  }

  private void works(String role, String sql) throws SQLException {
    try (Connection session = db.connectAs(role)) {
      Sql.execute(session, sql);
    }
  }

  private void denied(String role, String... statements) {
    for (String sql : statements) {
      assertThatThrownBy(() -> works(role, sql), sql).hasMessageContaining("permission denied");
    }
  }
}
