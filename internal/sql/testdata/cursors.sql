\load
:alice a :Person ; :name "Alice" ; :age 34 ; :knows :bob, :carol ; :born "1990-05-01"^^xsd:date .
:bob a :Person ; :name "Bob" ; :age 27 ; :knows :carol .
:carol a :Person ; :name "Carol"@en ; :age "041"^^xsd:integer .
:g { :dave a :Person ; :name "Dave" ; :age 58 . }

DECLARE c CURSOR FOR SELECT 1
----
ERROR 25P01: DECLARE CURSOR can only be used in transaction blocks

BEGIN; DECLARE c CURSOR FOR SELECT * FROM generate_series(1, 9) n; FETCH c; FETCH 2 FROM c; MOVE 2 IN c; FETCH RELATIVE 2 c; FETCH ABSOLUTE 8 c
----
BEGIN
DECLARE CURSOR
[n:int4]
1
[n:int4]
2
3
MOVE 2
[n:int4]
7
[n:int4]
8
(T)

FETCH ALL c; FETCH c
----
[n:int4]
9
[n:int4]
FETCH 0
(T)

SAVEPOINT s; FETCH PRIOR c
----
SAVEPOINT
ERROR 55000: cursor can only scan forward
(E)

ROLLBACK TO s; DECLARE d CURSOR FOR SELECT 1; DECLARE d CURSOR FOR SELECT 2
----
ROLLBACK
DECLARE CURSOR
ERROR 42P03: cursor "d" already exists
(E)

ROLLBACK TO s; FETCH d
----
ROLLBACK
ERROR 34000: cursor "d" does not exist
(E)

ROLLBACK
----
ROLLBACK

BEGIN; DECLARE s SCROLL CURSOR FOR SELECT * FROM generate_series(1, 4) n; FETCH LAST s; FETCH BACKWARD 2 s; FETCH RELATIVE 0 s; FETCH 9 s
----
BEGIN
DECLARE CURSOR
[n:int4]
4
[n:int4]
3
2
[n:int4]
2
[n:int4]
3
4
(T)

FETCH PRIOR s; FETCH ABSOLUTE -3 s; FETCH BACKWARD ALL s; FETCH s; MOVE ALL s; MOVE BACKWARD ALL s; FETCH ABSOLUTE 9 s; CLOSE s; COMMIT
----
[n:int4]
4
[n:int4]
2
[n:int4]
1
[n:int4]
1
MOVE 3
MOVE 4
[n:int4]
FETCH 0
CLOSE CURSOR
COMMIT

-- A held cursor keeps its snapshot through commits and merges.
BEGIN; DECLARE h CURSOR WITH HOLD FOR SELECT * FROM sparql('SELECT ?age { [] :age ?age } ORDER BY ?age'); DECLARE c CURSOR FOR SELECT 1; FETCH h; COMMIT
----
BEGIN
DECLARE CURSOR
DECLARE CURSOR
[age:int8]
27
COMMIT

SELECT sparql_update('CLEAR ALL')
----
[sparql_update:int8]
16

\compact

SELECT name, is_holdable FROM pg_cursors
----
[name:text | is_holdable:bool]
h | t

BEGIN; FETCH h; ROLLBACK; FETCH ALL h; CLOSE ALL
----
BEGIN
[age:int8]
34
ROLLBACK
[age:int8]
41
CLOSE CURSOR ALL

BEGIN; DECLARE h CURSOR WITH HOLD FOR SELECT 1; ROLLBACK; FETCH h
----
BEGIN
DECLARE CURSOR
ROLLBACK
ERROR 34000: cursor "h" does not exist
