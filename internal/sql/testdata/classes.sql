\load
:alice a :Person ; :name "Alice" ; :age 34 ; :knows :bob, :carol ; :born "1990-05-01"^^xsd:date .
:bob a :Person ; :name "Bob" ; :age 27 ; :knows :carol .
:carol a :Person ; :name "Carol"@en ; :age "041"^^xsd:integer .
:g { :dave a :Person ; :name "Dave" ; :age 58 . }

\load
@prefix s: <http://schema.org/> . @prefix f: <http://xmlns.com/foaf/0.1/> .
:x a :MusicAlbum, :Work ; s:name "s" ; f:name "f" ; :id 7 ; :releaseDateUTC "2001-01-01"^^xsd:date .
:y a s:Event . :z a f:Event . :w a :Work, [] .

SELECT relname, obj_description(oid, 'pg_class') FROM pg_class WHERE relnamespace = 'classes'::regnamespace AND relkind = 'r' ORDER BY 1
----
[relname:name | obj_description:text]
foaf_event | http://xmlns.com/foaf/0.1/Event
music_album | http://example.org/MusicAlbum
music_album_type | http://www.w3.org/1999/02/22-rdf-syntax-ns#type
person | http://example.org/Person
person_knows | http://example.org/knows
schema_event | http://schema.org/Event
work | http://example.org/Work
work_type | http://www.w3.org/1999/02/22-rdf-syntax-ns#type

SELECT attname, format_type(atttypid, atttypmod), col_description(attrelid, attnum) FROM pg_attribute
WHERE attrelid = 'classes.music_album'::regclass AND attnum > 0 ORDER BY attnum
----
[attname:name | format_type:text | col_description:text]
id | text | http://example.org/MusicAlbum
example_id | bigint | http://example.org/id
foaf_name | text | http://xmlns.com/foaf/0.1/name
release_date_utc | date | http://example.org/releaseDateUTC
schema_name | text | http://schema.org/name

SELECT * FROM classes.person ORDER BY id
----
[id:text | age:int8 | born:date | name:text]
http://example.org/alice | 34 | 1990-05-01 | Alice
http://example.org/bob | 27 | NULL | Bob
http://example.org/carol | 41 | NULL | Carol
http://example.org/dave | 58 | NULL | Dave

SELECT * FROM classes.person_knows ORDER BY 1, 2
----
[id:text | knows:text]
http://example.org/alice | http://example.org/bob
http://example.org/alice | http://example.org/carol
http://example.org/bob | http://example.org/carol

SELECT count(*), sum(age) FROM classes.person
----
[count:int8 | sum:numeric]
4 | 160

SELECT id FROM classes.person WHERE name = 'Carol' AND age = 41
----
[id:text]
http://example.org/carol

SELECT count(*) FROM classes.person WHERE born IS NULL
----
[count:int8]
3

SELECT p.name, count(k.knows) FROM classes.person p LEFT JOIN classes.person_knows k USING (id) GROUP BY p.id ORDER BY 1
----
[name:text | count:int8]
Alice | 2
Bob | 1
Carol | 0
Dave | 0

SET search_path = classes; SELECT count(*) FROM person; RESET search_path
----
SET
[count:int8]
4
RESET

CREATE VIEW staff AS SELECT * FROM classes.person
----
CREATE VIEW

TABLE classes.robot
----
ERROR 42P01: relation "classes.robot" does not exist
at: classes.robot

-- The tables follow the data, and a view keeps its columns.
SELECT sparql_update('INSERT DATA { :r2 a :Robot . :bob :city "Oslo" }'); TABLE classes.robot
----
[sparql_update:int8]
2
[id:text]
http://example.org/r2

SELECT * FROM classes.person WHERE name = 'Bob'
----
[id:text | age:int8 | born:date | city:text | name:text]
http://example.org/bob | 27 | NULL | Oslo | Bob

SELECT * FROM staff WHERE name = 'Bob'
----
[id:text | age:int8 | born:date | name:text]
http://example.org/bob | 27 | NULL | Bob

SELECT sparql_update('INSERT DATA { :bob :age 28 }'); SELECT * FROM classes.person WHERE name = 'Bob'
----
[sparql_update:int8]
1
[id:text | born:date | city:text | name:text]
http://example.org/bob | NULL | Oslo | Bob

SELECT count(*) FROM classes.person_age
----
[count:int8]
5

SELECT sum(age) FROM staff
----
ERROR 21000: a view reads <http://example.org/age> as column "age", but an instance of <http://example.org/Person> now has several values for it

SET LOCAL enable_pushdown = on; SELECT count(name) FROM staff
----
SET
[count:int8]
4

