\load
:alice a :Person ; :name "Alice" ; :age 34 ; :knows :bob, :carol ; :born "1990-05-01"^^xsd:date .
:bob a :Person ; :name "Bob" ; :age 27 ; :knows :carol .
:carol a :Person ; :name "Carol"@en ; :age "041"^^xsd:integer .
:g { :dave a :Person ; :name "Dave" ; :age 58 . }

COPY (SELECT * FROM sparql('SELECT ?name ?born { ?who :name ?name OPTIONAL { ?who :born ?born } } ORDER BY ?who')) TO STDOUT
----
"Alice\t1990-05-01\n"
"Bob\t\\N\n"
"Carol\t\\N\n"
COPY 3

COPY (VALUES (E'a\tb\\c\nd', NULL), ('', 'e,"f"')) TO STDOUT (HEADER)
----
"column1\tcolumn2\n"
"a\\tb\\\\c\\nd\t\\N\n"
"\te,\"f\"\n"
COPY 2

COPY (VALUES (E'a\tb\\c\nd', NULL), ('', 'e,"f"')) TO STDOUT WITH CSV HEADER
----
"column1,column2\n"
"\"a\tb\\c\nd\",\n"
"\"\",\"e,\"\"f\"\"\"\n"
COPY 2

COPY (VALUES ('a;b', 'NULL', NULL, 'it''s \')) TO STDOUT (FORMAT csv, DELIMITER ';', NULL 'NULL', QUOTE '''', ESCAPE '\')
----
"'a;b';'NULL';NULL;'it\\'s \\\\'\n"
COPY 1

COPY (SELECT 1 AS a, 2 AS b, NULL AS c) TO STDOUT (FORMAT csv, FORCE_QUOTE (b, c))
----
"1,\"2\",\n"
COPY 1

COPY (SELECT '\.') TO STDOUT (FORMAT csv)
----
"\"\\.\"\n"
COPY 1

COPY (SELECT * FROM sparql('SELECT ?name ?age ?x { :bob :name ?name ; :age ?age }')) TO STDOUT (FORMAT binary)
----
"PGCOPY\n\xff\r\n\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x03\x00\x00\x00\x03Bob\x00\x00\x00\b\x00\x00\x00\x00\x00\x00\x00\x1b\xff\xff\xff\xff"
"\xff\xff"
COPY 1

COPY (SELECT 1 WHERE false) TO STDOUT (FORMAT binary)
----
"PGCOPY\n\xff\r\n\x00\x00\x00\x00\x00\x00\x00\x00\x00\xff\xff"
COPY 0

COPY prefixes (prefix) TO STDOUT
----
"rdf\n"
"rdfs\n"
"xsd\n"
"owl\n"
"\n"
COPY 5

COPY nope TO STDOUT
----
ERROR 42P01: relation "nope" does not exist
at: nope TO STDOUT

COPY quads TO STDOUT (FORMAT turtle)
----
ERROR 22023: COPY format "turtle" not recognized
at: FORMAT turtle)

COPY quads TO STDOUT (QUOTE '"')
----
ERROR 0A000: COPY quote available only in CSV mode

COPY quads TO STDOUT (FORMAT binary, HEADER)
----
ERROR 0A000: cannot specify HEADER in BINARY mode

COPY quads TO STDOUT (DELIMITER 'ab')
----
ERROR 0A000: COPY delimiter must be a single one-byte character

COPY quads TO 'out.csv'
----
ERROR 42501: COPY cannot use the server's files or programs

COPY (SELECT 1 / (2 - n) FROM generate_series(2, 3) n) TO STDOUT
----
ERROR 22012: division by zero
