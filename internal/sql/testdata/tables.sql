CREATE TABLE company (id serial PRIMARY KEY, name varchar(5) NOT NULL UNIQUE);
CREATE TABLE person (id int PRIMARY KEY, pay numeric(5, 2) CHECK (pay > 0), employer int REFERENCES company DEFERRABLE, twice int GENERATED ALWAYS AS (2 * id) STORED);
INSERT INTO company (name) VALUES ('Acme'), ('Bolt');
INSERT INTO person VALUES (1, 1.5, 1), (2, NULL, NULL)
----
CREATE TABLE
CREATE TABLE
INSERT 0 2
INSERT 0 2

SELECT * FROM sparql_terms('SELECT * { ?s ?p ?o FILTER (CONTAINS(STR(?s), "person")) }') ORDER BY 1, 2
----
[s:text | p:text | o:text]
<urn:db:person/id=1> | <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> | <urn:db:person>
<urn:db:person/id=1> | <urn:db:person#employer> | "1"^^<http://www.w3.org/2001/XMLSchema#integer>
<urn:db:person/id=1> | <urn:db:person#id> | "1"^^<http://www.w3.org/2001/XMLSchema#integer>
<urn:db:person/id=1> | <urn:db:person#pay> | "1.50"^^<http://www.w3.org/2001/XMLSchema#decimal>
<urn:db:person/id=1> | <urn:db:person#ref-employer> | <urn:db:company/id=1>
<urn:db:person/id=1> | <urn:db:person#twice> | "2"^^<http://www.w3.org/2001/XMLSchema#integer>
<urn:db:person/id=2> | <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> | <urn:db:person>
<urn:db:person/id=2> | <urn:db:person#id> | "2"^^<http://www.w3.org/2001/XMLSchema#integer>
<urn:db:person/id=2> | <urn:db:person#twice> | "4"^^<http://www.w3.org/2001/XMLSchema#integer>

-- Names and keys are escaped, and IRIs stay through renames.
SET base_iri = 'http://example.org/db/';
CREATE SCHEMA "a b";
CREATE TABLE "a b"."t/é" ("k=1" text, day date, span interval, thing term, PRIMARY KEY ("k=1", day));
RESET base_iri;
ALTER TABLE "a b"."t/é" RENAME TO odd;
ALTER TABLE "a b".odd RENAME "k=1" TO k;
INSERT INTO "a b".odd VALUES ('x;y <z>', 'infinity', '-1 day', iri('urn:thing')), ('', '2024-02-29', '36 hours', literal('chat', 'fr'));
SELECT * FROM sparql_terms('SELECT * { ?s ?p ?o FILTER (CONTAINS(STR(?s), "example")) }') ORDER BY 1, 2
----
SET
CREATE SCHEMA
CREATE TABLE
RESET
ALTER TABLE
ALTER TABLE
INSERT 0 2
[s:text | p:text | o:text]
<http://example.org/db/a%20b/t%2Fé/k%3D1=;day=2024-02-29> | <http://example.org/db/a%20b/t%2Fé#day> | "2024-02-29"^^<http://www.w3.org/2001/XMLSchema#date>
<http://example.org/db/a%20b/t%2Fé/k%3D1=;day=2024-02-29> | <http://example.org/db/a%20b/t%2Fé#k%3D1> | ""
<http://example.org/db/a%20b/t%2Fé/k%3D1=;day=2024-02-29> | <http://example.org/db/a%20b/t%2Fé#span> | "36:00:00"^^<urn:tpgwire:type:interval>
<http://example.org/db/a%20b/t%2Fé/k%3D1=;day=2024-02-29> | <http://example.org/db/a%20b/t%2Fé#thing> | "chat"@fr
<http://example.org/db/a%20b/t%2Fé/k%3D1=;day=2024-02-29> | <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> | <http://example.org/db/a%20b/t%2Fé>
<http://example.org/db/a%20b/t%2Fé/k%3D1=x%3By%20%3Cz%3E;day=infinity> | <http://example.org/db/a%20b/t%2Fé#day> | "infinity"^^<urn:tpgwire:type:date>
<http://example.org/db/a%20b/t%2Fé/k%3D1=x%3By%20%3Cz%3E;day=infinity> | <http://example.org/db/a%20b/t%2Fé#k%3D1> | "x;y <z>"
<http://example.org/db/a%20b/t%2Fé/k%3D1=x%3By%20%3Cz%3E;day=infinity> | <http://example.org/db/a%20b/t%2Fé#span> | "-P1D"^^<http://www.w3.org/2001/XMLSchema#duration>
<http://example.org/db/a%20b/t%2Fé/k%3D1=x%3By%20%3Cz%3E;day=infinity> | <http://example.org/db/a%20b/t%2Fé#thing> | <urn:thing>
<http://example.org/db/a%20b/t%2Fé/k%3D1=x%3By%20%3Cz%3E;day=infinity> | <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> | <http://example.org/db/a%20b/t%2Fé>

