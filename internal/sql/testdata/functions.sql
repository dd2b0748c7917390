\load
:alice a :Person ; :name "Alice" ; :age 34 ; :knows :bob, :carol ; :born "1990-05-01"^^xsd:date .
:bob a :Person ; :name "Bob" ; :age 27 ; :knows :carol .
:carol a :Person ; :name "Carol"@en ; :age "041"^^xsd:integer .
:g { :dave a :Person ; :name "Dave" ; :age 58 . }

SELECT * FROM sparql($$ SELECT ?who ?name ?age ?born { ?who :name ?name ; :age ?age OPTIONAL { ?who :born ?born } } $$) ORDER BY age
----
[who:text | name:text | age:int8 | born:date]
http://example.org/bob | Bob | 27 | NULL
http://example.org/alice | Alice | 34 | 1990-05-01
http://example.org/carol | Carol | 41 | NULL

SELECT * FROM sparql($$ SELECT ?who { ?who :knows ?other } $$) ORDER BY 1
----
[who:text]
http://example.org/alice
http://example.org/alice
http://example.org/bob

SELECT * FROM sparql('ASK { :alice :knows :bob }')
----
[ask:bool]
t

SELECT * FROM sparql('ASK { :bob :knows :alice }')
----
[ask:bool]
f

SELECT count(*) FROM sparql('ASK { :bob :knows :alice }') WHERE NOT ask
----
[count:int8]
1

SELECT * FROM sparql('CONSTRUCT { ?b :knownBy ?a } { ?a :knows ?b }') ORDER BY 1, 3
----
[subject:text | predicate:text | object:text]
http://example.org/bob | http://example.org/knownBy | http://example.org/alice
http://example.org/carol | http://example.org/knownBy | http://example.org/alice
http://example.org/carol | http://example.org/knownBy | http://example.org/bob

SELECT * FROM sparql('DESCRIBE :bob') ORDER BY 2
----
[subject:text | predicate:text | object:text]
http://example.org/bob | http://example.org/age | 27
http://example.org/bob | http://example.org/knows | http://example.org/carol
http://example.org/bob | http://example.org/name | Bob
http://example.org/bob | http://www.w3.org/1999/02/22-rdf-syntax-ns#type | http://example.org/Person

SELECT object FROM sparql('CONSTRUCT WHERE { ?a :knows ?b }') WHERE subject = 'http://example.org/alice' ORDER BY 1
----
[object:text]
http://example.org/bob
http://example.org/carol

SELECT * FROM sparql_terms('SELECT * { :carol ?p ?o }') ORDER BY p
----
[p:text | o:text]
<http://example.org/age> | "041"^^<http://www.w3.org/2001/XMLSchema#integer>
<http://example.org/name> | "Carol"@en
<http://www.w3.org/1999/02/22-rdf-syntax-ns#type> | <http://example.org/Person>

SELECT * FROM sparql('SELECT ?name { ?who :name ?name ; :age ?age } ORDER BY DESC(?age)') LIMIT 2
----
[name:text]
Carol
Alice

SELECT name FROM sparql('SELECT ?name ?age { ?who :name ?name ; :age ?age } ORDER BY ?age LIMIT 2') WHERE age > 30
----
[name:text]
Alice

-- A variable's case is kept, and found without quotes.
SELECT fullname, "fullName" FROM sparql('SELECT ?fullName { :bob :name ?fullName }')
----
[fullName:text | fullName:text]
Bob | Bob

SELECT * FROM sparql('SELECT ?name { ?thePerson :name ?name }', thePerson => iri('http://example.org/bob'))
----
[name:text]
Bob

SELECT * FROM sparql('SELECT ?who { ?who :name ?name }', name => 'Alice')
----
[who:text]
http://example.org/alice

SELECT * FROM sparql('SELECT ?who { ?who :name ?name }', name => 'Carol')
----
[who:text]
SELECT 0

SELECT * FROM sparql('SELECT ?who { ?who :name ?name }', name => literal('Carol', lang => 'en'))
----
[who:text]
http://example.org/carol

SELECT * FROM sparql('SELECT ?who { ?who :age ?age }', age => 27)
----
[who:text]
http://example.org/bob

SELECT * FROM sparql('SELECT ?who { ?who :age ?age }', age => literal('041', datatype => 'http://www.w3.org/2001/XMLSchema#integer'))
----
[who:text]
http://example.org/carol

