\load
:alice a :Person ; :name "Alice" ; :age 34 ; :knows :bob, :carol ; :born "1990-05-01"^^xsd:date .
:bob a :Person ; :name "Bob" ; :age 27 ; :knows :carol .
:carol a :Person ; :name "Carol"@en ; :age "041"^^xsd:integer .
:g { :dave a :Person ; :name "Dave" ; :age 58 . }

COPY (SELECT * FROM sparql('SELECT ?name ?born { ?who :name ?name OPTIONAL { ?who :born ?born } } ORDER BY ?who')) TO STDOUT

COPY (VALUES (E'a\tb\\c\nd', NULL), ('', 'e,"f"')) TO STDOUT (HEADER)

COPY (VALUES (E'a\tb\\c\nd', NULL), ('', 'e,"f"')) TO STDOUT WITH CSV HEADER

COPY (VALUES ('a;b', 'NULL', NULL, 'it''s \')) TO STDOUT (FORMAT csv, DELIMITER ';', NULL 'NULL', QUOTE '''', ESCAPE '\')

COPY (SELECT 1 AS a, 2 AS b, NULL AS c) TO STDOUT (FORMAT csv, FORCE_QUOTE (b, c))

COPY (SELECT '\.') TO STDOUT (FORMAT csv)

COPY (SELECT * FROM sparql('SELECT ?name ?age ?x { :bob :name ?name ; :age ?age }')) TO STDOUT (FORMAT binary)

COPY (SELECT 1 WHERE false) TO STDOUT (FORMAT binary)

COPY prefixes (prefix) TO STDOUT

COPY nope TO STDOUT

COPY quads TO STDOUT (FORMAT turtle)

COPY quads TO STDOUT (QUOTE '"')

COPY quads TO STDOUT (FORMAT binary, HEADER)

COPY quads TO STDOUT (DELIMITER 'ab')

COPY quads TO 'out.csv'

COPY (SELECT 1 / (2 - n) FROM generate_series(2, 3) n) TO STDOUT
