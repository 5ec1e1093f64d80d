-- A lending library with a few planted mistakes.
CREATE ROLE keeper;
CREATE ROLE readers;
CREATE ROLE clerks IN ROLE readers;
CREATE ROLE ada LOGIN IN ROLE clerks;
CREATE ROLE bo LOGIN NOINHERIT;
GRANT clerks TO bo;
CREATE ROLE kiosk LOGIN;
CREATE ROLE auditor LOGIN;
REVOKE CREATE ON SCHEMA public FROM PUBLIC;

CREATE SCHEMA lending AUTHORIZATION keeper;
CREATE SCHEMA scratch AUTHORIZATION keeper;
SET ROLE keeper;
GRANT USAGE ON SCHEMA lending TO readers;
GRANT CREATE ON SCHEMA scratch TO PUBLIC;
CREATE TABLE lending.books (id integer GENERATED ALWAYS AS IDENTITY, title text);
CREATE TABLE lending.members (id smallserial, name text, fines numeric);
CREATE TABLE lending.loans (book integer, clerk name);
CREATE VIEW lending.titles AS SELECT title FROM lending.books;
COMMENT ON TABLE lending.books IS 'One row for each copy';
ALTER TABLE lending.loans ENABLE ROW LEVEL SECURITY;
CREATE POLICY own ON lending.loans TO clerks USING (clerk = current_user) WITH CHECK (book > 0);
CREATE PROCEDURE lending.renew(integer) LANGUAGE sql SECURITY DEFINER
  SET search_path = lending, pg_temp AS 'SELECT 1';
GRANT SELECT ON lending.books, lending.titles TO readers;
GRANT SELECT, INSERT ON lending.loans, lending.members TO clerks;
GRANT SELECT (name) ON lending.members TO readers;
GRANT SELECT ON lending.books TO kiosk WITH GRANT OPTION;
ALTER DEFAULT PRIVILEGES IN SCHEMA lending GRANT SELECT ON TABLES TO readers;
INSERT INTO lending.books (title) VALUES ('a'), ('b');
SELECT setval('lending.members_id_seq', 32000);
RESET ROLE;
