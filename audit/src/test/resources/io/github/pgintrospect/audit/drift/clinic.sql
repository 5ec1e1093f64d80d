-- Definitions in many shapes, in SQL that every supported server takes.
REVOKE CREATE ON SCHEMA public FROM PUBLIC;
CREATE ROLE nurse LOGIN VALID UNTIL '2031-05-01 12:00+02';
ALTER ROLE nurse SET statement_timeout = '5s';
CREATE TYPE stage AS ENUM ('booked', 'seen', 'billed');
CREATE DOMAIN ward_name AS text CHECK (VALUE <> '');
CREATE TABLE wards (ward int PRIMARY KEY, title varchar(20), head name);
CREATE TABLE visits (gone int, id int PRIMARY KEY, ward int, stage stage, fee numeric, note text, at timestamptz, tags text[], extra jsonb);
ALTER TABLE visits DROP COLUMN gone;
CREATE TABLE log (id int, note text);
CREATE FUNCTION heads(w int) RETURNS boolean LANGUAGE sql STABLE AS 'SELECT EXISTS (SELECT FROM public.wards WHERE ward = w AND head = current_user)';
CREATE FUNCTION may_see(w int, strictly boolean DEFAULT true) RETURNS boolean LANGUAGE plpgsql STABLE AS 'BEGIN RETURN public.heads(w); END';
CREATE FUNCTION stamp() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NEW; END';
CREATE FUNCTION total() RETURNS numeric LANGUAGE sql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS 'SELECT sum(fee) FROM public.visits WHERE fee < 100';
CREATE FUNCTION twice(n int) RETURNS int LANGUAGE sql AS 'SELECT n + n';
ALTER TABLE visits ENABLE ROW LEVEL SECURITY;
CREATE POLICY own ON visits USING (may_see(ward));
CREATE POLICY by_title ON visits FOR SELECT USING (ward IN (SELECT ward FROM wards WHERE title IN ('a', 'b')) AND fee BETWEEN 1 AND 5 AND substring(note FROM 2) = 'x');
CREATE TRIGGER stamped BEFORE INSERT OR UPDATE OF fee ON visits FOR EACH ROW WHEN (NEW.fee > 0) EXECUTE FUNCTION stamp('a');
CREATE RULE logged AS ON UPDATE TO wards WHERE NEW.head <> OLD.head DO ALSO INSERT INTO log (note, id) VALUES (OLD.title, NEW.ward);
CREATE RULE kept AS ON DELETE TO log DO INSTEAD NOTHING;
CREATE RULE copied AS ON INSERT TO wards DO ALSO UPDATE log SET note = NEW.title WHERE id = NEW.ward;
CREATE PUBLICATION feed FOR TABLE wards;
CREATE VIEW plain WITH (security_barrier) AS SELECT id, fee FROM visits WHERE stage = 'seen' AND fee > 10 WITH LOCAL CHECK OPTION;
CREATE VIEW joined AS SELECT ward, title, id, l.note FROM visits JOIN wards USING (ward) FULL JOIN log l USING (id) WHERE head = CURRENT_USER OR head = SESSION_USER;
CREATE VIEW grouped AS SELECT ward, lower(note), count(*) FILTER (WHERE fee > 0), string_agg(DISTINCT note, ',' ORDER BY note), (SELECT title FROM wards w WHERE w.ward = v.ward)
  FROM visits v GROUP BY ROLLUP (ward), lower(note) HAVING sum(fee) > 1 ORDER BY 1 DESC NULLS LAST LIMIT 5 OFFSET 1;
CREATE VIEW nested AS WITH RECURSIVE n (i) AS (VALUES (1) UNION ALL SELECT i + 1 FROM n WHERE i < 3)
  SELECT i, rank() OVER (PARTITION BY i ORDER BY t ROWS 2 PRECEDING), row_number() OVER () FROM n, unnest(ARRAY['a', 'b']) WITH ORDINALITY u (t, o)
  WHERE NOT EXISTS (SELECT * FROM log WHERE id = i) EXCEPT SELECT id, 1, 2 FROM ONLY log;
CREATE VIEW computed AS SELECT CASE stage WHEN 'booked' THEN 1 ELSE 2 END AS a, COALESCE(fee, 0) AS b, GREATEST(id, 3) AS c, NULLIF(note, '') AS d, tags[1] AS e,
  extra ->> 'k' AS f, note::ward_name AS g, note::int AS h, (id, ward) < (1, 2) AS i, at AT TIME ZONE 'UTC' AS j, CURRENT_DATE - interval '1 day' AS k,
  stage = ANY ('{seen,billed}') AS l, tableoid = 'visits'::regclass AS m, note IS DISTINCT FROM 'x' COLLATE "C" AS n, to_jsonb(v) AS o, (fee > 1) IS TRUE AS p,
  trim(note) LIKE 'a%' AS q, to_tsvector('english', note) AS r, tags || 'x'::text AS s, -1 AS t, NULL AS u, ROW(id, fee)::text AS w FROM visits v WHERE note IS NOT NULL;
CREATE VIEW listed AS SELECT DISTINCT ON (ward) ward FROM wards WHERE title IN ('a', 'b') AND ward BETWEEN 1 AND 9 AND ward > 0;
CREATE VIEW locking AS SELECT id FROM log FOR UPDATE SKIP LOCKED;
CREATE VIEW of_catalog AS SELECT relname, t.table_name FROM pg_class, information_schema.tables t WHERE relkind = 'r' AND t.table_name = relname AND t.table_type = 'VIEW';
CREATE MATERIALIZED VIEW totals AS SELECT ward, sum(fee) FROM visits GROUP BY ward;
GRANT SELECT ON visits, wards, plain TO nurse;
