CREATE SEQUENCE purchase_seq INCREMENT 50;
CREATE TABLE purchase (id bigint PRIMARY KEY, item text NOT NULL, shipped boolean NOT NULL);

-- The application never adds a product, yet Hibernate refuses to start unless it sees the sequence.
CREATE SEQUENCE product_seq INCREMENT 50;
CREATE TABLE product (id bigint PRIMARY KEY, name text NOT NULL);
INSERT INTO product VALUES (nextval('product_seq'), 'kettle');

CREATE TABLE refund (purchase bigint, cents int);