SELECT * FROM sparql('SELECT ?who { ?who :age ?age }', age => literal('041', datatype => iri('http://www.w3.org/2001/XMLSchema#integer')))
----
[who:text]
http://example.org/carol

SELECT * FROM sparql('SELECT ?who { ?who :age ?age FILTER(?age > ?min) }', min => 30.5) ORDER BY 1
----
[who:text]
http://example.org/alice
http://example.org/carol

-- An argument is a term, never text that is pasted in.
SELECT * FROM sparql('SELECT ?name { ?who :name ?name }', who => iri('x> ?p ?o } #'))
----
[name:text]
SELECT 0

SELECT * FROM sparql('SELECT ?name { ?who :name ?name }', who => iri('"Alice"'))
----
[name:text]
SELECT 0

SELECT * FROM sparql('SELECT ?name { ?who :name ?name }', who => iri(NULL))
----
[name:text]
SELECT 0

SELECT * FROM sparql_terms('SELECT ?a ?b ?c ?d ?e ?f {}', a => true, b => 1.50, c => 2.5::float8, d => date '2020-02-29',
    e => timestamp '2020-02-29 01:02:03.5', f => timestamptz '2020-02-29 01:02:03+01')
----
[a:text | b:text | c:text | d:text | e:text | f:text]
"true"^^<http://www.w3.org/2001/XMLSchema#boolean> | "1.50"^^<http://www.w3.org/2001/XMLSchema#decimal> | "2.5E0"^^<http://www.w3.org/2001/XMLSchema#double> | "2020-02-29"^^<http://www.w3.org/2001/XMLSchema#date> | "2020-02-29T01:02:03.5"^^<http://www.w3.org/2001/XMLSchema#dateTime> | "2020-02-29T00:02:03Z"^^<http://www.w3.org/2001/XMLSchema#dateTime>

SELECT * FROM sparql_terms('SELECT ?a ?b ?c ?d {}', a => time '01:02:03', b => interval '1 month 2 days 3.5 s', c => '\x01ab'::bytea, d => literal('7', datatype => 'xsd:byte'))
----
[a:text | b:text | c:text | d:text]
"01:02:03"^^<http://www.w3.org/2001/XMLSchema#time> | "P1M2DT3.5S"^^<http://www.w3.org/2001/XMLSchema#duration> | "01AB"^^<http://www.w3.org/2001/XMLSchema#hexBinary> | "7"^^<http://www.w3.org/2001/XMLSchema#byte>

SELECT * FROM sparql('SELECT ?a ?b ?c {}', a => 1, b => 'x', c => date '2020-02-29')
----
[a:int8 | b:text | c:date]
1 | x | 2020-02-29

SELECT p.name, f.friend FROM sparql('SELECT ?who ?name { ?who :name ?name }') p
LEFT JOIN LATERAL sparql('SELECT ?friend { ?who :knows/:name ?friend }', who => iri(p.who)) f ON true ORDER BY 1, 2
----
[name:text | friend:text]
Alice | Bob
Alice | Carol
Bob | Carol
Carol | NULL

SELECT t.name, s.who FROM sparql_terms('SELECT ?name { [] :name ?name }') t, sparql('SELECT ?who { ?who :name ?name }', name => t.name::term) s ORDER BY 1
----
[name:text | who:text]
"Alice" | http://example.org/alice
"Bob" | http://example.org/bob
"Carol"@en | http://example.org/carol

SELECT q.n, t.x FROM (VALUES (1, 'SELECT (1 AS ?x) {}'), (2, 'SELECT ?x { :bob :age ?x }'), (3, NULL)) q(n, text), sparql(q.text) AS t(x int) ORDER BY 1
----
[n:int4 | x:int4]
1 | 1
2 | 27

SELECT * FROM (VALUES ('ASK {}')) q(text), sparql(q.text)
----
ERROR 42601: sparql() needs a column list when its query is not a constant
The columns must be known before the query's text is.
at: q.text)

SELECT * FROM sparql('SELECT ?name { ?who :name ?name }', person => 'x')
----
ERROR 42703: argument "person" binds nothing: the SPARQL text has no variable ?person
at: person => 'x')

SELECT * FROM sparql('SELECT ?name { ?who :name ?name }', 'x')
----
ERROR 42883: argument 2 of sparql() needs the name of a variable
at: 'x')

SELECT * FROM sparql('SELECT ?a {}', a => ARRAY[1])
----
ERROR 42804: a value of type integer[] cannot be bound to ?a
at: ARRAY[1])

