CREATE TABLE company (id bigserial PRIMARY KEY, name text NOT NULL UNIQUE)
CREATE TABLE person (id bigserial PRIMARY KEY, name varchar(5) NOT NULL, age int DEFAULT 18 CHECK (age >= 0), employer bigint REFERENCES company)
INSERT INTO company (name) VALUES ('Acme'), ('Bolt') RETURNING *
INSERT INTO person (name, employer) VALUES ('Ada', 1) RETURNING id, age * 2 AS twice, (SELECT name FROM company c WHERE c.id = employer)
INSERT INTO person VALUES (DEFAULT, 'Bo', DEFAULT, 2), (10, 'Cy', 3.6, NULL) RETURNING person.*
INSERT INTO person (name, age) SELECT 'n' || i, i FROM generate_series(1, 3) i RETURNING id
INSERT INTO person (name, age) SELECT 'lit', '7' RETURNING age
INSERT INTO person (name, age) VALUES ($1, $2) RETURNING id, $3::int + age
\with Di 40 2
INSERT INTO person (name, age) SELECT $1, $2 RETURNING age
\with Ed 41
WITH w AS (SELECT 'With'::text AS n) INSERT INTO person AS p (name) SELECT n FROM w RETURNING p.name
INSERT INTO person DEFAULT VALUES
INSERT INTO person (name) VALUES ('Too long')
INSERT INTO person (name) VALUES ('Pad       ') RETURNING name
INSERT INTO person (id, name, age) VALUES (50, 'Neg', -1)
INSERT INTO person (id, name, employer) VALUES (50, 'Lost', 9)
INSERT INTO person (id, name) VALUES (1, 'Twin')
INSERT INTO person (id, name) VALUES (60, 'a'), (60, 'b')
INSERT INTO company (id, name) VALUES (7, 'Acme')
INSERT INTO person (name, name) VALUES ('a', 'b')
INSERT INTO person (nothing) VALUES (1)
INSERT INTO person (name) VALUES ('a', 1)
INSERT INTO person (name, age) VALUES ('a')
INSERT INTO person (name, age) VALUES ('a', 1), ('b')
INSERT INTO person (name, age) VALUES ('a', true)
INSERT INTO person (name, age) VALUES ('a', 'x')
INSERT INTO person (name, age) VALUES ('a', count(*))
INSERT INTO person (name) VALUES ('a') RETURNING count(*)
INSERT INTO person (name) VALUES (name)
INSERT INTO nothing VALUES (1)
SELECT DEFAULT
TABLE person
SELECT p::text, p.* FROM person p WHERE id = 1
SELECT name, count(*) FROM person GROUP BY id
SELECT * FROM person NATURAL JOIN company
SELECT * FROM person AS p (a, b) JOIN company c (a) USING (a)
SELECT * FROM person WHERE id IN (1, 2, 99, 10000000000) OR name = 'n1'
SELECT * FROM person WHERE age BETWEEN 2 AND 18 AND name LIKE 'n%'
UPDATE person SET age = age + 1, name = upper(name) WHERE id < 3 RETURNING *
UPDATE person p SET (age, name) = (DEFAULT, c.name) FROM company c WHERE c.id = p.employer RETURNING *
UPDATE person SET age = 1 FROM company WHERE person.id = 1
UPDATE person SET age = (SELECT max(age) FROM person) WHERE id = $1 RETURNING age
\with 10
UPDATE person SET id = id + 100 WHERE id > 2
UPDATE person SET age = -1 WHERE id = 1
UPDATE person SET name = NULL WHERE id = 1
UPDATE person SET id = 2 WHERE id = 1
UPDATE person SET age = 1, age = 2
UPDATE person SET nothing = 1
UPDATE person SET age = max(age)
UPDATE person SET age = 1 WHERE false
UPDATE company SET id = 5 WHERE id = 1
UPDATE company SET name = name
DELETE FROM company WHERE id = 1
DELETE FROM person p USING company c WHERE c.id = p.employer AND c.name = 'Bolt' RETURNING p.id, c.*
DELETE FROM company WHERE NOT EXISTS (SELECT FROM person WHERE employer = company.id) RETURNING name
TABLE person
PREPARE add (text) AS INSERT INTO company (id, name) VALUES (length($1) + 20, $1) RETURNING id
EXECUTE add ('four')
PREPARE gone AS DELETE FROM company WHERE id = $1
EXECUTE gone (24)