SELECT * FROM "a b".odd ORDER BY day
----
[k:text | day:date | span:interval | thing:term]
 | 2024-02-29 | 36:00:00 | "chat"@fr
x;y <z> | infinity | -1 days | urn:thing

SET base_iri = 'relative/'
----
ERROR 22023: invalid value for parameter "base_iri": "relative/"

-- A table takes over no statements, and reads no other graph.
SELECT sparql_update('INSERT DATA { <urn:x> a <urn:db:taken> . GRAPH <urn:g> { <urn:y> a <urn:db:company> ; <urn:db:company#name> 5 } }');
CREATE TABLE taken (id int PRIMARY KEY);
ALTER TABLE taken RENAME id TO old;
ALTER TABLE taken ADD id int;
INSERT INTO taken VALUES (1, 2);
SELECT subject, predicate FROM quads WHERE subject LIKE 'urn:db:taken%' ORDER BY 2
----
[sparql_update:int8]
3
CREATE TABLE
ALTER TABLE
ALTER TABLE
INSERT 0 1
[subject:text | predicate:text]
urn:db:taken_2/id=1 | http://www.w3.org/1999/02/22-rdf-syntax-ns#type
urn:db:taken_2/id=1 | urn:db:taken_2#id
urn:db:taken_2/id=1 | urn:db:taken_2#id_2

SELECT ctid, * FROM company ORDER BY id
----
[ctid:text | id:int4 | name:varchar]
urn:db:company/id=1 | 1 | Acme
urn:db:company/id=2 | 2 | Bolt

SELECT table_name FROM information_schema.tables WHERE table_schema = 'classes'
----
[table_name:name]
taken

-- Other statements about a row outlast it.
SELECT sparql_update('INSERT DATA { <urn:db:taken_2/id=1> rdfs:label "one" }');
DROP TABLE taken;
SELECT subject, predicate FROM quads WHERE subject LIKE 'urn:db:taken%'
----
[sparql_update:int8]
1
DROP TABLE
[subject:text | predicate:text]
urn:db:taken_2/id=1 | http://www.w3.org/2000/01/rdf-schema#label

-- The definitions bind SPARQL Update.
SELECT sparql_update('INSERT DATA { <urn:db:company/id=3> a <urn:db:company> ; <urn:db:company#id> 3 }')
----
ERROR 23502: null value in column "name" of relation "company" violates not-null constraint (subject <urn:db:company/id=3>)
Failing row contains (3, null).

SELECT sparql_update('INSERT DATA { <urn:db:company/id=3> a <urn:db:company> ; <urn:db:company#id> 3 ; <urn:db:company#name> "Acme" }')
----
ERROR 23505: duplicate key value violates unique constraint "company_name_key" (subject <urn:db:company/id=3>)
Key (name)=(Acme) already exists.

