package io.github.pgintrospect.audit.policy.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.audit.policy.Policy;
import io.github.pgintrospect.audit.policy.Violation;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

@PostgresTest
class AllowanceTest {
  private static final List<String> TABLES = List.of("order", "order_line", "stock");
  private static final List<String> PRIVILEGES = List.of("SELECT", "INSERT", "DELETE");
  private static final List<String> PATTERNS =
      List.of("'*.*'", "s.*", "s.order*", "s.*_line", "s.*order", "s.ORDER", "s.stock");
  private static final List<String> VALUES =
      List.of("[]", "ALL", "select", "[INSERT, DELETE]", "'SELECT, INSERT'");

  @Test
  void aPolicyGivesWhatTheServerAllowsAfterItsScriptAndAnAdditionGivesOneThingMore(Database db)
      throws Exception {
    db.execute("CREATE SCHEMA s; CREATE ROLE app; CREATE ROLE team");
    for (String table : TABLES) {
      db.execute("CREATE TABLE " + id(table) + " (n int)");
    }
    Connection admin = db.connect();
    AccessModel model = AccessModel.of(Introspector.of(admin).access().snapshot());
    admin.setAutoCommit(false);
    Random random = new Random(7);
    for (int round = 0; round < 40; round++) {
      String before =
          "ignore: {roles: ['*']}\nroles:\n  team:\n%s  app:\n%s    member_of: [%s]\n"
              .formatted(tables(random), tables(random), random.nextBoolean() ? "team" : "");
      PolicyDocument old = PolicyParser.parse("old", before);
      ObjectId wanted = id(TABLES.get(random.nextInt(TABLES.size())));
      Additions additions = new Additions(old);
      additions.privilege("app", "DELETE", wanted);
      String after = additions.applyTo(before);
      for (Violation violation : Policy.parse(after).check(model)) {
        Sql.execute(admin, String.join(";\n", violation.sql()));
      }

      for (String table : TABLES) {
        for (String privilege : PRIVILEGES) {
          String question = "SELECT has_table_privilege('app', ?::text, ?::text)";
          assertThat(Sql.bool(admin, question, id(table).toString(), privilege))
              .as("%s on %s by%n%s", privilege, table, after)
              .isEqualTo(
                  new Allowance(old, "app").gives(privilege, id(table))
                      || (privilege.equals("DELETE") && id(table).equals(wanted)));
        }
      }
      admin.rollback();
    }
  }

  private static ObjectId id(String table) {
    return ObjectId.of(ObjectKind.TABLE, "s", table);
  }

  private static String tables(Random random) {
    StringBuilder lines = new StringBuilder("    tables:\n");
    for (String pattern : PATTERNS) {
      if (random.nextInt(3) == 0) {
        lines.append("      " + pattern + ": " + VALUES.get(random.nextInt(VALUES.size())) + "\n");
      }
    }
    return lines.toString();
  }
}
