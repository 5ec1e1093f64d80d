package io.github.pgintrospect.needs;

import static org.assertj.core.api.Assertions.catchThrowable;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.needs.NeededGrant;
import io.github.pgintrospect.audit.needs.Needs;
import io.github.pgintrospect.testkit.Sql;
import java.io.IOException;
import java.io.StringWriter;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;

/** Holds a script against the server: the work passes with it, and fails without any one grant. */
final class Proof {
  /** The role that gets the grants. */
  static final String ROLE = "newcomer";

  interface Work {
    void run() throws Exception;
  }

  private Proof() {}

  static void apply(Connection admin, Needs needs) throws IOException, SQLException {
    StringWriter script = new StringWriter();
    needs.writeScript(script);
    Sql.execute(admin, "CREATE ROLE " + ROLE + " LOGIN");
    Sql.execute(admin, script.toString());
  }

  /** Returns the grants without which the work passes too. */
  static List<String> needless(Connection admin, Needs needs, Work work) throws Exception {
    work.run();
    List<String> needless = new ArrayList<>();
    for (NeededGrant grant : needs.grants()) {
      if (grant.heldByPublic() || !grant.certain()) {
        continue;
      }
      ObjectId whole = grant.object().withoutColumn();
      String column =
          grant.object().column() == null ? "" : "(" + SqlText.name(grant.object().column()) + ")";
      String what =
          "%s %s ON %s %s".formatted(grant.privilege(), column, whole.kind().sqlKeyword(), whole);
      Sql.execute(admin, "REVOKE " + what + " FROM " + ROLE);
      if (catchThrowable(work::run) == null) {
        needless.add(what + " for " + grant.cause());
      }
      Sql.execute(admin, "GRANT " + what + " TO " + ROLE);
    }
    return needless;
  }

  /** Such as {@code SELECT s.t}, but for those that everyone has. */
  static List<String> granted(Needs needs) {
    return needs.grants().stream()
        .filter(grant -> !grant.heldByPublic())
        .map(grant -> grant.privilege() + " " + grant.object())
        .toList();
  }
}
