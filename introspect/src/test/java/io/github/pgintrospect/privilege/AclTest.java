package io.github.pgintrospect.privilege;

import static io.github.pgintrospect.session.OlderServer.assertNeeds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.name.Identifiers;
import io.github.pgintrospect.name.ObjectRef;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.FieldSource;
import org.junit.jupiter.params.provider.ValueSource;

@PostgresTest
@Tag("core")
class AclTest {
  static final List<Sample> SAMPLES = Sample.ALL;

  private static Connection admin;
  private static Privileges privileges;

  @BeforeAll
  static void schema(Database db) throws SQLException {
    Sample.create(db);
    admin = db.connect();
    privileges = Introspector.of(db.connectAs("plain")).privileges();
  }

  @ParameterizedTest
  @FieldSource("SAMPLES")
  void anObjectsAclIsTheCatalogs(Sample sample, Database db) throws SQLException {
    if (sample.kind() == ObjectKind.PARAMETER && db.major() < 15) {
      assertNeeds(15, () -> privileges.onParameter("timezone").acl());
      return;
    }
    for (ObjectRef ref : List.of(sample.byName(), sample.byOid(admin))) {
      Acl acl = sample.on(privileges, ref).acl();
      assertThat(acl).hasToString(Sql.text(admin, sample.acl()));
      assertThat(acl.grants()).doesNotHaveDuplicates().isNotEmpty();
    }
  }

  @ParameterizedTest
  @CsvSource({
    "TABLE,r",
    "COLUMN,c",
    "SEQUENCE,s",
    "SCHEMA,n",
    "DATABASE,d",
    "ROUTINE,f",
    "TYPE,T",
    "LANGUAGE,l",
    "TABLESPACE,t",
    "FOREIGN_DATA_WRAPPER,F",
    "FOREIGN_SERVER,S",
    "PARAMETER,p",
    "LARGE_OBJECT,L"
  })
  void theDefaultAclOfAKindIsTheServers(ObjectKind kind, String code, Database db)
      throws SQLException {
    String expected =
        kind == ObjectKind.PARAMETER && db.major() < 15
            ? "{}"
            : Sql.text(admin, "SELECT acldefault(?::\"char\", ?::regrole)", code, Sample.QUOTED);
    assertThat(kind.defaultAcl(Sample.NAME, db.major())).hasToString(expected);
  }

  @Test
  void aNullAclMeansTheDefaults(Database db) throws SQLException {
    db.execute("CREATE FUNCTION fresh() RETURNS int LANGUAGE sql AS 'SELECT 1'");
    assertThat(privileges.onRoutine("fresh()").acl())
        .hasToString("{=X/postgres,postgres=X/postgres}");
    assertThat(privileges.onColumn(Sample.TABLE, "id").acl().items()).isEmpty();
    if (db.major() >= 15) {
      assertThat(privileges.onParameter("app.tenant").acl()).hasToString("{postgres=sA/postgres}");
    } else {
      assertNeeds(15, () -> privileges.onParameter("app.tenant").acl());
    }
  }

  @Test
  void aMultirangeHasItsRangesAclFrom17(Database db) throws SQLException {
    db.execute("CREATE TYPE span AS RANGE (subtype = int); REVOKE ALL ON TYPE span FROM PUBLIC");
    for (String type :
        db.major() >= 14 ? List.of("span_multirange", "span_multirange[]") : List.of("span[]")) {
      boolean open = Sql.bool(admin, "SELECT has_type_privilege('public', ?, 'USAGE')", type);
      assertThat(open).isEqualTo(db.major() >= 14 && db.major() < 17);
      assertThat(privileges.onType(type).acl().items().get(0).grantee().isPublic()).isEqualTo(open);
    }
  }

  @Test
  void aPrivilegeThatTheKindLacksIsCarriedByName() throws SQLException {
    assertThat(privileges.onTable("counter").acl().grants())
        .map(Grant::privilege)
        .contains(new UnknownPrivilege(ObjectKind.TABLE, 'U', "USAGE"));
    AclItem item = AclItem.parse(ObjectKind.TABLE, "a=rZ*/b");
    assertThat(item.grantable()).containsExactly(new UnknownPrivilege(ObjectKind.TABLE, 'Z', "Z"));
    assertThat(item).hasToString("a=rZ*/b");
  }

  @Test
  void grantsAreTheRowsOfAclexplode(Database db) throws SQLException {
    String acl =
        db.major() >= 18
            ? "SELECT pg_get_acl('pg_class'::regclass, '" + Sample.TABLE + "'::regclass, 0)"
            : SAMPLES.get(0).acl();
    assertThat(privileges.onTable(Sample.TABLE).acl().grants())
        .map(
            g ->
                List.of(
                    g.grantee().roleName().orElse(""),
                    g.grantor(),
                    g.privilege().sqlName(),
                    "" + g.grantable()))
        .isEqualTo(
            Sql.rows(
                admin,
                """
                SELECT CASE WHEN grantee = 0 THEN '' ELSE pg_get_userbyid(grantee) END,
                       pg_get_userbyid(grantor), privilege_type, is_grantable::text
                FROM aclexplode((%s))
                """
                    .formatted(acl)));
  }

