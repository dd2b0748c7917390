\load
:alice a :Person ; :name "Alice" ; :age 34 ; :knows :bob, :carol ; :born "1990-05-01"^^xsd:date .
:bob a :Person ; :name "Bob" ; :age 27 ; :knows :carol .
:carol a :Person ; :name "Carol"@en ; :age "041"^^xsd:integer .
:g { :dave a :Person ; :name "Dave" ; :age 58 . }

SELECT sparql_update('INSERT DATA { :erin :name "Erin" . :bob :name "Bob" }')

SELECT * FROM sparql_update('DELETE { ?who :age ?old } INSERT { ?who :age ?new } WHERE { ?who :age ?old }', who => iri('http://example.org/bob'), new => 28)

SELECT * FROM sparql('SELECT ?age { :bob :age ?age }')

-- The query reads the data as it was before the statement.
SELECT sum(sparql_update('INSERT { ?who :name ?new } WHERE {}', who => iri(who), new => name || '!')) FROM sparql('SELECT * { ?who :name ?name }')

SELECT count(*) FROM quads WHERE predicate = 'http://example.org/name'

-- A statement that fails changes nothing.
SELECT sparql_update('INSERT { :x :n ?n } WHERE {}', n => 10 / (3 - n)) FROM generate_series(1, 5) n

SELECT sparql_update('INSERT DATA { :x :n 1 }'); SELECT 1 / 0

SELECT * FROM sparql('ASK { :x :n ?n }')

SELECT sparql_update('DELETE WHERE { ?who ?p ?o }', who => iri(NULL))

SELECT sparql_update('INSERT { ?who :n 1 } WHERE {}', who => iri('not an IRI'))

SELECT sparql_update('INSERT DATA { :x :n ?n }')

SELECT sparql_update('DROP GRAPH :nope')

SELECT sparql_update('LOAD <file:///data.ttl>')

SELECT sparql_update(text) FROM (VALUES ('INSERT DATA { :x :n 1 }'), ('DELETE DATA { :x :n 1 }'), (NULL)) v(text)

INSERT INTO quads VALUES (1)

COPY quads FROM STDIN (FORMAT turtle)
\data
@prefix ex: <http://example.com/> . ex:a ex:p 1, 2 .

COPY quads FROM STDIN (GRAPH 'http://example.com/g', BASE 'http://example.com/')
\data
@prefix ex: <http://other.example/> . <b> <p> 3 .

SELECT * FROM sparql('SELECT ?s ?v { { ?s ex:p ?v } UNION { GRAPH ex:g { ?s ex:p ?v } } }') ORDER BY v

COPY quads FROM STDIN (FORMAT ntriples)
\data
<http://example.com/c> <http://example.com/p> "4" .
<http://example.com/c> oops .

SELECT * FROM sparql('ASK { ex:c ?p ?o }')

COPY quads FROM STDIN (FORMAT ntriples, LENIENT)
\data
<http://example.com/c> <http://example.com/p> "4" .
<http://example.com/c> oops .

COPY quads FROM STDIN (FORMAT csv)

COPY quads FROM STDIN (DELIMITER ',')

COPY prefixes FROM STDIN

COPY quads FROM 'data.ttl'

\session reader
SELECT sparql_update('CLEAR ALL')

COPY quads FROM STDIN

CREATE VIEW v AS SELECT 1

BEGIN READ WRITE; SELECT * FROM sparql_update('CLEAR ALL')

ROLLBACK; SET ROLE a

SELECT * FROM sparql('ASK { ex:c ?p ?o }')
