package io.github.pgintrospect.access;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.access.internal.change.AlterPolicy;
import io.github.pgintrospect.access.internal.change.Attribute;
import io.github.pgintrospect.access.internal.change.Change;
import io.github.pgintrospect.access.internal.change.CreatePolicy;
import io.github.pgintrospect.access.internal.change.CreateRole;
import io.github.pgintrospect.access.internal.change.Disown;
import io.github.pgintrospect.access.internal.change.Draft;
import io.github.pgintrospect.access.internal.change.DropPolicy;
import io.github.pgintrospect.access.internal.change.Grant;
import io.github.pgintrospect.access.internal.change.GrantRole;
import io.github.pgintrospect.access.internal.change.Line;
import io.github.pgintrospect.access.internal.change.PortableGrant;
import io.github.pgintrospect.access.internal.change.Protect;
import io.github.pgintrospect.access.internal.change.Revoke;
import io.github.pgintrospect.access.internal.change.RevokeRole;
import io.github.pgintrospect.access.internal.change.SetAttribute;
import io.github.pgintrospect.access.internal.change.SetDefault;
import io.github.pgintrospect.access.internal.change.SetForLogin;
import io.github.pgintrospect.access.internal.change.SetOwner;
import io.github.pgintrospect.access.internal.change.SetRoutinePath;
import io.github.pgintrospect.access.internal.change.Upkeep;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** The snapshot that a draft computes equals the one read after the server ran the draft's SQL. */
@PostgresTest
class ChangeProofTest {
  private final Map<String, Integer> ran = new TreeMap<>();
  private Random random;
  private Snapshot now;

  @Test
  void theComputedSnapshotEqualsTheServers(Database db) throws SQLException {
    prove(db, 1, 12);

    assertThat(ran.keySet())
        .containsAll(
            Stream.of(Change.class.getPermittedSubclasses())
                .filter(type -> type != Upkeep.class)
                .map(Class::getSimpleName)
                .toList())
        .contains("by an ordinary role", "with SET ROLE", "with CASCADE");
  }

  @Test
  @Tag("long")
  @Timeout(value = 1, unit = TimeUnit.HOURS)
  void soItDoesOnManyCatalogs(Database first) throws SQLException {
    int from = Integer.getInteger("proof.first", 100);
    for (int seed = from; seed < from + Integer.getInteger("proof.catalogs", 20); seed++) {
      try (Database db = first.server().createDatabase()) {
        prove(db, seed, 20);
      }
    }
    System.out.printf("PostgreSQL %d, changes with no difference: %s%n", first.major(), ran);
    assertThat(ran).hasSizeGreaterThan(15);
  }

  private void prove(Database db, long seed, int rounds) throws SQLException {
    new RandomCatalog(db, seed, 2);
    random = new Random(seed);
    try (Connection connection = db.connect()) {
      connection.setAutoCommit(false);
      Sql.execute(
          connection,
          """
          CREATE TABLE public.members (who name); CREATE TABLE public.notes (who name);
          CREATE POLICY p0 ON public.notes USING (who IN (SELECT m.who FROM public.members m))
          """);
      now = read(connection);
      for (int round = 0; round < rounds; round++) {
        String runner =
            round % 2 == 0
                ? null
                : pick(roles().stream().filter(RoleEntry::ordinary).toList()).name();
        Draft draft = new Draft(AccessModel.of(now), runner);
        List<String> sql = new ArrayList<>();
        for (int i = 0; i < (runner == null ? 40 : 150); i++) {
          Change change = round == rounds - 2 && i == 39 ? new Disown(role(), role()) : change();
          if (change != null && draft.canRun(change)) {
            List<String> lines = Line.plain(draft.run(change));
            count(change, runner, lines);
            sql.addAll(lines);
            now = draft.snapshot();
          }
        }
        String script = String.join("\n;", sql);
        Sql.execute(
            connection,
            (runner == null ? "" : "SET SESSION AUTHORIZATION " + SqlText.name(runner) + ";")
                + script
                + "\n;RESET SESSION AUTHORIZATION");
        Snapshot read = read(connection);
        if (!now.objects().equals(read.objects())) {
          System.out.println(script);
        }
        for (Function<Snapshot, List<?>> part :
            List.<Function<Snapshot, List<?>>>of(
                Snapshot::roles,
                Snapshot::memberships,
                Snapshot::defaultPrivileges,
                Snapshot::objects)) {
          assertThat(without(part.apply(now), part.apply(read)))
              .as("seed %d, round %d, as %s", seed, round, runner)
              .isEqualTo(without(part.apply(read), part.apply(now)));
          assertThat(part.apply(now)).isEqualTo(part.apply(read));
        }
        // Only a server can give the hashes of definitions, and no script is planned from them.
        assertThat(now)
            .usingRecursiveComparison()
            .ignoringFields("takenAt", "objects", "definitions")
            .isEqualTo(read);
      }
      connection.rollback();
    }
  }

  private void count(Change change, String runner, List<String> lines) {
    Map.of(
            change.getClass().getSimpleName(),
            !lines.isEmpty(),
            "by an ordinary role",
            runner != null && !lines.isEmpty(),
            "with SET ROLE",
            lines.contains("RESET ROLE"),
            "with CASCADE",
            lines.stream().anyMatch(line -> line.endsWith(" CASCADE")))
        .forEach(
            (what, happened) ->
                ran.compute(
                    what, (key, n) -> happened ? Integer.valueOf(n == null ? 1 : n + 1) : n));
  }

  private static List<?> without(List<?> all, List<?> some) {
    Set<?> known = new HashSet<>(some);
    return all.stream().filter(each -> !known.contains(each)).toList();
  }

