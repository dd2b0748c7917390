\load
:alice a :Person ; :name "Alice" ; :age 34 ; :knows :bob, :carol ; :born "1990-05-01"^^xsd:date .
:bob a :Person ; :name "Bob" ; :age 27 ; :knows :carol .
:carol a :Person ; :name "Carol"@en ; :age "041"^^xsd:integer .
:g { :dave a :Person ; :name "Dave" ; :age 58 . }

CREATE VIEW people AS SELECT * FROM sparql('SELECT ?who ?name ?age { ?who :name ?name ; :age ?age }')

CREATE VIEW elders (person) AS SELECT name, age FROM people WHERE age > 30; CREATE VIEW everyone AS SELECT * FROM people

SELECT * FROM elders ORDER BY age

SELECT table_name, table_type FROM information_schema.tables WHERE table_schema = 'public' ORDER BY 1

SELECT column_name, data_type FROM information_schema.columns WHERE table_name = 'elders' ORDER BY ordinal_position

SELECT pg_get_viewdef('elders'::regclass)

SET search_path = pg_catalog; SELECT count(*) FROM public.elders; RESET search_path

-- The types stay when the data changes.
SELECT sparql_update('INSERT DATA { :erin :name "Erin" ; :age "unknown" }')

SELECT * FROM elders ORDER BY age

SELECT name FROM people ORDER BY 1

SELECT sparql_update('DELETE WHERE { :erin ?p ?o }'); SELECT max(age) FROM elders

CREATE VIEW people AS SELECT 1

CREATE VIEW quads AS SELECT 1

CREATE OR REPLACE VIEW people AS SELECT 'x' AS who

CREATE OR REPLACE VIEW people AS SELECT 'x' AS who, 'y' AS name, 'z' AS age

CREATE OR REPLACE VIEW people AS SELECT * FROM everyone

PREPARE p AS SELECT * FROM people WHERE name = 'Bob';
CREATE OR REPLACE VIEW people AS SELECT *, age / 10 AS decade FROM sparql('SELECT ?who ?name ?age { ?who :name ?name ; :age ?age }')

SELECT * FROM people WHERE name = 'Bob'

SELECT * FROM everyone WHERE name = 'Bob'

EXECUTE p

CREATE VIEW v AS SELECT 1 AS a, 2 AS a

CREATE VIEW v (a, b) AS SELECT 1

CREATE VIEW v AS SELECT * FROM sparql($$ SELECT ?s { ?s ?p } $$)

CREATE VIEW v AS SELECT nope FROM people

CREATE VIEW v AS SELECT sparql_update('CLEAR ALL')

CREATE VIEW classes.v AS SELECT 1

CREATE TEMP VIEW v AS SELECT 1

BEGIN; CREATE VIEW v AS SELECT 1 AS one; TABLE v

\session b
TABLE v

\session a
ROLLBACK; TABLE v

DROP VIEW people

DROP VIEW quads

DROP VIEW nope

DROP VIEW IF EXISTS nope, everyone

\compact

DROP VIEW people CASCADE

TABLE elders
