package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.internal.rule.rowsecurity.RlsPartitionBypass;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RlsPartitionBypassTest extends RuleScenario {
  RlsPartitionBypassTest() {
    super(new RlsPartitionBypass());
  }

  @ParameterizedTest
  @CsvSource({"mail, mail_rest", "mail_rest, mail"})
  void theSameRowsAreReadThroughTheOtherTable(String secured, String open) throws SQLException {
    sql(
        """
        CREATE TABLE mail (author name) PARTITION BY LIST (author);
        CREATE TABLE mail_rest PARTITION OF mail DEFAULT; INSERT INTO mail VALUES ('app'), ('other');
        ALTER TABLE %s ENABLE ROW LEVEL SECURITY; GRANT SELECT ON %1$s TO app;
        CREATE POLICY own ON %1$s USING (author = current_user)
        """
            .formatted(secured));
    assertFinds();
    sql("GRANT SELECT ON " + open + " TO app");
    assertThat(as("app", "SELECT count(*) FROM " + open)).isEqualTo("2");
    close(assertFinds("HIGH public.mail"), secured, open);
    assertThat(as("app", "SELECT count(*) FROM " + secured)).isEqualTo("1");
  }

  @ParameterizedTest
  @CsvSource({"mail, old_mail", "old_mail, mail"})
  void soAreThoseOfAChildByInherits(String secured, String open) throws SQLException {
    sql(
        """
        CREATE TABLE stamped (); CREATE TABLE mail (author name);
        CREATE TABLE old_mail () INHERITS (stamped, mail); INSERT INTO old_mail VALUES ('app'), ('other');
        ALTER TABLE %s ENABLE ROW LEVEL SECURITY; GRANT SELECT ON %1$s TO app;
        CREATE POLICY own ON %1$s USING (author = current_user)
        """
            .formatted(secured));
    assertFinds();
    sql("GRANT SELECT ON " + open + " TO app");
    assertThat(as("app", "SELECT count(*) FROM " + open)).isEqualTo("2");
    close(assertFinds("HIGH public." + open), secured, open);
  }

  /** A child gets its parent's policies. Those of a child may not suit the parent's other rows. */
  private void close(List<Finding> findings, String secured, String open) throws SQLException {
    boolean child = secured.equals("mail");
    if (child) {
      remedy(findings);
    } else {
      overrule(findings, "names the open table");
    }
    assertThat(as("app", "SELECT count(*) FROM " + open)).isEqualTo(child ? "1" : "0");
  }
}
