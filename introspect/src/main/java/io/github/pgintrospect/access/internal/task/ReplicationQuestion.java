package io.github.pgintrospect.access.internal.task;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Explanation;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Obstacle;
import io.github.pgintrospect.access.RelationBehavior.Trait;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RelationStructure;
import io.github.pgintrospect.access.RowPolicy;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.Attribute;
import io.github.pgintrospect.access.internal.change.Grant;
import io.github.pgintrospect.access.internal.change.GrantRole;
import io.github.pgintrospect.access.internal.change.SetAttribute;
import io.github.pgintrospect.access.internal.change.Upkeep;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.Rows;
import io.github.pgintrospect.privilege.ObjectKind;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Whether a role can capture changes. The stream itself checks no privilege on a table and ignores
 * row security. The first copy is a plain query, and the application's own writes fail once a table
 * without a replica identity is published.
 */
public final class ReplicationQuestion {
  /** Amazon RDS gives nobody the attribute, and has this role for it. */
  private static final String RDS = "rds_replication";

  private static final String NEW_PUBLICATION = "changes";

  private record Server(
      String level,
      int senders,
      int slots,
      int slotsUsed,
      boolean standby,
      List<String> publications) {}

  private static final Query<Server> SERVER =
      Query.live(
          """
          SELECT current_setting('wal_level') AS level, pg_is_in_recovery() AS standby,
                 current_setting('max_wal_senders')::int4 AS senders,
                 current_setting('max_replication_slots')::int4 AS slots,
                 (SELECT count(*) FROM pg_replication_slots) AS used,
                 ARRAY(SELECT pubname::text FROM pg_publication ORDER BY pubname) AS publications
          """,
          rows ->
              new Server(
                  rows.one().text("level"),
                  rows.integer("senders"),
                  rows.integer("slots"),
                  rows.integer("used"),
                  rows.bool("standby"),
                  rows.texts("publications")));

  /**
   * A table that the first copy reads.
   *
   * @param columns those that it reads, if the publication has only some; else none
   */
  private record Copied(ObjectId table, List<String> columns) {}

  /**
   * A table whose changed rows the stream must identify.
   *
   * @param index a unique index that could do that, or null
   */
  private record Written(ObjectId table, boolean identified, @Nullable String index) {}

  // With no names, the tables are those that FOR ALL TABLES would publish.
  private static final String PUBLISHED =
      """
      WITH asked AS (SELECT ?::text[]::name[] AS names),
      published AS (
        SELECT c.oid, p.pubupdate OR p.pubdelete AS changes,
               #if(SCHEMA_PUBLICATIONS) CASE WHEN t.rowfilter IS NULL THEN t.attnames::text[] END
               #else NULL::text[] #end AS columns
        FROM asked JOIN pg_publication p ON p.pubname = ANY (names)
        JOIN pg_publication_tables t ON t.pubname = p.pubname
        JOIN pg_namespace n ON n.nspname = t.schemaname
        JOIN pg_class c ON c.relnamespace = n.oid AND c.relname = t.tablename
        UNION ALL
        SELECT c.oid, true, NULL FROM asked, pg_class c
        WHERE cardinality(names) = 0 AND c.relkind = 'r' AND c.relpersistence = 'p'
          AND c.oid >= 16384::oid)
      """;

  private static final Query<List<Copied>> COPIED =
      Query.live(
          PUBLISHED
              + """
              SELECT n.nspname, c.relname, CASE WHEN cardinality(columns) < (
                       SELECT count(*) FROM pg_attribute WHERE attrelid = c.oid AND attnum > 0
                         AND NOT attisdropped AND attgenerated = '') THEN columns END AS columns
              FROM published p JOIN pg_class c ON c.oid = p.oid
              JOIN pg_namespace n ON n.oid = c.relnamespace ORDER BY 1, 2
              """,
          rows -> rows.list(row -> new Copied(table(row), row.texts("columns"))));

