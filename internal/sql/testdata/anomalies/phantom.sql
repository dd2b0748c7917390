\load
:x :v 10 . :y :v 20 .

-- No row appears between two readings. The snapshot is that of the first query, not of BEGIN.
CREATE VIEW v AS SELECT substr(k, 20) AS k, v FROM sparql('SELECT ?k ?v { ?k :v ?v }')
----
CREATE VIEW

BEGIN
----
BEGIN
(T)

\session b
SELECT sparql_update('DELETE WHERE { :z :v ?v }; INSERT DATA { :z :v 30 }')
----
[sparql_update:int8]
1

\session a
SELECT count(*) FROM v WHERE v > 15
----
[count:int8]
2
(T)

\session b
SELECT sparql_update('DELETE WHERE { :w :v ?v }; INSERT DATA { :w :v 40 }')
----
[sparql_update:int8]
1

\session a
SELECT count(*) FROM v WHERE v > 15; COMMIT
----
[count:int8]
2
COMMIT
