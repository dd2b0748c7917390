\load
:ada a :Person ; :name "Ada" ; :age 36 .

CREATE VIEW people AS SELECT name FROM classes.person;
CREATE VIEW ages AS SELECT name, age FROM people, sparql('SELECT ?age { ?s <http://example.org/age> ?age }') s;
CREATE OR REPLACE VIEW people AS SELECT name, id FROM classes.person;
COMMENT ON VIEW people IS 'Kept when replaced';
CREATE OR REPLACE VIEW people AS SELECT name, id, age FROM classes.person
----
CREATE VIEW
CREATE VIEW
CREATE VIEW
COMMENT
CREATE VIEW

-- A renamed view's readers keep their columns and types, though the data has changed.
SELECT sparql_update('INSERT DATA { <urn:bo> <http://example.org/age> 1.0 }');
ALTER VIEW people RENAME TO a_much_longer_name;
ALTER VIEW a_much_longer_name RENAME id TO iri;
SELECT * FROM ages ORDER BY 2;
SELECT pg_get_viewdef('ages'), obj_description('a_much_longer_name'::regclass)
----
[sparql_update:int8]
1
ALTER VIEW
ALTER VIEW
[name:text | age:int8]
Ada | 1
Ada | 36
[pg_get_viewdef:text | obj_description:text]
 SELECT name, age FROM public.a_much_longer_name AS people, sparql('SELECT ?age { ?s <http://example.org/age> ?age }') s; | Kept when replaced

CREATE VIEW field AS SELECT (NULL::ages).age
----
CREATE VIEW

ALTER VIEW ages RENAME age TO years
----
ERROR 2BP01: cannot rename, because view "field" would fail: could not identify column "age" in record data type

-- A definition names the schemas that the search path lacks.
SET LOCAL search_path = '';
SELECT definition FROM pg_views WHERE viewname = 'field'
----
SET
[definition:text]
 SELECT (NULL::public.ages).age;

ALTER TABLE classes.person RENAME TO human
----
ERROR 42501: permission denied: "person" is built in or derived from the data

COMMENT ON TABLE classes.person IS 'http://example.org/Person'
----
COMMENT

COMMENT ON COLUMN classes.person.age IS 'In years'
----
ERROR 42501: permission denied: "person" is built in or derived from the data

ALTER VIEW ages OWNER TO tpgwire;
ALTER VIEW ages OWNER TO someone;
GRANT SELECT ON ages TO someone;
GRANT ALL ON quads TO someone
----
ALTER VIEW
WARNING 01000: the owner of "ages" stays tpgwire, which owns every object
ALTER VIEW
GRANT
WARNING 01007: not all privileges were granted. Every user may read everything. Who may write is set in the server's users file.
GRANT

REVOKE SELECT ON ages FROM PUBLIC
----
ERROR 0A000: REVOKE is not supported
at: REVOKE SELECT ON ages FR

CREATE SCHEMA IF NOT EXISTS staging
----
CREATE SCHEMA

CREATE VIEW locked AS SELECT * FROM (SELECT * FROM ages FOR UPDATE) a
----
ERROR 0A000: FOR UPDATE in a view is not supported
at: SELECT * FROM (SELECT * 

BEGIN;
LOCK ages;
SELECT pg_advisory_unlock(1)
----
BEGIN
WARNING 01000: the lock keeps out writers and other locks, but queries go on reading their snapshots
LOCK TABLE
WARNING 01000: you don't own a lock of type ExclusiveLock
[pg_advisory_unlock:bool]
f
(T)

\session b
SELECT name FROM ages FOR UPDATE SKIP LOCKED
----
ERROR 55P03: could not obtain lock on row
Another transaction writes or has locked rows, and a lock covers all rows.

\session reader
SELECT name FROM ages FOR SHARE
----
ERROR 42501: permission denied for SELECT FOR SHARE: user "reader" is read-only

COMMENT ON VIEW ages IS 'Mine'
----
ERROR 42501: permission denied for COMMENT: user "reader" is read-only

GRANT SELECT ON ages TO reader
----
ERROR 42501: permission denied for GRANT: user "reader" is read-only
