package io.github.pgintrospect.access.internal.read;

/**
 * The queries for definitions, which read catalog rows alone and so take no lock. Each row has the
 * kind, the OID of its relation or 0, a name, its facts as {@code name=value}, its trees, and a
 * text to hash with them.
 */
final class DefinitionQueries {
  private DefinitionQueries() {}

  // The server's own settings that can be stored hold no secret. Those of applications have a dot.
  private static final String SETTING =
      """
      CASE WHEN strpos(split_part(s, '=', 1), '.') > 0 THEN concat(lower(split_part(s, '=', 1)), '=', ?::text)
           ELSE concat(lower(split_part(s, '=', 1)), substr(s, strpos(s, '='))) END""";

  private static final String STATE =
      "CASE WHEN %1$s = 'D' THEN 'DISABLE=' WHEN %1$s = 'R' THEN 'ENABLE REPLICA=' WHEN %1$s = 'A' THEN 'ENABLE ALWAYS=' END";

  private static final String COLUMNS =
      """
      (SELECT concat('columns=', string_agg(attname::text, ', ' ORDER BY attname)) FROM pg_attribute
       WHERE attrelid = %s AND attnum = ANY (%s::int2[]) HAVING count(*) > 0)""";

  private static final String RUNS =
      "concat('routine=', (SELECT concat(nspname, '.', proname) FROM pg_proc p JOIN pg_namespace n ON n.oid = pronamespace WHERE p.oid = %s))";

  static final String LOGINS =
      """
      SELECT 'LOGIN' AS kind, 0::oid AS relation, rolname AS name, array_remove(ARRAY[
               CASE WHEN rolvaliduntil <> 'infinity' THEN concat('VALID UNTIL=', timezone('UTC', rolvaliduntil), ' UTC') END,
               CASE WHEN rolconnlimit >= 0 THEN concat('CONNECTION LIMIT=', rolconnlimit) END], NULL) AS facts,
             NULL::text[] AS trees, '' AS text
      FROM pg_roles WHERE rolvaliduntil <> 'infinity' OR rolconnlimit >= 0
      """;

  /** Takes what stands for a value that is withheld. */
  static final String SETTINGS =
      """
      SELECT CASE WHEN r.setdatabase = 0::oid THEN 'SETTINGS' ELSE 'DATABASE_SETTINGS' END AS kind,
             COALESCE(o.rolname, 'public') AS name, ARRAY (SELECT %s FROM unnest(r.setconfig) s) AS facts,
             concat(r.setdatabase, '/', r.setrole, ' ', r.xmin) AS written
      FROM pg_db_role_setting r LEFT JOIN pg_database d ON d.oid = r.setdatabase
      LEFT JOIN pg_roles o ON o.oid = r.setrole
      WHERE r.setdatabase = 0::oid OR d.datname = current_database()
      """
          .formatted(SETTING);

  static final String CLUSTER = "SELECT system_identifier::text AS id FROM pg_control_system()";

  /** Takes what stands for a value that is withheld. The server hashes a body that is text. */
  static final String ROUTINES =
      """
      SELECT 'ROUTINE' AS kind, 0::oid AS relation, '' AS name, n.nspname AS schema, p.proname AS routine,
             oidvectortypes(p.proargtypes) AS arguments,
             array_cat(array_remove(ARRAY[
                 CASE WHEN p.provolatile = 'i' THEN 'IMMUTABLE=' WHEN p.provolatile = 's' THEN 'STABLE=' END,
                 CASE WHEN p.proisstrict THEN 'STRICT=' END, CASE WHEN p.proleakproof THEN 'LEAKPROOF=' END], NULL),
               ARRAY (SELECT %s FROM unnest(p.proconfig) s WHERE NOT starts_with(lower(s), 'search_path='))) AS facts,
             array_remove(ARRAY[p.proargdefaults::text #if(SQL_FUNCTION_BODIES) , p.prosqlbody::text #end], NULL) AS trees,
             encode(sha256(convert_to(concat(p.proargnames, ' ', p.probin, ' ', p.prosrc), getdatabaseencoding())), 'hex') AS text
      FROM pg_proc p JOIN pg_namespace n ON n.oid = p.pronamespace
      WHERE p.oid >= 16384::oid AND n.nspname !~ '^pg_temp_'
      """
          .formatted(SETTING);

