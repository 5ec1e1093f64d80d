-- A small shop. What is marked "Mistake" is planted for the audit to find.

CREATE ROLE shop_owner;
CREATE ROLE readers;
CREATE ROLE support IN ROLE readers;
CREATE ROLE finance IN ROLE readers;
CREATE ROLE checkout;
CREATE ROLE dba SUPERUSER;
CREATE ROLE on_call IN ROLE support;

CREATE ROLE web_app LOGIN IN ROLE checkout;
CREATE ROLE helpdesk LOGIN IN ROLE support;
CREATE ROLE reporting LOGIN IN ROLE readers;
CREATE ROLE billing LOGIN IN ROLE finance;
CREATE ROLE ops LOGIN IN ROLE on_call;
CREATE ROLE migrator LOGIN NOINHERIT IN ROLE shop_owner;
CREATE ROLE importer LOGIN;
CREATE ROLE auditor LOGIN;
COMMENT ON ROLE web_app IS 'The storefront''s connection pool';
COMMENT ON ROLE migrator IS 'Runs schema changes after SET ROLE shop_owner';
COMMENT ON ROLE auditor IS 'Runs this audit, with no special rights';

CREATE SCHEMA catalog AUTHORIZATION shop_owner;
CREATE SCHEMA sales AUTHORIZATION shop_owner;
CREATE SCHEMA ledger AUTHORIZATION shop_owner;
SET ROLE shop_owner;

CREATE TABLE catalog.products (
  id serial PRIMARY KEY,
  sku varchar(20) NOT NULL UNIQUE,
  name text NOT NULL,
  price numeric(10, 2) NOT NULL
);
CREATE TABLE catalog.warehouses (id smallserial PRIMARY KEY, city text NOT NULL);
CREATE TABLE catalog.stock (
  product_id integer REFERENCES catalog.products,
  warehouse_id smallint REFERENCES catalog.warehouses,
  quantity integer NOT NULL,
  PRIMARY KEY (product_id, warehouse_id)
);
CREATE TABLE sales.customers (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  email text NOT NULL UNIQUE,
  country char(2) NOT NULL
);
CREATE TABLE sales.orders (
  id serial PRIMARY KEY,
  customer_id bigint NOT NULL REFERENCES sales.customers,
  status varchar(20) NOT NULL DEFAULT 'new',
  total numeric(10, 2) NOT NULL
);
CREATE TABLE sales.order_lines (
  id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  order_id integer NOT NULL REFERENCES sales.orders,
  product_id integer NOT NULL REFERENCES catalog.products,
  quantity integer NOT NULL
);
CREATE TABLE sales.returns (
  id serial PRIMARY KEY,
  order_id integer NOT NULL REFERENCES sales.orders,
  reason text
);
CREATE TABLE ledger.payments (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  order_id integer NOT NULL REFERENCES sales.orders,
  amount numeric(10, 2) NOT NULL
);
COMMENT ON TABLE sales.orders IS 'One row for each checkout';

INSERT INTO catalog.products (sku, name, price) VALUES ('TEA-1', 'Green tea', 4.50), ('POT-1', 'Teapot', 24);
INSERT INTO catalog.warehouses (city) VALUES ('Leeds'), ('Ghent');
INSERT INTO sales.customers (email, country) VALUES ('first@example.com', 'GB'), ('second@example.com', 'BE');
INSERT INTO sales.orders (customer_id, total) VALUES (1, 28.50), (2, 4.50);
ALTER TABLE sales.order_lines ALTER id RESTART 880000000;
INSERT INTO sales.order_lines (order_id, product_id, quantity) VALUES (1, 1, 1), (1, 2, 1), (2, 1, 1);

GRANT USAGE ON SCHEMA catalog, sales TO readers, checkout, auditor;
GRANT USAGE ON SCHEMA catalog TO importer;
GRANT USAGE ON SCHEMA ledger TO finance, checkout;
GRANT SELECT ON ALL TABLES IN SCHEMA catalog TO readers, checkout, auditor;
GRANT SELECT ON ALL SEQUENCES IN SCHEMA catalog, sales TO auditor;
GRANT SELECT ON sales.orders, sales.order_lines, sales.returns TO readers;
GRANT SELECT (id, country) ON sales.customers TO readers;
GRANT SELECT, UPDATE ON sales.customers, sales.orders TO support;
GRANT SELECT, INSERT ON sales.customers, sales.orders, sales.order_lines, ledger.payments TO checkout;
GRANT USAGE ON SEQUENCE sales.orders_id_seq TO checkout;
GRANT SELECT, INSERT, UPDATE ON ledger.payments TO finance;
GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA catalog TO importer;
GRANT USAGE ON ALL SEQUENCES IN SCHEMA catalog TO importer;
ALTER DEFAULT PRIVILEGES IN SCHEMA catalog GRANT SELECT ON TABLES TO readers, checkout;

-- The storefront sees only the orders of the customer who is signed in.
ALTER TABLE sales.orders ENABLE ROW LEVEL SECURITY;
CREATE POLICY own_orders ON sales.orders TO checkout
  USING (customer_id = current_setting('shop.customer', true)::bigint);
CREATE POLICY staff_read ON sales.orders FOR SELECT TO readers USING (true);
CREATE POLICY staff_amend ON sales.orders FOR UPDATE TO support USING (status = 'new');

-- Mistake: the view reads with its owner's rights, so the storefront sees every order through it.
CREATE VIEW sales.order_totals AS SELECT id, customer_id, total FROM sales.orders;
GRANT SELECT ON sales.order_totals TO checkout, readers;

-- Mistake: it runs as its owner with the caller's search path, and everyone may call it.
CREATE FUNCTION sales.cancel_order(order_id integer) RETURNS void LANGUAGE sql SECURITY DEFINER
  AS $$ UPDATE sales.orders SET status = 'cancelled' WHERE id = order_id $$;

-- Mistake: the INSERT also needs the sequence behind the serial key.
GRANT INSERT ON sales.returns TO support;

-- Mistake: the role may not use the table's schema.
GRANT SELECT ON ledger.payments TO reporting;

-- Mistake: the integer key is nearly spent.
SELECT setval('sales.orders_id_seq', 2050000000);

-- Mistake: an import brought its own key and left the sequence behind.
INSERT INTO catalog.products VALUES (500, 'CUP-1', 'Cup', 6);

RESET ROLE;

-- Mistake: a grant made during an incident lets the login ops become a superuser.
GRANT dba TO on_call;

-- Mistake: a forgotten copy that everyone can read.
CREATE TABLE public.customers_backup AS TABLE sales.customers;
GRANT SELECT ON public.customers_backup TO PUBLIC;
