\load
:alice a :Person ; :name "Alice" ; :age 34 ; :knows :bob, :carol ; :born "1990-05-01"^^xsd:date .
:bob a :Person ; :name "Bob" ; :age 27 ; :knows :carol .
:carol a :Person ; :name "Carol"@en ; :age "041"^^xsd:integer .
:g { :dave a :Person ; :name "Dave" ; :age 58 . }

CREATE VIEW people AS SELECT * FROM sparql('SELECT ?who ?name ?age { ?who :name ?name ; :age ?age }')

EXPLAIN SELECT name FROM people WHERE who = 'http://example.org/bob' AND age > 20 LIMIT 5

EXPLAIN SELECT count(*) FROM quads WHERE predicate IN ('http://example.org/name', 'http://example.org/age')

EXPLAIN SELECT born FROM classes.person WHERE name = 'Alice'

SET enable_pushdown = off; EXPLAIN SELECT name FROM people WHERE age > 20; RESET ALL

EXPLAIN SELECT sparql_update('CLEAR ALL'); SELECT count(*) FROM people

EXPLAIN (FORMAT yaml) SELECT 1

EXPLAIN (NOPE) SELECT 1
