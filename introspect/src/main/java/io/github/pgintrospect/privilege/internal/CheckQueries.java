package io.github.pgintrospect.privilege.internal;

import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.Rows;
import io.github.pgintrospect.privilege.Privilege;
import java.sql.SQLException;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.Optional;
import java.util.Set;

/**
 * The queries about one object. Their arguments are the role, the object, the column if there is
 * one, and then a {@link Wanted} or its suffix. An empty answer means that something is absent.
 */
record CheckQueries(Query<Optional<Boolean>> one, Query<Optional<Set<Privilege>>> all) {
  private static final CheckQueries[] VARIANTS = new CheckQueries[Target.values().length * 4];

  static {
    for (Target target : Target.values()) {
      for (int form = 0; form < 4; form++) {
        boolean roleByOid = form >= 2;
        boolean objectByOid = form % 2 == 1;
        VARIANTS[index(target, roleByOid, objectByOid)] = write(target, roleByOid, objectByOid);
      }
    }
  }

  static CheckQueries of(Target target, boolean roleByOid, boolean objectByOid) {
    return VARIANTS[index(target, roleByOid, objectByOid)];
  }

  @SuppressWarnings("EnumOrdinal") // on the path of a cache hit
  private static int index(Target target, boolean roleByOid, boolean objectByOid) {
    return target.ordinal() * 4 + (roleByOid ? 2 : 0) + (objectByOid ? 1 : 0);
  }

  private static CheckQueries write(Target target, boolean roleByOid, boolean objectByOid) {
    String call =
        target.function
            + "("
            + Subject.sql(roleByOid)
            + ", "
            + (objectByOid ? target.existing("?::text::oid") : target.nameArgument("?::text"))
            + (target == Target.COLUMN ? ", ?::text::name::text, " : ", ");
    StringBuilder names = new StringBuilder();
    for (Privilege privilege : target.kind.privileges()) {
      String element = (names.isEmpty() ? "" : ",") + privilege.sqlName();
      names.append("#if(" + target.descriptor().since(privilege) + ")" + element + "#end");
    }
    return new CheckQueries(
        target.query(
            "SELECT " + call + "?::text) AS held", rows -> rows.one().optionalBool("held")),
        target.query(
            "SELECT w, " + call + "w || ?::text) AS held FROM unnest('{" + names + "}'::text[]) w",
            rows -> readHeld(target, rows)));
  }

  private static Optional<Set<Privilege>> readHeld(Target target, Rows rows) throws SQLException {
    Set<Privilege> granted = new LinkedHashSet<>();
    while (rows.next()) {
      Optional<Boolean> held = rows.optionalBool("held");
      if (held.isEmpty()) {
        return Optional.empty();
      } else if (held.get()) {
        granted.add(target.kind.findPrivilege(rows.text("w")).orElseThrow());
      }
    }
    return Optional.of(Collections.unmodifiableSet(granted));
  }
}
