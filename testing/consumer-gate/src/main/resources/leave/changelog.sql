--liquibase formatted sql

--changeset leave:1
CREATE TABLE absence (id serial PRIMARY KEY, employee text NOT NULL, days int NOT NULL);
CREATE TABLE holiday (day date PRIMARY KEY);
INSERT INTO holiday VALUES ('2027-01-01');
