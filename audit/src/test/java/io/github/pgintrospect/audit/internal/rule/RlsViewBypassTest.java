package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.internal.rule.rowsecurity.RlsViewBypass;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.Test;

class RlsViewBypassTest extends RuleScenario {
  RlsViewBypassTest() {
    super(new RlsViewBypass());
  }

  @Test
  void viewsShowTheRowsThatTheirOwnerSees() throws SQLException {
    sql(
        NOTES
            + """
            CREATE ROLE bound; CREATE ROLE favoured; GRANT SELECT ON notes TO bound, favoured;
            CREATE POLICY everything ON notes FOR SELECT TO favoured USING (true);
            CREATE VIEW unshared AS TABLE notes; CREATE VIEW nested AS TABLE unshared;
            CREATE MATERIALIZED VIEW stored AS TABLE notes;
            CREATE VIEW filtered AS TABLE notes; ALTER VIEW filtered OWNER TO bound;
            CREATE VIEW wider AS TABLE notes; ALTER VIEW wider OWNER TO favoured;
            GRANT SELECT ON nested, stored, filtered, wider TO app
            """);
    if (db.major() >= 15) {
      sql(
          """
          CREATE VIEW invoker WITH (security_invoker) AS TABLE notes;
          CREATE VIEW above AS TABLE invoker; GRANT SELECT ON invoker, above TO other;
          GRANT SELECT ON notes TO other
          """);
      assertThat(as("other", "SELECT count(*) FROM above")).isEqualTo("1");
    }
    List<String> leaks = List.of("nested", "stored", "wider");
    for (String view : leaks) {
      assertThat(as("app", "SELECT count(*) FROM " + view)).isEqualTo("2");
    }
    assertThat(as("app", "SELECT count(*) FROM filtered")).isEqualTo("1");
    overrule(assertFinds("HIGH public.nested", "HIGH public.stored", "MEDIUM public.wider"), "app");
    leaks.forEach(view -> assertDenied("app", "TABLE " + view));
  }

  @Test
  void aViewWhoseUsersCanReadTheTableThenShowsTheirOwnRows() throws SQLException {
    sql(
        NOTES
            + """
            CREATE ROLE anon; CREATE ROLE authenticated ROLE app; ALTER POLICY own ON notes TO authenticated;
            CREATE VIEW recent AS TABLE notes; GRANT SELECT ON notes, recent TO anon, authenticated
            """);
    if (db.major() >= 15) {
      remedy(assertFinds("HIGH public.recent"));
      assertThat(as("app", "SELECT count(*) FROM recent")).isEqualTo("1");
    } else {
      overrule(assertFinds("HIGH public.recent"), "granted it by name");
      assertDenied("app", "TABLE recent");
    }
  }
}
