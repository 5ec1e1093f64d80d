package io.github.pgintrospect.audit.policy.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.privilege.ObjectKind;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class AdditionsTest {
  private static ObjectId table(String name) {
    return ObjectId.of(ObjectKind.TABLE, "s", name);
  }

  private static String withInsertOn(String text, String... tables) throws IOException {
    Additions additions = new Additions(PolicyParser.parse("app.yaml", text));
    for (String name : tables) {
      additions.privilege("app", "INSERT", table(name));
    }
    return additions.applyTo(text);
  }

  @Test
  void linesGoInOrderAndEachCommentStaysWithItsLine() throws IOException {
    String before =
        """
        # Reviewed 🐘
        roles:
            app:   # the web shop
                tables:
                    # first
                    s.b: select   # for the list

                    # about d
                    S.D:
                    - SELECT  # why
                    s.f*: [DELETE]
            # the next role
            other: {}
        # the end""";
    String after =
        """
        # Reviewed 🐘
        roles:
            app:   # the web shop
                tables:
                    s.a: [INSERT]
                    # first
                    s.b: [SELECT, INSERT]   # for the list

                    # about d
                    S.D:
                    - SELECT  # why
                    - INSERT
                    s.c: [INSERT]
                    s.f*: [DELETE]
                    s.fee: [INSERT, DELETE]
            # the next role
            other: {}
        # the end""";

    assertThat(withInsertOn(before, "fee", "d", "c", "b", "a")).isEqualTo(after);
    assertThat(withInsertOn(before.replace("\n", "\r\n"), "a", "b", "c", "d", "fee"))
        .isEqualTo(after.replace("\n", "\r\n"));
  }

  @Test
  void everyWayToWriteAMappingOrAListIsExtended() throws IOException {
    String block = "roles:\n  app:\n    tables:\n      s.a: [INSERT]\n";
    Map<String, String> cases =
        Map.of(
            "version: 1\n",
            "version: 1\n" + block,
            "roles:\n",
            block,
            "roles: {} # none\n",
            block.replace("roles:", "roles: # none"),
            "roles:\n  app: {}\n",
            block,
            "roles:\n  app:\n    tables:\n      s.a:\n",
            block,
            "roles:\n  app:\n    tables:\n      s.a: []\n",
            block,
            "roles:\n  zed: {}\n",
            block + "  zed: {}\n",
            "{roles: {app: {}}}",
            "{roles: {app: {tables: {s.a: [INSERT]}}}}",
            "roles: {app: {tables: {s.b: 'SELECT, DELETE'}}}",
            "roles: {app: {tables: {s.b: 'SELECT, DELETE', s.a: [INSERT]}}}",
            "roles: {app: {tables: {s.a: [SELECT # why\n ]}}}",
            "roles: {app: {tables: {s.a: [SELECT, INSERT # why\n ]}}}");
    for (Map.Entry<String, String> each : cases.entrySet()) {
      assertThat(withInsertOn(each.getKey(), "a")).isEqualTo(each.getValue());
    }
  }

  @Test
  void aNameStaysTextAndIsNoWildcard() throws IOException {
    List<String> names = List.of("*", "a: b # c", "it's", "Two\nlines", "a.b", "\"", "select");
    String text = withInsertOn(Additions.startForLogin("app"), names.toArray(String[]::new));

    Allowance allowance = new Allowance(PolicyParser.parse("app.yaml", text), "app");
    assertThat(names).allMatch(name -> allowance.gives("INSERT", table(name)));
    assertThat(allowance.gives("INSERT", table("other"))).isFalse();
    assertThat(withInsertOn(text, names.toArray(String[]::new))).isEqualTo(text);
  }

  @Test
  void whatAnotherRoleSharesIsNotChanged() {
    String text = "roles:\n  other:\n    tables: &same {s.b: SELECT}\n  app:\n    tables: *same\n";

    assertThatThrownBy(() -> withInsertOn(text, "a"))
        .hasMessageContainingAll("app.yaml:5", "alias");
  }
}
