package io.github.pgintrospect.audit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import java.sql.SQLException;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.Test;

@PostgresTest
class AuditTest {
  @Test
  void aNewDatabaseHasNoHighFindingFrom15(Database db) throws SQLException {
    Report untouched = Audit.defaults().run(db.connect());
    assertThat(untouched.gaps()).isEmpty();
    db.execute("CREATE ROLE app LOGIN; ALTER DATABASE " + db.name() + " OWNER TO app");
    db.execute("CREATE EXTENSION pg_stat_statements; CREATE EXTENSION dblink");
    Report owned = Audit.defaults().run(db.connect());
    if (db.major() >= 15) {
      assertThat(untouched.findings())
          .extracting(Finding::id)
          .containsExactly("trust-authentication");
      assertThat(owned.openFindings(Severity.HIGH)).isEmpty();
    } else {
      assertThat(Shop.findings(untouched))
          .containsExactly("public-create schema public", "writable-search-path role postgres");
    }
    assertThat(owned.findings())
        .filteredOn(finding -> finding.extension() != null)
        .isNotEmpty()
        .allMatch(f -> f.objectType().equals("extension") && f.severity() == Severity.INFO);
  }

  @Test
  void filtersNarrowFindingsAndPermissions(Database db) throws SQLException {
    db.execute(Shop.SQL);
    Snapshot snapshot = Audit.defaults().run(db.connect()).snapshot();
    Function<AccessFilter, Report> audit = f -> Audit.defaults().withFilter(f).run(snapshot);
    AccessFilter all = AccessFilter.DEFAULT;
    assertThat(Shop.findings(audit.apply(all))).isEqualTo(Shop.FINDINGS);
    assertThat(Shop.findings(audit.apply(all.withSchemas("sa*"))))
        .isEqualTo(Shop.FINDINGS.subList(0, 1));
    assertThat(Shop.findings(audit.apply(all.withoutSchemas("sales"))))
        .isEqualTo(Shop.FINDINGS.subList(1, 3));
    assertThat(Shop.findings(audit.apply(all.withRoles("clerk"))))
        .isEqualTo(Shop.FINDINGS.subList(0, 2));
    assertThat(Shop.findings(audit.apply(all.withRoles("staff"))))
        .isEqualTo(Shop.FINDINGS.subList(0, 2));
    assertThat(Shop.findings(audit.apply(all.withoutRoles("public", "courier"))))
        .isEqualTo(Shop.FINDINGS.subList(0, 1));
    assertThat(audit.apply(all.withRoles("clerk").withSchemas("sales")).permissions())
        .extracting(row -> row.role() + " " + row.privilege() + " " + row.object())
        .containsExactly("clerk INSERT sales.orders", "clerk USAGE sales");

    for (AccessFilter misspelt :
        List.of(
            all.withSchemas("sales", "typo"),
            all.withoutSchemas("typo"),
            all.withRoles("typo*"),
            all.withoutRoles("typo"))) {
      assertThatIllegalArgumentException()
          .isThrownBy(() -> audit.apply(misspelt))
          .withMessageContaining("typo");
    }
  }

  @Test
  void anAcceptedFindingStaysButIsNotOpen(Database db) throws SQLException {
    db.execute(Shop.SQL);
    Report report =
        Audit.defaults()
            .run(db.connect())
            .accepting(List.of(new Acceptance("public-data", "stock.items", "a catalogue")));
    assertThat(Shop.findings(report)).isEqualTo(Shop.FINDINGS);
    assertThat(report.openFindings(Severity.MEDIUM))
        .extracting(Finding::id)
        .containsExactly("missing-sequence-usage");
  }
}
