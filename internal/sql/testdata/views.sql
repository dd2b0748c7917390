\load
:alice a :Person ; :name "Alice" ; :age 34 ; :knows :bob, :carol ; :born "1990-05-01"^^xsd:date .
:bob a :Person ; :name "Bob" ; :age 27 ; :knows :carol .
:carol a :Person ; :name "Carol"@en ; :age "041"^^xsd:integer .
:g { :dave a :Person ; :name "Dave" ; :age 58 . }

CREATE VIEW people AS SELECT * FROM sparql('SELECT ?who ?name ?age { ?who :name ?name ; :age ?age }')
----
CREATE VIEW

CREATE VIEW elders (person) AS SELECT name, age FROM people WHERE age > 30; CREATE VIEW everyone AS SELECT * FROM people
----
CREATE VIEW
CREATE VIEW

SELECT * FROM elders ORDER BY age
----
[person:text | age:int8]
Alice | 34
Carol | 41

SELECT table_name, table_type FROM information_schema.tables WHERE table_schema = 'public' ORDER BY 1
----
[table_name:name | table_type:varchar]
elders | VIEW
everyone | VIEW
people | VIEW
prefixes | BASE TABLE
quads | BASE TABLE

SELECT column_name, data_type FROM information_schema.columns WHERE table_name = 'elders' ORDER BY ordinal_position
----
[column_name:name | data_type:varchar]
person | text
age | bigint

SELECT pg_get_viewdef('elders'::regclass)
----
[pg_get_viewdef:text]
 SELECT * FROM (SELECT name, age FROM people WHERE age > 30) AS elders (person, age);

SET search_path = pg_catalog; SELECT count(*) FROM public.elders; RESET search_path
----
SET
[count:int8]
2
RESET

-- The types stay when the data changes.
SELECT sparql_update('INSERT DATA { :erin :name "Erin" ; :age "unknown" }')
----
[sparql_update:int8]
2

SELECT * FROM elders ORDER BY age
----
ERROR 22P02: term "unknown" does not fit column "age" of type bigint

-- A column that is not read cannot fail.
SET LOCAL enable_pushdown = on; SELECT name FROM people ORDER BY 1
----
SET
[name:text]
Alice
Bob
Carol
Erin

SELECT sparql_update('DELETE WHERE { :erin ?p ?o }'); SELECT max(age) FROM elders
----
[sparql_update:int8]
2
[max:int8]
41

CREATE VIEW people AS SELECT 1
----
ERROR 42P07: relation "people" already exists

CREATE VIEW quads AS SELECT 1
----
ERROR 42P07: relation "quads" already exists

CREATE OR REPLACE VIEW people AS SELECT 'x' AS who
----
ERROR 42P16: cannot drop columns from view

CREATE OR REPLACE VIEW people AS SELECT 'x' AS who, 'y' AS name, 'z' AS age
----
ERROR 42P16: cannot change data type of view column "age" from bigint to text

CREATE OR REPLACE VIEW people AS SELECT * FROM everyone
----
ERROR 42P17: view "people" cannot be defined in terms of itself

PREPARE p AS SELECT * FROM people WHERE name = 'Bob';
CREATE OR REPLACE VIEW people AS SELECT *, age / 10 AS decade FROM sparql('SELECT ?who ?name ?age { ?who :name ?name ; :age ?age }')
----
PREPARE
CREATE VIEW

SELECT * FROM people WHERE name = 'Bob'
----
[who:text | name:text | age:int8 | decade:int8]
http://example.org/bob | Bob | 27 | 2

SELECT * FROM everyone WHERE name = 'Bob'
----
[who:text | name:text | age:int8]
http://example.org/bob | Bob | 27

EXECUTE p
----
ERROR 0A000: cached plan must not change result type
The data or a view has changed since the statement was prepared, and with it the types of its columns.

CREATE VIEW v AS SELECT 1 AS a, 2 AS a
----
ERROR 42701: column "a" specified more than once

CREATE VIEW v (a, b) AS SELECT 1
----
ERROR 42601: CREATE VIEW specifies more column names than columns

CREATE VIEW v AS SELECT * FROM sparql($$ SELECT ?s { ?s ?p } $$)
----
ERROR 42601: syntax error in SPARQL: line 1, column 20: expected an object, found "}"
at: } $$)

CREATE VIEW v AS SELECT nope FROM people
----
ERROR 42703: column "nope" does not exist
at: nope FROM people

CREATE VIEW v AS SELECT sparql_update('CLEAR ALL')
----
ERROR 0A000: sparql_update() in a view is not supported
Reading a view must not change the data.
at: sparql_update('CLEAR ALL

CREATE VIEW classes.v AS SELECT 1
----
ERROR 42501: permission denied for schema classes

CREATE TEMP VIEW v AS SELECT 1
----
ERROR 0A000: CREATE TEMPORARY VIEW is not supported

BEGIN; CREATE VIEW v AS SELECT 1 AS one; TABLE v
----
BEGIN
CREATE VIEW
[one:int4]
1
(T)

\session b
TABLE v
----
ERROR 42P01: relation "v" does not exist
at: v

\session a
ROLLBACK; TABLE v
----
ROLLBACK
ERROR 42P01: relation "v" does not exist
at: v

DROP VIEW people
----
ERROR 2BP01: cannot drop view people because other objects depend on it
view elders depends on view people

DROP VIEW quads
----
ERROR 42809: "quads" is not a view

DROP VIEW nope
----
ERROR 42P01: view "nope" does not exist

DROP VIEW IF EXISTS nope, everyone
----
NOTICE 00000: view "nope" does not exist, skipping
DROP VIEW

\compact

DROP VIEW people CASCADE
----
NOTICE 00000: drop cascades to view elders
DROP VIEW

TABLE elders
----
ERROR 42P01: relation "elders" does not exist
at: elders

SET TimeZone = 'Asia/Tokyo'; SET DateStyle = 'ISO, DMY'; SET IntervalStyle = sql_standard;
CREATE VIEW tokyo AS SELECT timestamptz '2020-01-01 00:00' AS noted, date '13/02/2020' AS due, '{01/02/2020}'::date[] AS days,
  interval '-1 2:00' DAY TO MINUTE AS span, date '2020-01-01'::timestamptz AS converted;
SET TIME ZONE -3.5;
CREATE VIEW beside AS SELECT *, timestamptz '2020-01-01 00:00' AS own FROM tokyo;
RESET ALL;
SELECT *, timestamptz '2020-01-01 00:00' AS readers FROM beside
----
SET
SET
SET
CREATE VIEW
SET
CREATE VIEW
RESET
[noted:timestamptz | due:date | days:_date | span:interval | converted:timestamptz | own:timestamptz | readers:timestamptz]
2019-12-31 15:00:00+00 | 2020-02-13 | {2020-02-01} | -1 days -02:00:00 | 2020-01-01 00:00:00+00 | 2020-01-01 03:30:00+00 | 2020-01-01 00:00:00+00

SET IntervalStyle = sql_standard; SET TimeZone = 'Asia/Tokyo';
CREATE VIEW spans AS SELECT interval '-1 2:00' AS span, timetz '12:00' AS noon;
RESET ALL; TABLE spans
----
SET
SET
CREATE VIEW
RESET
[span:interval | noon:timetz]
-1 days -02:00:00 | 12:00:00+09
