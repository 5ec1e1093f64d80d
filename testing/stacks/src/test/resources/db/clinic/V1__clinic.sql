CREATE SCHEMA care;
CREATE SCHEMA trail;
CREATE TABLE care.ward (code text PRIMARY KEY, beds int NOT NULL);
CREATE TABLE care.price (ward text PRIMARY KEY, nightly int);
CREATE SEQUENCE care.stay_seq INCREMENT 1;
CREATE TABLE care.stay (id bigint PRIMARY KEY, patient text, ward text REFERENCES care.ward);
CREATE TABLE care.bill (id serial, stay bigint);
CREATE TABLE trail.change (id serial, what text);
CREATE TABLE trail.secret (what text);
CREATE VIEW care.tariff AS SELECT ward, nightly FROM care.price;
INSERT INTO care.ward VALUES ('east', 4), ('west', 2);
INSERT INTO care.price VALUES ('east', 90);

CREATE FUNCTION trail.note() RETURNS trigger LANGUAGE plpgsql AS
  $$BEGIN EXECUTE format('INSERT INTO trail.change (what) VALUES (%L)', TG_OP); RETURN NULL; END$$;
CREATE TRIGGER note AFTER INSERT OR UPDATE ON care.stay FOR EACH ROW EXECUTE FUNCTION trail.note();

CREATE FUNCTION trail.hide() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER AS
  $$BEGIN INSERT INTO trail.secret VALUES (OLD.patient); RETURN NULL; END$$;
CREATE TRIGGER hide AFTER DELETE ON care.stay FOR EACH ROW EXECUTE FUNCTION trail.hide();

CREATE FUNCTION care.charge() RETURNS trigger LANGUAGE plpgsql AS
  $$BEGIN INSERT INTO care.bill (stay) VALUES (OLD.id); RETURN NULL; END$$;
CREATE CONSTRAINT TRIGGER charge AFTER DELETE ON care.stay INITIALLY DEFERRED
  FOR EACH ROW EXECUTE FUNCTION care.charge();
