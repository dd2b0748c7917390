\load
:alice a :Person ; :name "Alice" ; :age 34 ; :knows :bob, :carol ; :born "1990-05-01"^^xsd:date .
:bob a :Person ; :name "Bob" ; :age 27 ; :knows :carol .
:carol a :Person ; :name "Carol"@en ; :age "041"^^xsd:integer .
:g { :dave a :Person ; :name "Dave" ; :age 58 . }

DECLARE c CURSOR FOR SELECT 1

BEGIN; DECLARE c CURSOR FOR SELECT * FROM generate_series(1, 9) n; FETCH c; FETCH 2 FROM c; MOVE 2 IN c; FETCH RELATIVE 2 c; FETCH ABSOLUTE 8 c

FETCH ALL c; FETCH c

SAVEPOINT s; FETCH PRIOR c

ROLLBACK TO s; DECLARE d CURSOR FOR SELECT 1; DECLARE d CURSOR FOR SELECT 2

ROLLBACK TO s; FETCH d

ROLLBACK

BEGIN; DECLARE s SCROLL CURSOR FOR SELECT * FROM generate_series(1, 4) n; FETCH LAST s; FETCH BACKWARD 2 s; FETCH RELATIVE 0 s; FETCH 9 s

FETCH PRIOR s; FETCH ABSOLUTE -3 s; FETCH BACKWARD ALL s; FETCH s; MOVE ALL s; MOVE BACKWARD ALL s; FETCH ABSOLUTE 9 s; CLOSE s; COMMIT

-- A held cursor keeps its snapshot through commits and merges.
BEGIN; DECLARE h CURSOR WITH HOLD FOR SELECT * FROM sparql('SELECT ?age { [] :age ?age } ORDER BY ?age'); DECLARE c CURSOR FOR SELECT 1; FETCH h; COMMIT

SELECT sparql_update('CLEAR ALL')

\compact

SELECT name, is_holdable FROM pg_cursors

BEGIN; FETCH h; ROLLBACK; FETCH ALL h; CLOSE ALL

BEGIN; DECLARE h CURSOR WITH HOLD FOR SELECT 1; ROLLBACK; FETCH h