  private static Snapshot read(Connection connection) throws SQLException {
    return Introspector.of(connection)
        .access()
        .snapshot(SnapshotOptions.defaults().withRoutineBodies(false).withPositions(false));
  }

  /** Null if the change that was drawn makes no sense in this catalog. */
  private Change change() {
    SecuredObject object =
        pick(
            now.objects().stream()
                .filter(each -> !each.system() || each.initialAcl() != null)
                .filter(
                    each ->
                        each.id().kind() != ObjectKind.DATABASE
                            || each.id().name().equals(now.database()))
                .filter(
                    each ->
                        each.id().kind() != ObjectKind.LANGUAGE
                            || each.id().name().equals("plpgsql"))
                .filter(each -> !each.id().name().equals("pg_global"))
                .toList());
    ObjectId id = object.id();
    List<String> privileges = some(id.kind());
    AclEntry entry = object.acl().isEmpty() ? null : pick(object.acl());
    MembershipEntry membership = pick(now.memberships());
    String role = role();
    String other = role();
    return switch (random.nextInt(16)) {
      case 0 -> {
        Grant grant = new Grant(random.nextInt(5) == 0 ? Snapshot.PUBLIC : role, privileges, id);
        yield random.nextInt(3) == 0 ? new PortableGrant(grant) : grant;
      }
      case 1, 2 -> new Grant(role, privileges, id).withOption();
      case 3 ->
          id.kind() != ObjectKind.TABLE
              ? null
              : new Grant(
                  role,
                  some(ObjectKind.COLUMN),
                  id,
                  object.relation().structure().columns(),
                  random.nextBoolean());
      case 4, 5, 6, 7 ->
          entry == null
              ? null
              : new Revoke(
                  entry.grantee(),
                  random.nextBoolean() ? entry.privileges() : privileges,
                  id,
                  random.nextInt(4) == 0,
                  random.nextInt(4) == 0 ? entry.grantor() : null);
      case 8 ->
          isMember(other, role) ? null : new GrantRole(role, other, option(), option(), option());
      case 9 -> new RevokeRole(membership.member(), membership.role());
      case 10 -> canMove(object) ? new SetOwner(id, role) : null;
      case 11 -> {
        ObjectKind kind = pick(List.of(ObjectKind.TABLE, ObjectKind.ROUTINE, ObjectKind.SEQUENCE));
        SetDefault.Action action = pick(List.of(SetDefault.Action.values()));
        String grantee =
            action == SetDefault.Action.GRANT_WITH_OPTION
                ? other
                : pick(List.of(role, other, Snapshot.PUBLIC));
        yield new SetDefault(
            action, grantee, some(kind), role, random.nextBoolean() ? null : "public", kind);
      }
      case 12 -> {
        Attribute attribute = pick(List.of(Attribute.values()));
        yield new SetAttribute(
            role, attribute, random.nextInt(attribute == Attribute.SUPERUSER ? 5 : 2) == 0);
      }
      case 13 ->
          random.nextInt(4) == 0
              ? new CreateRole("made" + now.roles().size(), random.nextBoolean())
              : new SetForLogin(
                  role, pick(List.of(SetForLogin.Setting.values())), List.of("$user", other));
      default -> onDefinition(role);
    };
  }

  private Change onDefinition(String role) {
    SecuredObject object =
        pick(
            now.objects().stream()
                .filter(each -> !each.system())
                .filter(each -> List.of("table", "view", "procedure").contains(each.typeName()))
                .toList());
    ObjectId id = object.id();
    if (object.routine() != null) {
      return new SetRoutinePath(id, List.of(role, "pg_temp"));
    } else if (object.typeName().equals("view")) {
      return now.serverMajor() < 15 ? null : new Protect(id, Protect.By.SECURITY_INVOKER);
    } else if (random.nextInt(4) == 0) {
      return new Protect(id, pick(List.of(Protect.By.FORCE, Protect.By.ROW_SECURITY)));
    } else if (object.relation().policies().isEmpty()) {
      return new CreatePolicy(
          id,
          new RowPolicy(
              "p1",
              pick(List.of("ALL", "UPDATE")),
              random.nextBoolean(),
              List.of(role),
              "true",
              null));
    }
    RowPolicy policy = pick(object.relation().policies());
    return random.nextInt(3) == 0
        ? new DropPolicy(id, policy.name())
        : random.nextBoolean()
            ? new AlterPolicy(id, policy.name(), null, null, policy.using())
            : new AlterPolicy(id, policy.name(), List.of(role), "false", null);
  }

  private static boolean canMove(SecuredObject object) {
    ObjectKind kind = object.id().kind();
    return !object.system()
        && object.extension() == null
        && !Set.of(
                ObjectKind.COLUMN,
                ObjectKind.PARAMETER,
                ObjectKind.FOREIGN_DATA_WRAPPER,
                ObjectKind.TABLESPACE)
            .contains(kind)
        && (kind != ObjectKind.TYPE || object.parent() == null)
        && (object.sequence() == null || object.sequence().columns().isEmpty());
  }

  private boolean isMember(String member, String role) {
    return member.equals(role)
        || now.memberships().stream()
            .anyMatch(each -> each.member().equals(member) && isMember(each.role(), role));
  }

  private List<RoleEntry> roles() {
    return now.roles().stream()
        .filter(role -> !role.predefined() && !role.name().equals("postgres"))
        .toList();
  }

  private String role() {
    return pick(roles()).name();
  }

  private Boolean option() {
    return pick(Arrays.asList(true, true, false, null));
  }

  private List<String> some(ObjectKind kind) {
    List<Privilege> all = kind.privileges(now.serverMajor());
    return Stream.of(pick(all), pick(all)).distinct().map(Privilege::sqlName).toList();
  }

  private <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
