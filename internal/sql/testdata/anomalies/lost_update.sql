\load
:x :v 10 . :y :v 20 .

-- Of two transactions that read a value and write it back, the second fails.
CREATE VIEW v AS SELECT substr(k, 20) AS k, v FROM sparql('SELECT ?k ?v { ?k :v ?v }')
----
CREATE VIEW

BEGIN; TABLE v ORDER BY k
----
BEGIN
[k:text | v:int8]
x | 10
y | 20
(T)

\session b
BEGIN; TABLE v ORDER BY k
----
BEGIN
[k:text | v:int8]
x | 10
y | 20
(T)

\session a
SELECT sparql_update('DELETE WHERE { :x :v ?v }; INSERT DATA { :x :v 11 }'); COMMIT
----
[sparql_update:int8]
2
COMMIT

\session b
SELECT sparql_update('DELETE WHERE { :x :v ?v }; INSERT DATA { :x :v 11 }')
----
ERROR 40001: could not serialize access: another transaction has committed since this one began reading
(E)

ROLLBACK; BEGIN; TABLE v ORDER BY k; SELECT sparql_update('DELETE WHERE { :x :v ?v }; INSERT DATA { :x :v 12 }'); COMMIT
----
ROLLBACK
BEGIN
[k:text | v:int8]
x | 11
y | 20
[sparql_update:int8]
2
COMMIT
