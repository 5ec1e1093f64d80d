package io.github.pgintrospect.audit.report.internal.html;

import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.MembershipEntry;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.privilege.ObjectKind;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Random;

/** Databases for the HTML report to show. */
final class Samples {
  static final String HOSTILE = "</script><!--<img src=x onerror=alert(1)>{{data}}$1";

  /** Every sort of path and mark, on every supported version. */
  static final String LIBRARY =
      """
      CREATE ROLE keeper; CREATE ROLE members; CREATE ROLE root_like SUPERUSER;
      CREATE ROLE desk IN ROLE members; CREATE ROLE stacks IN ROLE members;
      CREATE ROLE clerk LOGIN IN ROLE desk, stacks;
      CREATE ROLE deploy LOGIN NOINHERIT IN ROLE keeper;
      CREATE ROLE night LOGIN IN ROLE root_like;
      CREATE ROLE guest LOGIN; CREATE ROLE backup LOGIN;
      CREATE ROLE "PUBLIC"; CREATE ROLE __proto__ IN ROLE desk; CREATE ROLE "@ a/b%#" LOGIN IN ROLE desk;
      DO $$ BEGIN GRANT pg_read_all_data TO backup; EXCEPTION WHEN undefined_object THEN END $$;
      CREATE SCHEMA lib AUTHORIZATION keeper;
      SET ROLE keeper;
      CREATE TABLE lib.books (id serial, title text);
      CREATE TABLE lib.loans (id bigserial, who name, fee int);
      CREATE TABLE lib."@" (id int);
      CREATE SEQUENCE lib.tickets MAXVALUE 1000;
      SELECT setval('lib.tickets', 990), setval('lib.loans_id_seq', 9007199254740993);
      GRANT USAGE ON SCHEMA lib TO members;
      GRANT SELECT ON lib.tickets, lib.loans_id_seq TO members;
      GRANT SELECT ON lib.books TO members, guest, "PUBLIC";
      GRANT UPDATE ON lib.books TO desk WITH GRANT OPTION;
      GRANT SELECT, DELETE ON lib.loans TO desk;
      GRANT SELECT (who) ON lib.loans TO stacks;
      GRANT SELECT ON lib."@" TO PUBLIC;
      ALTER TABLE lib.loans ENABLE ROW LEVEL SECURITY;
      CREATE POLICY "@" ON lib.loans FOR SELECT TO members USING (who <> '@');
      COMMENT ON TABLE lib."@" IS '@';
      ALTER DEFAULT PRIVILEGES IN SCHEMA lib GRANT SELECT ON TABLES TO members;
      SET ROLE desk;
      GRANT UPDATE ON lib.books TO stacks;
      RESET ROLE;
      COMMENT ON ROLE guest IS E'@\\u202e';
      CREATE SCHEMA scratch;
      REVOKE CREATE ON SCHEMA public FROM PUBLIC;
      GRANT CREATE ON SCHEMA scratch TO PUBLIC;
      """
          .replace("@", HOSTILE);

  private static final List<String> PRIVILEGES = List.of("SELECT", "INSERT", "UPDATE", "DELETE");

  private Samples() {}

  /**
   * 10,000 tables and 200 roles, as hard to store as is plausible: each table has random grants to
   * eight roles, and a finding because it is open to PUBLIC.
   */
  static Snapshot large() {
    Random random = new Random(6);
    List<RoleEntry> roles = new ArrayList<>();
    List<MembershipEntry> memberships = new ArrayList<>();
    for (int i = 0; i < 200; i++) {
      roles.add(
          new RoleEntry(role(i), i == 0, i >= 40, true, false, false, false, false, null, null));
      // The groups are 2 to 39, and a role joins only groups before it.
      for (int n = 0; i >= 10 && n < (i < 40 ? 1 : 2); n++) {
        String group = role(2 + random.nextInt(Math.min(i, 40) - 2));
        memberships.add(
            new MembershipEntry(role(i), group, role(0), false, random.nextInt(10) > 0, true));
      }
    }
    String owner = role(1);
    List<SecuredObject> objects = new ArrayList<>();
    for (int i = 0; i < 50; i++) {
      AclEntry usage = new AclEntry(Snapshot.PUBLIC, owner, List.of("USAGE"), List.of());
      objects.add(SecuredObject.of(ObjectId.of(ObjectKind.SCHEMA, "s" + i), owner, List.of(usage)));
    }
    var details =
        new RelationDetails(
            RelationDetails.Form.TABLE, false, false, List.of(), false, List.of(), List.of(), null);
    for (int i = 0; i < 10_000; i++) {
      List<AclEntry> acl = new ArrayList<>();
      acl.add(new AclEntry(owner, owner, PRIVILEGES, List.of()));
      acl.add(new AclEntry(Snapshot.PUBLIC, owner, List.of("SELECT"), List.of()));
      for (int grantee : random.ints(2, 60).distinct().limit(8).toArray()) {
        int bits = 1 + random.nextInt(15);
        List<String> held =
            PRIVILEGES.stream().filter(p -> (bits >> PRIVILEGES.indexOf(p) & 1) == 1).toList();
        acl.add(new AclEntry(role(grantee), owner, held, List.of()));
      }
      String name = "table_" + Long.toHexString(random.nextLong()) + '_' + i;
      ObjectId id = ObjectId.of(ObjectKind.TABLE, "s" + i % 50, name);
      objects.add(
          new SecuredObject(id, owner, acl, null, false, null, null, null, details, null, null));
    }
    objects.sort(Comparator.comparing(SecuredObject::id));
    return new Snapshot(
        "large",
        "18.3",
        18,
        Instant.EPOCH,
        owner,
        List.of(),
        List.of(),
        roles,
        memberships,
        objects,
        List.of(),
        List.of());
  }

  private static String role(int number) {
    return (number < 40 ? "group_" : "login_") + Integer.toString(1000 + number).substring(1);
  }
}