  // The bits of tgtype: 1 is ROW, 2 BEFORE, 4 INSERT, 8 DELETE, 16 UPDATE, 32 TRUNCATE and 64
  // INSTEAD OF.
  // Only the triggers of keys have an index.
  static final String OF_RELATIONS =
      """
      SELECT 'TRIGGER' AS kind, tgrelid AS relation, tgname AS name, array_remove(ARRAY[%s, %s, %s,
               concat('event=', CASE WHEN (tgtype::int4 & 2) > 0 THEN 'BEFORE ' WHEN (tgtype::int4 & 64) > 0 THEN 'INSTEAD OF ' ELSE 'AFTER ' END,
                 concat_ws(' OR ', CASE WHEN (tgtype::int4 & 4) > 0 THEN 'INSERT' END, CASE WHEN (tgtype::int4 & 16) > 0 THEN 'UPDATE' END,
                   CASE WHEN (tgtype::int4 & 8) > 0 THEN 'DELETE' END, CASE WHEN (tgtype::int4 & 32) > 0 THEN 'TRUNCATE' END),
                 CASE WHEN (tgtype::int4 & 1) > 0 THEN ' FOR EACH ROW' END)], NULL) AS facts,
             array_remove(ARRAY[tgqual::text], NULL) AS trees, encode(tgargs, 'hex') AS text
      FROM pg_trigger WHERE tgconstrindid = 0::oid AND tgrelid >= 16384::oid
      UNION ALL
      SELECT 'RULE', ev_class, rulename, array_remove(ARRAY[%s, CASE WHEN is_instead THEN 'INSTEAD=' END,
               CASE WHEN ev_type = '2' THEN 'event=UPDATE' WHEN ev_type = '3' THEN 'event=INSERT' ELSE 'event=DELETE' END], NULL),
             ARRAY[ev_qual::text, ev_action::text], ''
      FROM pg_rewrite WHERE ev_type <> '1' AND ev_class >= 16384::oid
      UNION ALL
      SELECT 'VIEW', oid, '', CASE WHEN reloptions IS NOT NULL THEN ARRAY (
               SELECT concat(option_name, '=', CASE WHEN option_name = 'check_option' THEN lower(option_value) END)
               FROM pg_options_to_table(reloptions)
               WHERE CASE WHEN option_name = 'security_barrier' THEN option_value::bool ELSE option_name = 'check_option' END) END,
             NULL, ''
      FROM pg_class WHERE relkind = ANY ('{v,m}') AND oid >= 16384::oid
      UNION ALL
      SELECT 'POLICY', polrelid, polname, NULL, NULL, '' FROM pg_policy
      """
          .formatted(
              RUNS.formatted("tgfoid"),
              STATE.formatted("tgenabled"),
              COLUMNS.formatted("tgrelid", "tgattr"),
              STATE.formatted("ev_enabled"));

  static final String EVENT_TRIGGERS =
      """
      SELECT 'EVENT_TRIGGER' AS kind, 0::oid AS relation, evtname AS name, n.nspname AS schema, p.proname AS routine,
             '' AS arguments, array_remove(ARRAY[concat('event=', evtevent), %s,
               CASE WHEN evttags IS NOT NULL THEN concat('tags=', array_to_string(evttags, ', ')) END], NULL) AS facts,
             NULL::text[] AS trees, '' AS text
      FROM pg_event_trigger JOIN pg_proc p ON p.oid = evtfoid JOIN pg_namespace n ON n.oid = p.pronamespace
      """
          .formatted(STATE.formatted("evtenabled"));

  // Each version has brought options, all off by default, so they are read by name.
  static final String PUBLICATIONS =
      """
      SELECT 'PUBLICATION' AS kind, 0::oid AS relation, pubname AS name, NULL::name AS schema, array_append(ARRAY (
               SELECT concat(o.words, '=') FROM jsonb_each_text(to_jsonb(p)) j JOIN (VALUES
                 ('puballtables', 'ALL TABLES'), ('puballsequences', 'ALL SEQUENCES'), ('pubinsert', 'inserts'),
                 ('pubupdate', 'updates'), ('pubdelete', 'deletes'), ('pubtruncate', 'truncates'),
                 ('pubviaroot', 'publish_via_partition_root'), ('pubgencols', 'generated columns')) o (key, words) ON o.key = j.key
               WHERE j.value = ANY ('{true,s}')), concat('owner=', pg_get_userbyid(pubowner))) AS facts,
             NULL::text[] AS trees, '' AS text
      FROM pg_publication p
      UNION ALL
      SELECT 'PUBLISHED', prrelid, pubname, NULL,
             #if(SCHEMA_PUBLICATIONS) array_remove(ARRAY[%s, CASE WHEN prqual IS NOT NULL THEN 'row filter=' END,
               CASE WHEN puballtables THEN 'EXCEPT=' END], NULL), array_remove(ARRAY[prqual::text], NULL)
             #else NULL, NULL #end , ''
      FROM pg_publication_rel JOIN pg_publication p ON p.oid = prpubid
      #if(SCHEMA_PUBLICATIONS)
      UNION ALL
      SELECT 'PUBLISHED', 0::oid, pubname, nspname, NULL, NULL, ''
      FROM pg_publication_namespace JOIN pg_publication p ON p.oid = pnpubid JOIN pg_namespace n ON n.oid = pnnspid
      #end
      """
          .formatted(COLUMNS.formatted("prrelid", "prattrs"));

  static final String LABELS = "SELECT oid, enumlabel FROM pg_enum";
}
