\load
:x :v 10 . :y :v 20 .

-- No transaction overwrites what another has not committed: it waits.
CREATE VIEW v AS SELECT substr(k, 20) AS k, v FROM sparql('SELECT ?k ?v { ?k :v ?v }')
----
CREATE VIEW

BEGIN; SELECT sparql_update('DELETE WHERE { :x :v ?v }; INSERT DATA { :x :v 11 }')
----
BEGIN
[sparql_update:int8]
2
(T)

\session b
BEGIN; SET lock_timeout = 5; SELECT sparql_update('DELETE WHERE { :x :v ?v }; INSERT DATA { :x :v 12 }')
----
BEGIN
SET
ERROR 55P03: canceling statement due to lock timeout
(E)

\session a
SELECT sparql_update('DELETE WHERE { :y :v ?v }; INSERT DATA { :y :v 21 }'); COMMIT; TABLE v ORDER BY k
----
[sparql_update:int8]
2
COMMIT
[k:text | v:int8]
x | 11
y | 21
