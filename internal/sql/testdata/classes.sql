\load
:alice a :Person ; :name "Alice" ; :age 34 ; :knows :bob, :carol ; :born "1990-05-01"^^xsd:date .
:bob a :Person ; :name "Bob" ; :age 27 ; :knows :carol .
:carol a :Person ; :name "Carol"@en ; :age "041"^^xsd:integer .
:g { :dave a :Person ; :name "Dave" ; :age 58 . }

\load
@prefix s: <http://schema.org/> . @prefix f: <http://xmlns.com/foaf/0.1/> .
:x a :MusicAlbum, :Work ; s:name "s" ; f:name "f" ; :id 7 ; :releaseDateUTC "2001-01-01"^^xsd:date .
:y a s:Event . :z a f:Event . :w a :Work, [] .

SELECT relname, obj_description(oid, 'pg_class') FROM pg_class WHERE relnamespace = 'classes'::regnamespace ORDER BY 1

SELECT attname, format_type(atttypid, atttypmod), col_description(attrelid, attnum) FROM pg_attribute
WHERE attrelid = 'classes.music_album'::regclass AND attnum > 0 ORDER BY attnum

SELECT * FROM classes.person ORDER BY id

SELECT * FROM classes.person_knows ORDER BY 1, 2

SELECT count(*), sum(age) FROM classes.person

SELECT id FROM classes.person WHERE name = 'Carol' AND age = 41

SELECT count(*) FROM classes.person WHERE born IS NULL

SELECT p.name, count(k.knows) FROM classes.person p LEFT JOIN classes.person_knows k USING (id) GROUP BY p.id ORDER BY 1

SET search_path = classes; SELECT count(*) FROM person; RESET search_path

CREATE VIEW staff AS SELECT * FROM classes.person

TABLE classes.robot

-- The tables follow the data, and a view keeps its columns.
SELECT sparql_update('INSERT DATA { :r2 a :Robot . :bob :city "Oslo" }'); TABLE classes.robot

SELECT * FROM classes.person WHERE name = 'Bob'

SELECT * FROM staff WHERE name = 'Bob'

SELECT sparql_update('INSERT DATA { :bob :age 28 }'); SELECT * FROM classes.person WHERE name = 'Bob'

SELECT count(*) FROM classes.person_age

SELECT sum(age) FROM staff

SELECT count(name) FROM staff

SELECT sparql_update('INSERT DATA { :k a :PersonKnows }'); TABLE classes.person_knows; SELECT count(*) FROM classes.person__knows

DROP VIEW classes.person
