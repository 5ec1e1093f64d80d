package io.github.pgintrospect.access.internal.read;

import io.github.pgintrospect.access.Condition;
import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RelationStructure;
import io.github.pgintrospect.access.RowPolicy;
import io.github.pgintrospect.access.internal.tree.ConditionReader;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.Rows;
import io.github.pgintrospect.privilege.ObjectKind;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Reads policies, inheritance, and what each view names. */
final class RelationReader {
  /** Which expressions to print. Each is tried if a migration disturbed the one before. */
  private enum Printed {
    /** Printing locks the table, so this leaves out those that a migration holds or waits for. */
    UNLOCKED,
    /** These take no lock, but fail if a function or type in them was dropped. */
    WITHOUT_COLUMNS,
    CONSTANTS
  }

  private static final String EXPRESSION =
      """
      CASE WHEN %1$s IS NULL THEN NULL
           WHEN starts_with(%1$s::text, '{CONST ')
             OR (printed <> 'CONSTANTS' AND %1$s::text !~ '[{](VAR|SUBLINK) ')
             THEN COALESCE(pg_get_expr(%1$s, 0::oid), '?')
           WHEN printed = 'UNLOCKED' AND p.polrelid <> ALL (SELECT relation FROM held)
             THEN COALESCE(pg_get_expr(%1$s, p.polrelid), '?')
           ELSE '?' END
      """;

  private static final String POLICIES =
      """
      WITH held AS (
        SELECT relation FROM pg_locks
        WHERE mode = 'AccessExclusiveLock' AND relation IS NOT NULL
          AND COALESCE(pid, 0) <> pg_backend_pid()
          AND database = (SELECT oid FROM pg_database WHERE datname = current_database()))
      SELECT p.polrelid, p.polname, p.polcmd, p.polpermissive, p.polroles::text[] AS roles,
             %s AS qual, %s AS with_check, p.polqual::text AS qual_tree, p.polwithcheck::text AS check_tree
      FROM pg_policy p JOIN pg_class c ON c.oid = p.polrelid, (SELECT ?::text AS printed) care
      -- To print a temporary table's policy would keep the transaction from being prepared.
      WHERE c.relpersistence <> 't'
      """
          .formatted(EXPRESSION.formatted("p.polqual"), EXPRESSION.formatted("p.polwithcheck"));

  private static final String READS =
      """
      SELECT r.ev_class, d.refobjid,
             (SELECT attname FROM pg_attribute
              WHERE attrelid = d.refobjid AND attnum = d.refobjsubid) AS attname
      FROM pg_rewrite r
      JOIN pg_depend d ON d.classid = 'pg_catalog.pg_rewrite'::regclass AND d.objid = r.oid
        AND d.refclassid = 'pg_catalog.pg_class'::regclass AND d.refobjid <> r.ev_class
      WHERE r.ev_type = '1' AND r.ev_class >= 16384::oid
      """;

  private static final String INHERITS =
      """
      SELECT inhrelid, array_agg(inhparent::text ORDER BY inhseqno) AS parents
      FROM pg_inherits JOIN pg_class c ON c.oid = inhrelid
      WHERE NOT c.relispartition GROUP BY inhrelid
      """;

  private static final Map<String, String> COMMANDS =
      Map.of("*", "ALL", "r", "SELECT", "a", "INSERT", "w", "UPDATE", "d", "DELETE");

  /** A lock timeout, a deadlock, or a table or column that went while it was being printed. */
  private static final Set<String> DISTURBED = Set.of("55P03", "40P01", "XX000", "42P01");

  private final RoleReader roles;
  private final StructureReader scope;
  private final Gaps gaps;
  private final Map<Long, List<RowPolicy>> policies;
  private final Map<Long, Map<Long, Set<String>>> reads;
  private final Map<Long, List<String>> inherits;
  private final Map<RelationDetails, RelationDetails> outlines = new HashMap<>();

  RelationReader(Catalog catalog, RoleReader roles, StructureReader scope, Gaps gaps)
      throws SQLException {
    this.scope = scope;
    this.roles = roles;
    this.gaps = gaps;
    policies =
        !scope.mayHave(Part.POLICIES)
            ? Map.of()
            : gaps.attempt(Gap.Kind.POLICIES, () -> policies(catalog, Printed.UNLOCKED), Map.of());
    reads =
        !scope.mayHave(Part.RULES)
            ? Map.of()
            : gaps.attempt(
                Gap.Kind.VIEW_READS,
                () ->
                    catalog.ask(Query.live(scope.narrow(READS, "ev_class"), RelationReader::reads)),
                Map.of());
    inherits =
        scope.brief
            ? Map.of()
            : catalog.ask(Query.live(scope.narrow(INHERITS, "inhrelid"), RelationReader::inherits));
  }

