package io.github.pgintrospect.access.internal.read;

import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.internal.model.AclEntries;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.privilege.Acl;
import io.github.pgintrospect.privilege.AclItem;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.UnknownPrivilege;
import java.sql.SQLException;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Parses each distinct ACL once, so that objects with the same grants share one list. */
final class AclReader {
  private static final Query<String> NAME_OF_LETTER =
      Query.live(
          """
          SELECT privilege_type
          FROM aclexplode(ARRAY[concat('=', ?::text, '/', quote_ident(?::text))::aclitem])
          """,
          rows -> rows.one().text("privilege_type"));

  private final Catalog catalog;
  private final RoleReader roles;
  private final Map<ObjectKind, Map<String, List<AclEntry>>> parsed =
      new EnumMap<>(ObjectKind.class);
  private final Map<Character, String> newerPrivileges = new HashMap<>();

  AclReader(Catalog catalog, RoleReader roles) {
    this.catalog = catalog;
    this.roles = roles;
  }

  List<AclEntry> current(ObjectKind kind, String text) throws SQLException {
    Map<String, List<AclEntry>> ofKind = parsed.computeIfAbsent(kind, key -> new HashMap<>());
    List<AclEntry> entries = ofKind.get(text);
    if (entries == null) {
      entries = parse(kind, text);
      entries.forEach(entry -> roles.checked(entry.grantee()));
      ofKind.put(text, entries);
    }
    return entries;
  }

  /** Initial grants can name roles that were dropped long ago. */
  List<AclEntry> parse(ObjectKind kind, String text) throws SQLException {
    Acl acl = Acl.parse(kind, text);
    for (AclItem item : acl.items()) {
      for (Privilege privilege : item.privileges()) {
        char letter = privilege instanceof UnknownPrivilege unknown ? unknown.letter() : 0;
        if (letter != 0 && !newerPrivileges.containsKey(letter)) {
          newerPrivileges.put(letter, catalog.ask(NAME_OF_LETTER, letter, roles.firstSuperuser()));
        }
      }
    }
    return AclEntries.of(acl, newerPrivileges);
  }
}