SELECT sparql_update('INSERT DATA { :k a :PersonKnows }'); TABLE classes.person_knows; SELECT count(*) FROM classes.person__knows
----
[sparql_update:int8]
1
[id:text]
http://example.org/k
[count:int8]
3

DROP VIEW classes.person
----
ERROR 42809: "person" is not a view

\load
:oslo a :City, :Place ; :label "Oslo"@no, "Осло"@ru, "Oslo!" ; :mayor :alice ; :twin :lyon, :bern .
:lyon a :City, :Place ; :label "Lyon"@fr, "Lyons"@en-GB, "Lion"@de ; :mayor :bob ; :near :alps .
:bern a :City, :Place ; :label "Bern"@DE-ch ; :note "a"@en, "b"@en .
:alps a :Place ; :mayor :nobody .

SELECT conrelid::regclass, conname, pg_get_constraintdef(oid) FROM pg_constraint WHERE conname ~ '^(city|place_(pkey|mayor|near))' ORDER BY 2
----
[conrelid:regclass | conname:name | pg_get_constraintdef:text]
classes.city_label | city_label_id_fkey | FOREIGN KEY (id) REFERENCES classes.city(id)
classes.city | city_mayor_fkey | FOREIGN KEY (mayor) REFERENCES classes.person(id)
classes.city | city_near_fkey | FOREIGN KEY (near) REFERENCES classes.place(id)
classes.city_note | city_note_id_fkey | FOREIGN KEY (id) REFERENCES classes.city(id)
classes.city | city_pkey | PRIMARY KEY (id)
classes.city_twin | city_twin_id_fkey | FOREIGN KEY (id) REFERENCES classes.city(id)
classes.city_twin | city_twin_twin_fkey | FOREIGN KEY (twin) REFERENCES classes.city(id)
classes.city_type | city_type_id_fkey | FOREIGN KEY (id) REFERENCES classes.city(id)
classes.place | place_near_fkey | FOREIGN KEY (near) REFERENCES classes.place(id)
classes.place | place_pkey | PRIMARY KEY (id)

SELECT table_name, column_name, position_in_unique_constraint, unique_constraint_name
FROM information_schema.key_column_usage LEFT JOIN information_schema.referential_constraints USING (constraint_schema, constraint_name)
WHERE table_name = 'city' ORDER BY constraint_name
----
[table_name:name | column_name:name | position_in_unique_constraint:int4 | unique_constraint_name:name]
city | mayor | 1 | person_pkey
city | near | 1 | place_pkey
city | id | NULL | NULL

SELECT indexrelid::regclass, indkey, indisprimary, pg_get_indexdef(indexrelid) FROM pg_index WHERE indrelid = 'classes.city'::regclass
----
[indexrelid:regclass | indkey:int2vector | indisprimary:bool | pg_get_indexdef:text]
classes.city_pkey | 1 | t | CREATE UNIQUE INDEX city_pkey ON classes.city USING btree (id)

SELECT count(*) FROM classes.city c JOIN classes.person p ON p.id = c.mayor
----
[count:int8]
2

SELECT sparql_update('INSERT DATA { :bern :mayor :nobody }')
----
[sparql_update:int8]
1

SELECT count(*) FROM classes.city c JOIN classes.person p ON p.id = c.mayor
----
[count:int8]
2

SELECT conname FROM pg_constraint WHERE conrelid = 'classes.city'::regclass ORDER BY 1
----
[conname:name]
city_near_fkey
city_pkey

SELECT label FROM classes.city
----
ERROR 42703: column "label" does not exist
at: label FROM classes.city

SET languages = 'de, EN, *'
----
SET

SELECT id, label FROM classes.city ORDER BY 1
----
[id:text | label:text]
http://example.org/bern | Bern
http://example.org/lyon | Lion
http://example.org/oslo | Oslo!

SELECT attname FROM pg_attribute WHERE attrelid = 'classes.city'::regclass AND attnum > 0 ORDER BY attnum
----
[attname:name]
id
label
mayor
near

CREATE VIEW german AS SELECT id, label FROM classes.city
----
CREATE VIEW

SET languages = 'ru-RU, en'
----
SET

SELECT c.label, g.label, (SELECT count(*) FROM classes.city_label l WHERE l.id = c.id) FROM classes.city c JOIN german g USING (id) ORDER BY id
----
[label:text | label:text | count:int8]
NULL | Bern | 1
Lyons | Lion | 3
Осло | Oslo! | 3

SELECT id FROM classes.city WHERE label = 'Lyons' OR label = 'Lyon'
----
[id:text]
http://example.org/lyon

SET languages = 'de;en'
----
ERROR 22023: invalid value for parameter "languages": "de;en"