SELECT * FROM sparql('SELECT ?a {}', a => 'infinity'::date)
----
ERROR 22023: the date "infinity" has no counterpart in RDF

SELECT literal('a', lang => 'not a tag')
----
ERROR 22023: "not a tag" is not a language tag

SELECT sparql('ASK {}')
----
ERROR 0A000: sparql() returns a table, so it belongs in FROM
at: sparql('ASK {}')

SELECT 'é', * FROM sparql($$
  SELECT ?s { ?s :name "é"
  FILTER(?s ?p) } $$)
----
ERROR 42601: syntax error in SPARQL: line 3, column 13: expected ")", found "?p"
at: ?p) } $$)

SELECT * FROM sparql('SELECT ?s { ?s :name ''a'' ; nope:x ?o }')
----
ERROR 42601: syntax error in SPARQL: line 1, column 28: the prefix "nope:" is not declared
at: nope:x ?o }')

SELECT * FROM sparql('INSERT DATA { :a :b :c }')
----
ERROR 42601: sparql() runs queries, and this is an update
at: sparql('INSERT DATA { :a

SELECT * FROM sparql('SELECT (:nope(1) AS ?x) {}')
----
ERROR 42883: there is no function <http://example.org/nope> that takes 1 argument(s)
at: sparql('SELECT (:nope(1)

SELECT * FROM sparql('SELECT * { SERVICE <http://example.org/sparql> { ?s ?p ?o } }')
----
ERROR 42501: SERVICE <http://example.org/sparql> is not allowed

SELECT count(*) FROM sparql('SELECT ?who { ?who a :Person }')
----
[count:int8]
3

SET union_default_graph = on
----
SET

SELECT count(*) FROM sparql('SELECT ?who { ?who a :Person }')
----
[count:int8]
4

SELECT graph, count(*) FROM quads GROUP BY 1 ORDER BY 1
----
[graph:text | count:int8]
http://example.org/g | 3
NULL | 13

SELECT * FROM quads WHERE subject = 'http://example.org/carol' ORDER BY predicate
----
[graph:text | subject:text | predicate:text | object:text | kind:text | datatype:text | language:text]
NULL | http://example.org/carol | http://example.org/age | 041 | literal | http://www.w3.org/2001/XMLSchema#integer | NULL
NULL | http://example.org/carol | http://example.org/name | Carol | literal | http://www.w3.org/1999/02/22-rdf-syntax-ns#langString | en
NULL | http://example.org/carol | http://www.w3.org/1999/02/22-rdf-syntax-ns#type | http://example.org/Person | iri | NULL | NULL

SELECT subject FROM quads WHERE object = 'Carol' AND language = 'en'
----
[subject:text]
http://example.org/carol

SELECT kind, count(*) FROM quads WHERE graph IS NULL AND datatype IS NULL GROUP BY 1
----
[kind:text | count:int8]
iri | 6

SELECT object FROM quads WHERE graph = 'http://example.org/g' AND kind = 'literal' ORDER BY 1
----
[object:text]
58
Dave

SELECT * FROM prefixes ORDER BY 1
----
[prefix:text | iri:text]
 | http://example.org/
owl | http://www.w3.org/2002/07/owl#
rdf | http://www.w3.org/1999/02/22-rdf-syntax-ns#
rdfs | http://www.w3.org/2000/01/rdf-schema#
xsd | http://www.w3.org/2001/XMLSchema#

SELECT a_variable_whose_name_is_longer_than_any_identifier_can_be_in_the_dialect
FROM sparql('SELECT ?a_variable_whose_name_is_longer_than_any_identifier_can_be_in_the_dialect {}',
  a_variable_whose_name_is_longer_than_any_identifier_can_be_in_the_dialect => 1)
----
[a_variable_whose_name_is_longer_than_any_identifier_can_be_in_t:int8]
1

SELECT * FROM quads WHERE subject = iri('http://example.org/alice')
----
ERROR 42883: operator does not exist: text = term
iri() and literal() build arguments for sparql(). A column holds an IRI as plain text.
at: = iri('http://example.or

SELECT * FROM person
----
ERROR 42P01: relation "person" does not exist
Schema classes has a table of this name, but is not on the search path.
at: person

SELECT ?name { [] foaf:name ?name };
----
ERROR 42601: syntax error at or near "{"
The statement is SPARQL, and SQL is expected.
at: { [] foaf:name ?name };