  private static final Query<List<Written>> WRITTEN =
      Query.live(
          PUBLISHED
              + """
              SELECT n.nspname, c.relname,
                     c.relreplident = 'f' OR EXISTS (
                       SELECT FROM pg_index i WHERE i.indrelid = c.oid AND i.indisvalid AND i.indimmediate
                         AND ((c.relreplident = 'd' AND i.indisprimary)
                              OR (c.relreplident = 'i' AND i.indisreplident))) AS identified,
                     (SELECT x.relname FROM pg_index i JOIN pg_class x ON x.oid = i.indexrelid
                      WHERE i.indrelid = c.oid AND i.indisunique AND i.indisvalid AND i.indimmediate
                        AND i.indpred IS NULL AND i.indexprs IS NULL AND NOT EXISTS (
                          SELECT FROM pg_attribute WHERE attrelid = c.oid AND NOT attnotnull
                            AND attnum = ANY (i.indkey::int2[]))
                      ORDER BY i.indisprimary DESC, i.indnatts, x.relname LIMIT 1) AS index
              FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
              WHERE c.relkind = 'r' AND c.oid = ANY (
                SELECT COALESCE(leaf.relid::oid, p.oid) FROM published p
                LEFT JOIN LATERAL pg_partition_tree(p.oid) leaf ON true WHERE p.changes)
              ORDER BY 1, 2
              """,
          rows ->
              rows.list(
                  row ->
                      new Written(
                          table(row),
                          row.bool("identified"),
                          row.optionalText("index").orElse(null))));

  private final Catalog catalog;
  private final AccessModel model;
  private final Checklist list;

  private ReplicationQuestion(Catalog catalog, AccessModel model, String role) throws SQLException {
    this.catalog = catalog;
    this.model = model;
    list = new Checklist(model, role);
  }

  /** Takes the model of a whole snapshot, with its structure. */
  public static Explanation ask(
      Catalog catalog, AccessModel model, String role, @Nullable String publication)
      throws SQLException {
    return new ReplicationQuestion(catalog, model, role).answer(publication);
  }

  private static ObjectId table(Rows row) throws SQLException {
    return ObjectId.of(ObjectKind.TABLE, row.text("nspname"), row.text("relname"));
  }

  private Explanation answer(@Nullable String publication) throws SQLException {
    Server server = catalog.ask(SERVER);
    attribute();
    settings(server);
    List<String> used =
        server.publications.stream()
            .filter(name -> publication == null || name.equals(publication))
            .toList();
    List<Copied> tables = catalog.ask(COPIED, used);
    firstCopy(tables);
    // These go first, since the application's writes would fail in between.
    for (Written table : catalog.ask(WRITTEN, used)) {
      identity(table, !used.isEmpty());
    }
    if (used.isEmpty()) {
      newPublication(publication == null ? NEW_PUBLICATION : publication, tables);
    } else {
      list.notes.add(
          "This is for the %s published in %s. To use a publication takes no privilege, and the stream ignores privileges and row security."
              .formatted(
                  tables.size() == 1 ? "table" : tables.size() + " tables",
                  Checklist.some(used.stream().map(SqlText::name).toList())));
    }
    return list.answer(Explanation.REPLICATE);
  }

  /** The login starts the connection, and the current role makes the slot. */
  private void attribute() {
    boolean managed = model.findRole(RDS).isPresent();
    for (String role : List.of(list.login.name(), list.role).stream().distinct().toList()) {
      if (model.findRole(role).filter(each -> each.replication() || each.superuser()).isEmpty()
          && !model.inheritedRoles(role).containsKey(RDS)) {
        list.stop(
            Obstacle.Kind.RESERVED,
            list.database,
            SqlText.name(role)
                + (managed
                    ? " is no member of " + RDS + "."
                    : " lacks the attribute REPLICATION, which no membership passes on."));
        list.fixes.add(
            managed
                ? new GrantRole(role, RDS, null, true, null)
                : new SetAttribute(role, Attribute.REPLICATION, true));
        list.notes.add("A role that may replicate can stream every change in the cluster.");
      }
    }
  }

  private void settings(Server server) {
    boolean onDemand = catalog.has(Feature.DECODING_ON_DEMAND) && !server.standby;
    if (server.level.equals("minimal") || (server.level.equals("replica") && !onDemand)) {
      restartWith("wal_level", server.level, "logical");
    }
    if (server.senders == 0) {
      restartWith("max_wal_senders", "0", "10");
    }
    if (server.slots == 0) {
      restartWith("max_replication_slots", "0", "10");
    } else if (server.slotsUsed >= server.slots) {
      list.caveats.add("All replication slots are taken, so it works only if one is meant for it.");
    }
    if (server.standby && !catalog.has(Feature.DECODING_ON_STANDBY)) {
      list.stop(
          Obstacle.Kind.SETTING,
          list.database,
          "This server is a standby, which can decode changes only from PostgreSQL 16.");
    }
  }

