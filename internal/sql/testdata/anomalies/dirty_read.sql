\load
:x :v 10 . :y :v 20 .

-- Nobody sees a write before its commit, nor one that is overwritten before it.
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
TABLE v ORDER BY k
----
[k:text | v:int8]
x | 10
y | 20

\session a
SELECT sparql_update('DELETE WHERE { :x :v ?v }; INSERT DATA { :x :v 12 }'); COMMIT
----
[sparql_update:int8]
2
COMMIT

\session b
TABLE v ORDER BY k
----
[k:text | v:int8]
x | 12
y | 20