SELECT sparql_update('INSERT DATA { <urn:db:company/id=3> a <urn:db:company> ; <urn:db:company#id> 4 ; <urn:db:company#name> "Cog" }')
----
ERROR 23514: the row of table "company" with this key must be <urn:db:company/id=4> (subject <urn:db:company/id=3>)

SELECT sparql_update('INSERT DATA { <urn:db:company/id=3> a <urn:db:company> ; <urn:db:company#id> 3 ; <urn:db:company#name> "Too long" }')
----
ERROR 22001: column "name" of table "company" cannot hold "Too long": value too long for type character varying(5) (subject <urn:db:company/id=3>)

SELECT sparql_update('INSERT DATA { <urn:db:company/id=1> <urn:db:company#name> "Other" }')
----
ERROR 21000: column "name" of table "company" would have 2 values (subject <urn:db:company/id=1>)

SELECT sparql_update('INSERT DATA { <urn:x> <urn:db:company#name> "Stray" }')
----
ERROR 23514: only a row of table "company" can have <urn:db:company#name> (subject <urn:x>)

SELECT sparql_update('INSERT DATA { <urn:db:person/id=2> <urn:db:person#pay> "much" }')
----
ERROR 22P02: column "pay" of table "person" is of type numeric(5,2), which "much" does not fit (subject <urn:db:person/id=2>)

SELECT sparql_update('INSERT DATA { <urn:db:person/id=2> <urn:db:person#pay> 1.5 }')
----
ERROR 42804: column "pay" of table "person" is of type numeric(5,2), and would hold "1.5"^^<http://www.w3.org/2001/XMLSchema#decimal> as "1.50"^^<http://www.w3.org/2001/XMLSchema#decimal> (subject <urn:db:person/id=2>)

SELECT sparql_update('INSERT DATA { <urn:db:person/id=2> <urn:db:person#pay> -1.50 }')
----
ERROR 23514: new row for relation "person" violates check constraint "person_pay_check" (subject <urn:db:person/id=2>)
Failing row contains (2, -1.50, null, 4).

SELECT sparql_update('INSERT DATA { <urn:db:person/id=2> <urn:db:person#employer> 9 }')
----
ERROR 23503: insert or update on table "person" violates foreign key constraint "person_employer_fkey" (subject <urn:db:person/id=2>)
Key (employer)=(9) is not present in table "company".

SELECT sparql_update('DELETE WHERE { <urn:db:person/id=2> <urn:db:person#twice> ?n }')
----
ERROR 428C9: column "twice" of table "person" is generated, and must be 4 (subject <urn:db:person/id=2>)

SELECT sparql_update('DELETE WHERE { <urn:db:company/id=1> ?p ?o }')
----
ERROR 23503: update or delete on table "company" violates foreign key constraint "person_employer_fkey" on table "person" (subject <urn:db:person/id=1>)
Key (id)=(1) is still referenced from table "person".

SELECT sparql_update('DELETE WHERE { ?row a <urn:db:person> }')
----
ERROR 23514: only a row of table "person" can have <urn:db:person#id> (subject <urn:db:person/id=1>)