  @Test
  void randomAclsAreReadPrintedAndComparedAsByTheServer(Database db) throws SQLException {
    Random random = new Random(7);
    List<String> roles = new ArrayList<>(List.of("PUBLIC", Sample.NAME));
    Set<String> made = new HashSet<>(List.of("a=b/c,\"d", "group", "user", "NULL", "123", "\""));
    String lineBreak = db.major() < 19 ? "\n" : "\f";
    int[] alphabet = ("aZ_9 =/,\"\\{}*'\t" + lineBreak + "é名😀").codePoints().toArray();
    while (made.size() < 50) {
      int[] letters =
          random.ints(1 + random.nextInt(6), 0, alphabet.length).map(i -> alphabet[i]).toArray();
      made.add(new String(letters, 0, letters.length));
    }
    // Before 13 the server cannot read its own text for a name that is all quotes.
    made.removeIf(name -> db.major() < 13 && name.matches("\"+"));
    for (String name : made) {
      Sql.execute(admin, "CREATE ROLE " + Identifiers.quote(name));
      roles.add(name);
    }
    for (int round = 0; round < 200; round++) {
      List<AclItem> items = new ArrayList<>();
      for (int i = random.nextInt(4); i >= 0; i--) {
        String grantee = roles.get(random.nextInt(roles.size()));
        items.add(
            item(
                random,
                random.nextInt(8) == 0 ? Grantee.PUBLIC : Grantee.role(grantee),
                roles.get(random.nextInt(roles.size())),
                db.major()));
      }
      Acl acl = new Acl(items);
      AclItem wanted = item(random, items.get(0).grantee(), items.get(0).grantor(), db.major());
      List<String> server =
          Sql.rows(
                  admin,
                  "SELECT a::text, (a @> ?::aclitem)::text FROM CAST(? AS aclitem[]) a",
                  wanted.toString(),
                  acl.toString())
              .get(0);
      assertThat(acl).hasToString(server.get(0));
      assertThat(Acl.parse(ObjectKind.TABLE, server.get(0))).isEqualTo(acl);
      assertThat("" + acl.contains(wanted)).isEqualTo(server.get(1));

      Set<Privilege> select = Set.of(TablePrivilege.SELECT);
      assertThat(new AclItem(Grantee.role(wanted.grantor()), "PUBLIC", select, select))
          .hasToString(
              Sql.text(
                  admin,
                  "SELECT makeaclitem(oid, '\"PUBLIC\"'::regrole, 'SELECT', true) FROM pg_roles WHERE rolname = ?",
                  wanted.grantor()));
    }
  }

  private static AclItem item(Random random, Grantee grantee, String grantor, int major) {
    Set<Privilege> held = new HashSet<>();
    Set<Privilege> grantable = new HashSet<>();
    double share = random.nextDouble();
    for (Privilege privilege : ObjectKind.TABLE.privileges(major)) {
      if (random.nextDouble() < share) {
        held.add(privilege);
        if (random.nextInt(3) == 0) {
          grantable.add(privilege);
        }
      }
    }
    return new AclItem(grantee, grantor, held, grantable);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"", "{", "{a=r/b", "{a=r}", "{a=r/}", "{a=*/b}", "{\"a=r/b}", "{a=r/b,}", "{}x"})
  void malformedTextIsRefused(String text) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Acl.parse(ObjectKind.TABLE, text))
        .withMessageContaining("ACL text");
  }

  @Test
  void defaultPrivilegesAreListedWithTheirKind(Database db) throws SQLException {
    db.execute(
        """
        ALTER DEFAULT PRIVILEGES FOR ROLE heir REVOKE ALL ON FUNCTIONS FROM PUBLIC;
        ALTER DEFAULT PRIVILEGES FOR ROLE heir IN SCHEMA closed GRANT USAGE ON SEQUENCES TO plain
        """);
    assertThat(privileges.defaultAcls())
        .containsExactly(
            new DefaultAcl("heir", Optional.empty(), 'f', "{heir=X/heir}"),
            new DefaultAcl("heir", Optional.of("closed"), 'S', "{plain=U/heir}"));
    assertThat(privileges.defaultAcls().get(1).acl().orElseThrow().grants())
        .containsExactly(new Grant(Grantee.role("plain"), "heir", SequencePrivilege.USAGE, false));
    assertThat(new DefaultAcl("heir", Optional.empty(), '?', "{}").kind()).isEmpty();
  }
}
