\load
:alice a :Person ; :name "Alice" ; :age 34 ; :knows :bob, :carol ; :born "1990-05-01"^^xsd:date .
:bob a :Person ; :name "Bob" ; :age 27 ; :knows :carol .
:carol a :Person ; :name "Carol"@en ; :age "041"^^xsd:integer .
:g { :dave a :Person ; :name "Dave" ; :age 58 . }

SELECT * FROM sparql($$ SELECT ?who ?name ?age ?born { ?who :name ?name ; :age ?age OPTIONAL { ?who :born ?born } } $$) ORDER BY age

SELECT * FROM sparql($$ SELECT ?who { ?who :knows ?other } $$) ORDER BY 1

SELECT * FROM sparql('ASK { :alice :knows :bob }')

SELECT * FROM sparql('ASK { :bob :knows :alice }')

SELECT count(*) FROM sparql('ASK { :bob :knows :alice }') WHERE NOT ask

SELECT * FROM sparql('CONSTRUCT { ?b :knownBy ?a } { ?a :knows ?b }') ORDER BY 1, 3

SELECT * FROM sparql('DESCRIBE :bob') ORDER BY 2

SELECT object FROM sparql('CONSTRUCT WHERE { ?a :knows ?b }') WHERE subject = 'http://example.org/alice' ORDER BY 1

SELECT * FROM sparql_terms('SELECT * { :carol ?p ?o }') ORDER BY p

SELECT * FROM sparql('SELECT ?name { ?who :name ?name ; :age ?age } ORDER BY DESC(?age)') LIMIT 2

SELECT name FROM sparql('SELECT ?name ?age { ?who :name ?name ; :age ?age } ORDER BY ?age LIMIT 2') WHERE age > 30

-- A variable's case is kept, and found without quotes.
SELECT fullname, "fullName" FROM sparql('SELECT ?fullName { :bob :name ?fullName }')

SELECT * FROM sparql('SELECT ?name { ?thePerson :name ?name }', thePerson => iri('http://example.org/bob'))

SELECT * FROM sparql('SELECT ?who { ?who :name ?name }', name => 'Alice')

SELECT * FROM sparql('SELECT ?who { ?who :name ?name }', name => 'Carol')

SELECT * FROM sparql('SELECT ?who { ?who :name ?name }', name => literal('Carol', lang => 'en'))

SELECT * FROM sparql('SELECT ?who { ?who :age ?age }', age => 27)

SELECT * FROM sparql('SELECT ?who { ?who :age ?age }', age => literal('041', datatype => 'http://www.w3.org/2001/XMLSchema#integer'))

SELECT * FROM sparql('SELECT ?who { ?who :age ?age }', age => literal('041', datatype => iri('http://www.w3.org/2001/XMLSchema#integer')))

SELECT * FROM sparql('SELECT ?who { ?who :age ?age FILTER(?age > ?min) }', min => 30.5) ORDER BY 1

-- An argument is a term, never text that is pasted in.
SELECT * FROM sparql('SELECT ?name { ?who :name ?name }', who => iri('x> ?p ?o } #'))

SELECT * FROM sparql('SELECT ?name { ?who :name ?name }', who => iri('"Alice"'))

SELECT * FROM sparql('SELECT ?name { ?who :name ?name }', who => iri(NULL))

SELECT * FROM sparql_terms('SELECT ?a ?b ?c ?d ?e ?f {}', a => true, b => 1.50, c => 2.5::float8, d => date '2020-02-29',
    e => timestamp '2020-02-29 01:02:03.5', f => timestamptz '2020-02-29 01:02:03+01')

SELECT * FROM sparql_terms('SELECT ?a ?b ?c ?d {}', a => time '01:02:03', b => interval '1 month 2 days 3.5 s', c => '\x01ab'::bytea, d => literal('7', datatype => 'xsd:byte'))

SELECT * FROM sparql('SELECT ?a ?b ?c {}', a => 1, b => 'x', c => date '2020-02-29')

SELECT p.name, f.friend FROM sparql('SELECT ?who ?name { ?who :name ?name }') p
LEFT JOIN LATERAL sparql('SELECT ?friend { ?who :knows/:name ?friend }', who => iri(p.who)) f ON true ORDER BY 1, 2

SELECT t.name, s.who FROM sparql_terms('SELECT ?name { [] :name ?name }') t, sparql('SELECT ?who { ?who :name ?name }', name => t.name::term) s ORDER BY 1

SELECT q.n, t.x FROM (VALUES (1, 'SELECT (1 AS ?x) {}'), (2, 'SELECT ?x { :bob :age ?x }'), (3, NULL)) q(n, text), sparql(q.text) AS t(x int) ORDER BY 1

SELECT * FROM (VALUES ('ASK {}')) q(text), sparql(q.text)

SELECT * FROM sparql('SELECT ?name { ?who :name ?name }', person => 'x')

SELECT * FROM sparql('SELECT ?name { ?who :name ?name }', 'x')

SELECT * FROM sparql('SELECT ?a {}', a => ARRAY[1])

SELECT * FROM sparql('SELECT ?a {}', a => 'infinity'::date)

SELECT literal('a', lang => 'not a tag')

SELECT sparql('ASK {}')

SELECT 'é', * FROM sparql($$
  SELECT ?s { ?s :name "é"
  FILTER(?s ?p) } $$)

SELECT * FROM sparql('SELECT ?s { ?s :name ''a'' ; nope:x ?o }')

SELECT * FROM sparql('INSERT DATA { :a :b :c }')

SELECT * FROM sparql('SELECT (:nope(1) AS ?x) {}')

SELECT * FROM sparql('SELECT * { SERVICE <http://example.org/sparql> { ?s ?p ?o } }')

SELECT count(*) FROM sparql('SELECT ?who { ?who a :Person }')

SET union_default_graph = on

SELECT count(*) FROM sparql('SELECT ?who { ?who a :Person }')

SELECT graph, count(*) FROM quads GROUP BY 1 ORDER BY 1

SELECT * FROM quads WHERE subject = 'http://example.org/carol' ORDER BY predicate

SELECT subject FROM quads WHERE object = 'Carol' AND language = 'en'

SELECT kind, count(*) FROM quads WHERE graph IS NULL AND datatype IS NULL GROUP BY 1

SELECT object FROM quads WHERE graph = 'http://example.org/g' AND kind = 'literal' ORDER BY 1

SELECT * FROM prefixes ORDER BY 1