  private void restartWith(String setting, String now, String wanted) {
    list.stop(
        Obstacle.Kind.SETTING,
        list.database,
        "%s is %s. Its ALTER SYSTEM must run outside a transaction, and takes effect when the server restarts."
            .formatted(setting, now));
    list.fixes.add(new Upkeep(null, "ALTER SYSTEM SET " + setting + " = " + wanted));
  }

  private void firstCopy(List<Copied> tables) throws SQLException {
    List<ObjectId> filtered = new ArrayList<>();
    for (Copied each : tables) {
      ObjectId table = each.table;
      list.needSchemaOf(table);
      List<String> wanted =
          each.columns.isEmpty()
              ? structure(table).map(RelationStructure::columns).orElse(List.of())
              : each.columns;
      List<String> missing =
          wanted.stream()
              .filter(column -> !model.has(list.role, "SELECT", table.withColumn(column)))
              .toList();
      if (each.columns.isEmpty() && (wanted.isEmpty() || !missing.isEmpty())) {
        list.need("SELECT", table, "for the first copy");
      } else if (!missing.isEmpty()) {
        missing.forEach(name -> list.lack("SELECT", table.withColumn(name), "for the first copy"));
        list.fixes.add(new Grant(list.role, List.of("SELECT"), table, missing, false));
      }
      if (list.isBound(table) && !seesAllRows(table) && !filtered.contains(table)) {
        filtered.add(table);
      }
    }
    list.needToBypass(
        filtered,
        Obstacle.Kind.NO_ROWS,
        "Row security binds the role on %s, so the first copy would lack rows, with no error.");
  }

  private boolean seesAllRows(ObjectId table) throws SQLException {
    List<RowPolicy> policies = model.why(list.role, "SELECT", table).policies();
    return policies.stream().anyMatch(each -> each.permissive() && each.oldRows().always())
        && policies.stream().allMatch(each -> each.permissive() || each.oldRows().always());
  }

  private Optional<RelationStructure> structure(ObjectId table) {
    return model.findObject(table).map(SecuredObject::relation).map(RelationDetails::structure);
  }

  private void identity(Written written, boolean published) {
    ObjectId table = written.table;
    if (!written.identified) {
      list.stop(
          Obstacle.Kind.NO_REPLICA_IDENTITY,
          table,
          table
              + " has no replica identity, so every UPDATE and DELETE of it fails"
              + (published ? "." : " once it is published."));
      String identity =
          written.index == null ? "FULL" : "USING INDEX " + SqlText.name(written.index);
      list.fixes.add(new Upkeep(table, "ALTER TABLE " + table + " REPLICA IDENTITY " + identity));
    } else if (published
        && structure(table).map(RelationStructure::behavior).stream()
            .flatMap(behavior -> behavior.traits().stream())
            .anyMatch(List.of(Trait.UPDATES_UNIDENTIFIED, Trait.DELETES_UNIDENTIFIED)::contains)) {
      list.stop(
          Obstacle.Kind.NO_REPLICA_IDENTITY,
          table,
          "The replica identity of "
              + table
              + " does not fit a publication's columns or row filter, so UPDATE and DELETE fail. Change the one or the other.");
    }
  }

  /** To have it made is narrower than to own every table. */
  private void newPublication(String name, List<Copied> tables) {
    boolean superuser = model.findRole(list.role).orElseThrow().superuser();
    boolean ownsAll =
        model.has(list.role, "CREATE", list.database)
            && tables.stream()
                .flatMap(each -> model.findObject(each.table).stream())
                .map(SecuredObject::owner)
                .distinct()
                .allMatch(
                    owner ->
                        owner.equals(list.role)
                            || model.inheritedRoles(list.role).containsKey(owner));
    String lacking = "There is no publication " + SqlText.name(name) + " yet";
    if (superuser || ownsAll) {
      list.notes.add(
          lacking
              + ". The role can make it"
              + (superuser ? "." : " with a list of tables. FOR ALL TABLES takes a superuser."));
      return;
    }
    list.stop(
        Obstacle.Kind.RESERVED,
        list.database,
        lacking
            + ", and the role cannot make it. That takes CREATE on the database and ownership of each table, or a superuser for FOR ALL TABLES.");
    list.fixes.add(
        new Upkeep(null, "CREATE PUBLICATION " + SqlText.name(name) + " FOR ALL TABLES"));
    list.notes.add(
        "The SQL publishes all tables, so later ones need a replica identity too. For fewer, make the publication first, and ask again.");
  }
}