  private static Map<Long, List<String>> inherits(Rows rows) throws SQLException {
    Map<Long, List<String>> byChild = new HashMap<>();
    while (rows.next()) {
      byChild.put(rows.number("inhrelid"), rows.texts("parents"));
    }
    return byChild;
  }

  private Map<Long, List<RowPolicy>> policies(Catalog catalog, Printed printed)
      throws SQLException {
    try {
      return catalog.ask(Query.live(scope.narrow(POLICIES, "polrelid"), this::policies), printed);
    } catch (SQLException e) {
      if (printed == Printed.CONSTANTS || !DISTURBED.contains(String.valueOf(e.getSQLState()))) {
        throw e;
      }
      return policies(
          catalog, printed == Printed.UNLOCKED ? Printed.WITHOUT_COLUMNS : Printed.CONSTANTS);
    }
  }

  private Map<Long, List<RowPolicy>> policies(Rows rows) throws SQLException {
    Map<Long, List<RowPolicy>> byTable = new HashMap<>();
    while (rows.next()) {
      String command = rows.text("polcmd");
      byTable
          .computeIfAbsent(rows.number("polrelid"), table -> new ArrayList<>())
          .add(
              new RowPolicy(
                  rows.text("polname"),
                  COMMANDS.getOrDefault(command, command),
                  rows.bool("polpermissive"),
                  rows.texts("roles").stream()
                      .map(oid -> roles.name(Long.parseLong(oid)))
                      .sorted()
                      .toList(),
                  rows.optionalText("qual").orElse(null),
                  rows.optionalText("with_check").orElse(null),
                  condition(rows, "qual_tree"),
                  condition(rows, "check_tree")));
    }
    byTable.values().forEach(list -> list.sort(Comparator.comparing(RowPolicy::name)));
    return byTable;
  }

  private @Nullable Condition condition(Rows row, String tree) throws SQLException {
    long table = row.number("polrelid");
    return row.optionalText(tree)
        .map(text -> ConditionReader.read(scope.names(), table, text))
        .orElse(null);
  }

  private static Map<Long, Map<Long, Set<String>>> reads(Rows rows) throws SQLException {
    Map<Long, Map<Long, Set<String>>> byView = new HashMap<>();
    while (rows.next()) {
      Set<String> columns =
          byView
              .computeIfAbsent(rows.number("ev_class"), view -> new HashMap<>())
              .computeIfAbsent(rows.number("refobjid"), table -> new TreeSet<>());
      rows.optionalText("attname").ifPresent(columns::add);
    }
    return byView;
  }

  /** What a relation's own row says. Most relations share one of a few answers. */
  RelationDetails outline(String relkind, Rows row) throws SQLException {
    RelationDetails outline =
        new RelationDetails(
            switch (relkind) {
              case "r" -> RelationDetails.Form.TABLE;
              case "p" -> RelationDetails.Form.PARTITIONED_TABLE;
              case "v" -> RelationDetails.Form.VIEW;
              case "m" -> RelationDetails.Form.MATERIALIZED_VIEW;
              case "f" -> RelationDetails.Form.FOREIGN_TABLE;
              default -> RelationDetails.Form.RELATION;
            },
            row.bool("relrowsecurity"),
            row.bool("relforcerowsecurity"),
            List.of(),
            row.optionalBool("invoker").orElse(false),
            List.of(),
            List.of(),
            null);
    return outlines.computeIfAbsent(outline, same -> same);
  }

  RelationDetails complete(
      RelationDetails outline,
      long oid,
      ObjectId id,
      Map<Long, ObjectId> relationIds,
      @Nullable RelationStructure structure) {
    if (structure == null
        && !policies.containsKey(oid)
        && !reads.containsKey(oid)
        && !inherits.containsKey(oid)) {
      return outline;
    }
    List<RowPolicy> own = policies.getOrDefault(oid, List.of());
    for (RowPolicy policy : own) {
      if (RowPolicy.UNREAD.equals(policy.using()) || RowPolicy.UNREAD.equals(policy.check())) {
        gaps.add(
            Gap.Kind.POLICY_EXPRESSION,
            "a lock or a concurrent change kept it from being read",
            id);
      }
    }
    List<RelationDetails.Read> named = new ArrayList<>();
    reads
        .getOrDefault(oid, Map.of())
        .forEach(
            (table, columns) -> {
              ObjectId read = relationIds.get(table);
              if (read != null && read.kind() == ObjectKind.TABLE) {
                named.add(new RelationDetails.Read(read, List.copyOf(columns)));
              }
            });
    named.sort(Comparator.comparing(RelationDetails.Read::table));
    return new RelationDetails(
        outline.form(),
        outline.rowSecurity(),
        outline.forceRowSecurity(),
        own,
        outline.securityInvoker(),
        named,
        inherits.getOrDefault(oid, List.of()).stream()
            .map(Long::valueOf)
            .map(relationIds::get)
            .filter(Objects::nonNull)
            .toList(),
        structure);
  }
}
