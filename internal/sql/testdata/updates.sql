\load
:alice a :Person ; :name "Alice" ; :age 34 ; :knows :bob, :carol ; :born "1990-05-01"^^xsd:date .
:bob a :Person ; :name "Bob" ; :age 27 ; :knows :carol .
:carol a :Person ; :name "Carol"@en ; :age "041"^^xsd:integer .
:g { :dave a :Person ; :name "Dave" ; :age 58 . }

SELECT sparql_update('INSERT DATA { :erin :name "Erin" . :bob :name "Bob" }')
----
[sparql_update:int8]
1

SELECT * FROM sparql_update('DELETE { ?who :age ?old } INSERT { ?who :age ?new } WHERE { ?who :age ?old }', who => iri('http://example.org/bob'), new => 28)
----
[sparql_update:int8]
2

SELECT * FROM sparql('SELECT ?age { :bob :age ?age }')
----
[age:int8]
28

-- The query reads the data as it was before the statement.
SELECT sum(sparql_update('INSERT { ?who :name ?new } WHERE {}', who => iri(who), new => name || '!')) FROM sparql('SELECT * { ?who :name ?name }')
----
[sum:numeric]
4

SELECT count(*) FROM quads WHERE predicate = 'http://example.org/name'
----
[count:int8]
9

-- A statement that fails changes nothing.
SELECT sparql_update('INSERT { :x :n ?n } WHERE {}', n => 10 / (3 - n)) FROM generate_series(1, 5) n
----
ERROR 22012: division by zero

SELECT sparql_update('INSERT DATA { :x :n 1 }'); SELECT 1 / 0
----
[sparql_update:int8]
1
ERROR 22012: division by zero

SELECT * FROM sparql('ASK { :x :n ?n }')
----
[ask:bool]
f

SELECT sparql_update('DELETE WHERE { ?who ?p ?o }', who => iri(NULL))
----
ERROR 22004: argument "who" of sparql_update() is NULL

SELECT sparql_update('INSERT { ?who :n 1 } WHERE {}', who => iri('not an IRI'))
----
ERROR 22023: the IRI "not an IRI" holds the forbidden character ' '

SELECT sparql_update('INSERT DATA { :x :n ?n }')
----
ERROR 42601: syntax error in SPARQL: line 1, column 21: INSERT DATA cannot have variables
at: ?n }')

SELECT sparql_update('INSERT DATA { :x :n ?newValue, 2 }; DELETE DATA { :x :n ?newValue, 2 }', newValue => 1)
----
[sparql_update:int8]
4

SELECT sparql_update('DROP GRAPH :nope')
----
ERROR 42704: the graph <http://example.org/nope> does not exist

SELECT sparql_update('LOAD <file:///data.ttl>')
----
ERROR 42501: LOAD <file:///data.ttl>: not allowed

SELECT sparql_update(text) FROM (VALUES ('INSERT DATA { :x :n 1 }'), ('DELETE DATA { :x :n 1 }'), (NULL)) v(text)
----
[sparql_update:int8]
1
1
NULL

INSERT INTO quads VALUES (1)
----
ERROR 0A000: INSERT on "quads", which is built in or derived from the data, is not supported
at: quads VALUES (1)

COPY quads FROM STDIN (FORMAT turtle)
\data
@prefix ex: <http://example.com/> . ex:a ex:p 1, 2 .
----
COPY 2

COPY quads FROM STDIN (GRAPH 'http://example.com/g', BASE 'http://example.com/')
\data
@prefix ex: <http://other.example/> . <b> <p> 3 .
----
COPY 1

SELECT * FROM sparql('SELECT ?s ?v { { ?s ex:p ?v } UNION { GRAPH ex:g { ?s ex:p ?v } } }') ORDER BY v
----
[s:text | v:int8]
http://example.com/a | 1
http://example.com/a | 2
http://example.com/b | 3

COPY quads FROM STDIN (FORMAT ntriples)
\data
<http://example.com/c> <http://example.com/p> "4" .
<http://example.com/c> oops .
----
ERROR 22P04: the input: line 2, column 24: expected a predicate: an IRI in <>, found `oops`

SELECT * FROM sparql('ASK { ex:c ?p ?o }')
----
[ask:bool]
f

COPY quads FROM STDIN (FORMAT ntriples, LENIENT)
\data
<http://example.com/c> <http://example.com/p> "4" .
<http://example.com/c> oops .
----
WARNING 01000: the input: line 2, column 24: expected a predicate: an IRI in <>, found `oops` (skipped)
WARNING 01000: skipped 1 statements and repaired 0
COPY 1

COPY quads FROM STDIN (FORMAT csv)
----
ERROR 22023: unknown RDF format "csv"; the formats are ntriples, nquads, turtle, trig, rdfxml, jsonld, hdt

COPY quads FROM STDIN (DELIMITER ',')
----
ERROR 42601: option "delimiter" not recognized
at: DELIMITER ',')

COPY prefixes FROM STDIN
----
ERROR 42809: cannot copy to "prefixes"
at: prefixes FROM STDIN

COPY quads FROM 'data.ttl'
----
ERROR 42501: COPY cannot use the server's files or programs

\session reader
SELECT sparql_update('CLEAR ALL')
----
ERROR 42501: permission denied for sparql_update(): user "reader" is read-only

COPY quads FROM STDIN
----
ERROR 42501: permission denied for COPY FROM: user "reader" is read-only

CREATE VIEW v AS SELECT 1
----
ERROR 42501: permission denied for CREATE VIEW: user "reader" is read-only

BEGIN READ WRITE; SELECT * FROM sparql_update('CLEAR ALL')
----
BEGIN
ERROR 42501: permission denied for sparql_update(): user "reader" is read-only
(E)

ROLLBACK; SET ROLE a
----
ROLLBACK
ERROR 42501: permission denied to set role "a"

SELECT * FROM sparql('ASK { ex:c ?p ?o }')
----
[ask:bool]
t
