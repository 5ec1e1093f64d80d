package io.github.pgintrospect.privilege;

import static io.github.pgintrospect.object.Failures.assertState;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.name.ObjectRef;
import io.github.pgintrospect.object.ObjectClass;
import io.github.pgintrospect.role.RoleRight;
import io.github.pgintrospect.role.Roles;
import io.github.pgintrospect.session.Session;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import io.github.pgintrospect.transaction.Transactions;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.TransactionState;

@PostgresTest
@Tag("core")
class HostileSearchPathTest {
  /** Each shadow has a type or columns that make a query which picks it up fail. */
  private static final String SHADOWS =
      """
      CREATE SCHEMA shadow; GRANT USAGE ON SCHEMA shadow TO PUBLIC;
      DO $do$ DECLARE r record; BEGIN
        FOR r IN SELECT proname, oidvectortypes(proargtypes) AS args FROM pg_proc
                 WHERE pronamespace = 'pg_catalog'::regnamespace
                   AND (proname ~ '^(has_|pg_|to_|current_|acl|inet_[cs]|regexp_|array_to|quote_)'
                        OR proname ~ '^(unnest|lower|strpos|substr|left|replace|cardinality|age)$'
                        OR proname ~ '^(parse_ident|makeaclitem|split_part|version|host)$'
                        OR proname ~ '^(texteq|oideq|nameeq|textcat|oidne|namene|int4eq)$')
                   AND NOT EXISTS (SELECT FROM pg_type WHERE oid = ANY (proargtypes)
                                   AND typtype = 'p' AND typname !~ '^any.')
        LOOP
          EXECUTE format('CREATE FUNCTION shadow.%I(%s) RETURNS point LANGUAGE plpgsql AS %L',
                         r.proname, r.args, 'BEGIN RAISE ''shadowed''; END');
        END LOOP;
        FOR r IN SELECT oprname, oprcode, oprleft::regtype AS l, oprright::regtype AS r
                 FROM pg_operator
                 WHERE oprcode::text ~ '^(texteq|oideq|nameeq|textcat|oidne|namene|int4eq)$'
        LOOP
          EXECUTE format('CREATE OPERATOR shadow.%s (procedure = shadow.%I, leftarg = %s, rightarg = %s)',
                         r.oprname, replace(r.oprcode::text, 'pg_catalog.', ''), r.l, r.r);
        END LOOP;
        FOR r IN SELECT relname AS n FROM pg_class
                 WHERE relnamespace = 'pg_catalog'::regnamespace AND relkind IN ('r', 'v')
                 UNION SELECT unnest('{text,name,oid,bool,int4,char,cstring,xid,xid8}'::name[])
        LOOP
          EXECUTE format('CREATE VIEW shadow.%I AS SELECT', r.n);
        END LOOP;
      END $do$
      """;

  @Test
  void shadowsOfTheBuiltInsChangeNoAnswer(Database db) throws SQLException {
    Sample.create(db);
    db.execute(SHADOWS);
    Connection connection = db.connectAs("plain");
    List<Object> expected = answers(Introspector.of(connection), db, db.connect());

    Sql.execute(connection, "SET search_path = shadow, pg_catalog, public");
    assertState("P0001", "shadowed", () -> Sql.text(connection, "SELECT version()"));
    assertThat(answers(Introspector.of(connection), db, db.connect())).isEqualTo(expected);
    assertThat(Introspector.of(connection).session().currentSchemas(true))
        .containsExactly("shadow", "pg_catalog", "public");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"preferQueryMode=simple", "prepareThreshold=-1", "stringtype=unspecified"})
  void theDriversQueryModeChangesNoAnswerAndOpensNoTransaction(String mode, Database db)
      throws SQLException {
    Sample.create(db);
    Connection connection = db.connectAs("plain", mode);
    connection.setAutoCommit(false);
    assertThat(answers(Introspector.of(connection), db, db.connect()))
        .isEqualTo(answers(Introspector.of(db.connectAs("plain")), db, db.connect()));
    assertThat(connection.unwrap(BaseConnection.class).getTransactionState())
        .isEqualTo(TransactionState.IDLE);
  }

  private static List<Object> answers(Introspector pg, Database db, Connection admin)
      throws SQLException {
    List<Object> all = new ArrayList<>();
    for (Sample sample : Sample.ALL.stream().filter(s -> s.since() <= db.major()).toList()) {
      Privilege first = sample.kind().privileges().get(0);
      for (ObjectRef ref : List.of(sample.byName(), sample.byOid(admin))) {
        for (RolePrivileges role : List.of(pg.privileges(), pg.privileges().forRole(10))) {
          ObjectPrivileges<Privilege> object = sample.on(role, ref);
          all.addAll(List.of(object.has(first), object.granted(), object.acl()));
          all.add(role.check(List.of(sample.check(first, ref))));
        }
      }
    }
    all.add(pg.privileges().defaultAcls());

    Roles roles = pg.roles();
    all.addAll(List.of(roles.all(), roles.get(10), roles.get("heir")));
    all.addAll(List.of(roles.has("heir", RoleRight.SET), roles.rolesOf("heir", RoleRight.USAGE)));

    Session session = pg.session();
    all.addAll(List.of(session.version(), session.currentUser(), pg.sequences().headrooms()));
    all.add(pg.types().inSchema("public").size());
    all.add(session.currentSchemas(true).contains("public"));
    if (db.major() < 12) {
      return all;
    }
    all.addAll(List.of(pg.privileges().isRowSecurityActive(Sample.TABLE), roles.memberships()));
    for (ObjectClass kind : ObjectClass.values()) {
      all.add(session.findOid(kind, Sample.QUOTED));
      all.add(session.findOid(kind, ObjectRef.oid(3722)));
    }
    all.addAll(List.of(session.serverStartTime(), session.serverAddress()));
    all.addAll(List.of(session.tempSchema(), session.listeningChannels(), session.blockingPids(1)));
    all.addAll(
        List.of(session.settings().stored(), session.settings().findDescription("wal_level")));

    Transactions transactions = pg.transactions();
    all.addAll(List.of(transactions.currentId(), transactions.status(2), transactions.age(2)));
    all.addAll(List.of(transactions.controlInit(), transactions.controlRecovery()));
    return all;
  }
}
