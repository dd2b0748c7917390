\load
:alice a :Person ; :name "Alice" ; :age 34 ; :knows :bob, :carol ; :born "1990-05-01"^^xsd:date .
:bob a :Person ; :name "Bob" ; :age 27 ; :knows :carol .
:carol a :Person ; :name "Carol"@en ; :age "041"^^xsd:integer .
:g { :dave a :Person ; :name "Dave" ; :age 58 . }

CREATE VIEW people AS SELECT * FROM sparql('SELECT ?who ?name ?age { ?who :name ?name ; :age ?age }')
----
CREATE VIEW

EXPLAIN SELECT name FROM people WHERE who = 'http://example.org/bob' AND age > 20 LIMIT 5
----
[QUERY PLAN:text]
Limit
  Count: 5
  ->  Function Scan on sparql
        Columns: name
        Pushed Conditions: (who = 'http://example.org/bob') AND (age > 20)
        Pushed Limit: 5
        Einsum ab,ac->b
          Pattern: ?who <http://example.org/name> ?name
          Pattern: ?who <http://example.org/age> ?age
          Filter: condition from SQL on ?who
          Filter: condition from SQL on ?age
          Label Order: a=?who, c=?age, b=?name

EXPLAIN SELECT count(*) FROM quads WHERE predicate IN ('http://example.org/name', 'http://example.org/age')
----
[QUERY PLAN:text]
Aggregate
  Aggregates: count(*)
  ->  Scan on quads
        Columns: none
        Pushed Conditions: (predicate = ANY '{http://example.org/name,http://example.org/age}')
        Duplicates: counted
        Union
          Einsum abc->
            Pattern: ?subject ?predicate ?object
            Filter: condition from SQL on ?predicate
            Label Order: b=?predicate, a=?subject, c=?object
          Graph ?graph
            Einsum abc->
              Pattern: ?subject ?predicate ?object
              Filter: condition from SQL on ?predicate
              Label Order: b=?predicate, a=?subject, c=?object

EXPLAIN SELECT born FROM classes.person WHERE name = 'Alice'
----
[QUERY PLAN:text]
Scan on person
  Columns: born
  Pushed Conditions: (name = 'Alice')
  Optional
    Einsum a,ab->a
      Pattern: ?id <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <http://example.org/Person>
      Pattern: ?id <http://example.org/name> ?name
      Filter: condition from SQL on ?name
      Label Order: a=?id, b=?name
    Einsum a->a
      Pattern: ?id <http://example.org/born> ?born
      Label Order: a=?born

SET enable_pushdown = off; EXPLAIN SELECT name FROM people WHERE age > 20; RESET ALL
----
SET
[QUERY PLAN:text]
Filter
  Condition: (people.age > 20)
  ->  Function Scan on sparql
        Columns: who, name, age
        Einsum ab,ac->abc
          Pattern: ?who <http://example.org/name> ?name
          Pattern: ?who <http://example.org/age> ?age
          Label Order: a=?who, b=?name, c=?age
RESET

EXPLAIN SELECT sparql_update('CLEAR ALL'); SELECT count(*) FROM people
----
[QUERY PLAN:text]
Project
  sparql_update: sparql_update('CLEAR ALL')
  ->  Result
[count:int8]
3

EXPLAIN (FORMAT yaml) SELECT 1
----
ERROR 0A000: EXPLAIN in format yaml is not supported
at: FORMAT yaml) SELECT 1

EXPLAIN (NOPE) SELECT 1
----
ERROR 42601: unrecognized EXPLAIN option "nope"
at: NOPE) SELECT 1