-- Links follow the columns.
SELECT sparql_update($$ DELETE WHERE { ?row <urn:db:person#employer> 1 } ;
    INSERT DATA { <urn:db:person/id=2> <urn:db:person#employer> 2 ; <urn:db:person#ref-employer> <urn:wrong> } $$);
SELECT subject, object FROM quads WHERE predicate = 'urn:db:person#ref-employer'
----
[sparql_update:int8]
3
[subject:text | object:text]
urn:db:person/id=2 | urn:db:company/id=2

BEGIN;
SET CONSTRAINTS ALL DEFERRED;
SELECT sparql_update('INSERT DATA { <urn:db:person/id=1> <urn:db:person#employer> 9 }');
INSERT INTO company VALUES (9, 'Late');
COMMIT;
SELECT subject, object FROM quads WHERE predicate = 'urn:db:person#ref-employer' ORDER BY 1
----
BEGIN
SET CONSTRAINTS
[sparql_update:int8]
1
INSERT 0 1
COMMIT
[subject:text | object:text]
urn:db:person/id=1 | urn:db:company/id=9
urn:db:person/id=2 | urn:db:company/id=2

-- They bind loads too.
COPY quads FROM STDIN (FORMAT turtle)
\data
<urn:db:person/id=5> a <urn:db:person> ; <urn:db:person#id> 5 ; <urn:db:person#twice> 10 ; <urn:db:person#employer> 8 .
----
ERROR 23503: insert or update on table "person" violates foreign key constraint "person_employer_fkey" (subject <urn:db:person/id=5>)
Key (employer)=(8) is not present in table "company".

COPY quads FROM STDIN (FORMAT turtle)
\data
<urn:x> <urn:db:person#id> 5 .
----
ERROR 23514: only a row of table "person" can have <urn:db:person#id> (subject <urn:x>)

COPY quads FROM STDIN (FORMAT turtle)
\data
<urn:db:person/id=5> a <urn:db:person> ; <urn:db:person#id> 5 ; <urn:db:person#twice> 10 ; <urn:db:person#employer> 1 .
----
COPY 4

SELECT id, at FROM person JOIN sparql('SELECT * { ?who <urn:db:person#ref-employer>/<urn:db:company#name> ?at }') s ON who = person.ctid ORDER BY 1
----
[id:int4 | at:text]
1 | Late
2 | Bolt
5 | Acme

SELECT sparql_update('CLEAR DEFAULT') > 0 AS cleared;
SELECT count(*) FROM person
----
[cleared:bool]
t
[count:int8]
0

-- What is missing is refused by name.
CREATE TEMP TABLE t (a int)
----
ERROR 0A000: CREATE TEMP TABLE is not supported
at: TEMP TABLE t (a int)

CREATE TABLE t (a int) PARTITION BY LIST (a)
----
ERROR 0A000: PARTITION BY is not supported
at: PARTITION BY LIST (a)

CREATE TABLE t (a int) WITH (class = 'urn:c')
----
ERROR 0A000: the table option "class" is not supported
at: class = 'urn:c')

CREATE TABLE t (a int WITH (property = 'urn:p'))
----
ERROR 0A000: WITH on a column, which would map it to a property, is not supported
at: WITH (property = 'urn:p'

CREATE TABLE t (a text COLLATE "C")
----
ERROR 0A000: collation "C" in a definition is not supported
at: COLLATE "C")

CREATE TABLE t (a int UNIQUE DEFERRABLE)
----
ERROR 0A000: a deferrable UNIQUE constraint is not supported
at: UNIQUE DEFERRABLE)

CREATE TABLE t (LIKE person INCLUDING ALL)
----
ERROR 0A000: INCLUDING is not supported
at: INCLUDING ALL)

CREATE TYPE mood AS ENUM ('glad')
----
ERROR 0A000: CREATE TYPE is not supported
at: CREATE TYPE mood AS ENUM

ALTER TABLE person ENABLE ROW LEVEL SECURITY
----
ERROR 0A000: ALTER TABLE … ENABLE ROW is not supported
at: ENABLE ROW LEVEL SECURIT

MERGE INTO person USING company ON true WHEN MATCHED THEN DELETE
----
ERROR 0A000: MERGE is not supported
at: MERGE INTO person USING 

INSERT INTO company (name) SELECT sparql_update('CLEAR ALL')
----
ERROR 0A000: sparql_update() in a statement that writes a table is not supported

EXPLAIN ANALYZE DELETE FROM person
----
ERROR 0A000: EXPLAIN ANALYZE of a statement that writes a table is not supported

CREATE VIEW "a b".v AS SELECT 1
----
ERROR 0A000: a view in schema a b is not supported

\session reader
INSERT INTO company (name) VALUES ('No')
----
ERROR 42501: permission denied for INSERT: user "reader" is read-only

SELECT nextval('company_id_seq')
----
ERROR 42501: permission denied for nextval(): user "reader" is read-only