-- ON CONFLICT
CREATE TABLE stock (sku text PRIMARY KEY, code int UNIQUE, n int NOT NULL, email text, live bool)
CREATE UNIQUE INDEX ON stock (lower(email)) WHERE live
INSERT INTO stock VALUES ('a', 1, 1), ('b', 2, 1), ('a', 3, 1), ('c', 2, 1), ('c', 3, 1) ON CONFLICT DO NOTHING RETURNING *
INSERT INTO stock VALUES ('d', 1, 1) ON CONFLICT (sku) DO NOTHING
INSERT INTO stock VALUES ('z', 9, 5), ('a', 8, 5), ('y', 7, 5) ON CONFLICT (sku) DO UPDATE SET n = stock.n + excluded.n RETURNING *
INSERT INTO stock AS s VALUES ($1, NULL, $2) ON CONFLICT ON CONSTRAINT stock_pkey DO UPDATE SET n = $3 WHERE s.n < excluded.n RETURNING n
\with b 4 77
INSERT INTO stock VALUES ('b', NULL, 0) ON CONFLICT (sku) DO UPDATE SET n = 0 WHERE excluded.n > 0
INSERT INTO stock VALUES ('a', NULL, 1), ('a', NULL, 2) ON CONFLICT (sku) DO UPDATE SET n = excluded.n
INSERT INTO stock VALUES ('q', NULL, 1), ('q', NULL, 2) ON CONFLICT (sku) DO UPDATE SET n = excluded.n
INSERT INTO stock VALUES ('a', NULL, NULL) ON CONFLICT DO NOTHING
INSERT INTO stock VALUES ('a', NULL, 1) ON CONFLICT (sku) DO UPDATE SET code = 2
INSERT INTO stock VALUES ('a', NULL, 1) ON CONFLICT (sku) DO UPDATE SET n = n + 1
INSERT INTO stock VALUES ('a', NULL, 1) ON CONFLICT (n) DO NOTHING
INSERT INTO stock VALUES ('a', NULL, 1) ON CONFLICT (nothing) DO NOTHING
INSERT INTO stock VALUES ('a', NULL, 1) ON CONFLICT ON CONSTRAINT nothing DO NOTHING
INSERT INTO stock VALUES ('a', NULL, 1) ON CONFLICT DO UPDATE SET n = 1
INSERT INTO stock VALUES ('m', NULL, 1, 'A@x', true), ('n', NULL, 1, 'a@x', false)
INSERT INTO stock VALUES ('o', NULL, 1, 'a@X', true)
INSERT INTO stock VALUES ('o', NULL, 1, 'a@X', true) ON CONFLICT (LOWER("email")) WHERE (live) DO UPDATE SET n = 2 RETURNING sku
INSERT INTO stock VALUES ('o', NULL, 1, 'a@X', true) ON CONFLICT (lower(email)) DO NOTHING
UPDATE stock SET live = true WHERE sku = 'n'
TABLE stock

-- A table without a key keeps its duplicates, and one without columns its rows.
CREATE TABLE bag (x int)
INSERT INTO bag VALUES (1), (1), (NULL), (NULL), (2)
INSERT INTO bag SELECT * FROM bag
SELECT * FROM bag
DELETE FROM bag WHERE x = 1
SELECT count(*), count(x) FROM bag
CREATE TABLE bare ()
INSERT INTO bare DEFAULT VALUES
SELECT count(*) FROM bare
BEGIN
DELETE FROM bag
SAVEPOINT s
INSERT INTO bag VALUES (7)
CREATE TABLE undone (x serial)
ROLLBACK TO s
INSERT INTO bag VALUES (8)
COMMIT
TABLE bag
TABLE undone
BEGIN READ ONLY
INSERT INTO bag VALUES (9)
ROLLBACK

-- Identity and generated columns
CREATE TABLE g (id int GENERATED ALWAYS AS IDENTITY (START WITH 5 INCREMENT BY 5), d smallint GENERATED BY DEFAULT AS IDENTITY, a int, b int GENERATED ALWAYS AS (a * 2) STORED)
INSERT INTO g (a) VALUES (1), (2) RETURNING *
INSERT INTO g (id, a) VALUES (1, 1)
INSERT INTO g (id, d, a) OVERRIDING SYSTEM VALUE VALUES (1, 9, 3) RETURNING *
INSERT INTO g (id, d, a) OVERRIDING USER VALUE VALUES (1, 9, 4) RETURNING *
INSERT INTO g (b) VALUES (1)
INSERT INTO g (a, b) VALUES (5, DEFAULT) RETURNING b
UPDATE g SET a = a + 1 WHERE a < 3 RETURNING *
UPDATE g SET b = 1
UPDATE g SET id = 1
TRUNCATE g, bag RESTART IDENTITY
INSERT INTO g DEFAULT VALUES RETURNING *

-- Sequences
CREATE SEQUENCE s AS smallint INCREMENT -2 MINVALUE 1 MAXVALUE 4 CYCLE
SELECT currval('s')
SELECT nextval('s'), nextval('public.s'::regclass), nextval('s'), currval('s'), lastval()
ALTER SEQUENCE s NO CYCLE
SELECT nextval('s'), nextval('s')
SELECT setval('s', 9)
SELECT setval('s', 3, false), nextval('s')
SELECT last_value, is_called FROM s
BEGIN
SELECT nextval('s')
ALTER SEQUENCE s RESTART
SELECT nextval('s')
ROLLBACK
SELECT last_value FROM s
SELECT nextval('nothing')
SELECT nextval('bag')
SELECT pg_get_serial_sequence('person', 'id'), pg_get_serial_sequence('person', 'age'), setval(pg_get_serial_sequence('g', 'id'), 100)
CREATE SEQUENCE bad INCREMENT 0
CREATE SEQUENCE bad MINVALUE 5 START 1
CREATE SEQUENCE bad AS text
CREATE SEQUENCE last START 9223372036854775807
SELECT nextval('last')
SELECT nextval('last')

VACUUM (ANALYZE) person, stock (n)
VACUUM FULL
ANALYZE
ANALYZE nothing
BEGIN
VACUUM
ROLLBACK
SELECT has_table_privilege('person', 'INSERT'), has_sequence_privilege('s', 'USAGE')
