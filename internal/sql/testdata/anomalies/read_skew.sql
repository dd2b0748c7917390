\load
:x :v 10 . :y :v 20 .

-- A transaction reads one snapshot, whatever level it asks for.
CREATE VIEW v AS SELECT substr(k, 20) AS k, v FROM sparql('SELECT ?k ?v { ?k :v ?v }')
----
CREATE VIEW

BEGIN ISOLATION LEVEL READ COMMITTED; SELECT v FROM v WHERE k = 'x'
----
BEGIN
[v:int8]
10
(T)

\session b
SELECT sparql_update('DELETE WHERE { :x :v ?v }; INSERT DATA { :x :v 15 }'); SELECT sparql_update('DELETE WHERE { :y :v ?v }; INSERT DATA { :y :v 15 }')
----
[sparql_update:int8]
2
[sparql_update:int8]
2

\compact

\session a
TABLE v ORDER BY k; COMMIT; TABLE v ORDER BY k
----
[k:text | v:int8]
x | 10
y | 20
COMMIT
[k:text | v:int8]
x | 15
y | 15
