\load
:x :v 10 . :y :v 20 .

-- Two transactions that check a sum and then change different parts of it cannot both commit.
CREATE VIEW v AS SELECT substr(k, 20) AS k, v FROM sparql('SELECT ?k ?v { ?k :v ?v }')
----
CREATE VIEW

BEGIN; SELECT sum(v) FROM v
----
BEGIN
[sum:numeric]
30
(T)

\session b
BEGIN; SAVEPOINT s; SELECT sum(v) FROM v
----
BEGIN
SAVEPOINT
[sum:numeric]
30
(T)

\session a
SELECT sparql_update('DELETE WHERE { :x :v ?v }; INSERT DATA { :x :v -20 }'); COMMIT
----
[sparql_update:int8]
2
COMMIT

\session b
SELECT sparql_update('DELETE WHERE { :y :v ?v }; INSERT DATA { :y :v -10 }')
----
ERROR 40001: could not serialize access: another transaction has committed since this one began reading
(E)

-- Going back to a savepoint does not forget what was read.
ROLLBACK TO s; SELECT sparql_update('DELETE WHERE { :y :v ?v }; INSERT DATA { :y :v -10 }')
----
ROLLBACK
ERROR 40001: could not serialize access: another transaction has committed since this one began reading
(E)

ROLLBACK; SELECT sum(v) FROM v
----
ROLLBACK
[sum:numeric]
0
