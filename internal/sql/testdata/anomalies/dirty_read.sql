\load
:x :v 10 . :y :v 20 .

-- Nobody sees a write that is undone, or one that is overwritten before its commit.
CREATE VIEW v AS SELECT substr(k, 20) AS k, v FROM sparql('SELECT ?k ?v { ?k :v ?v }')

BEGIN; SELECT sparql_update('DELETE WHERE { :x :v ?v }; INSERT DATA { :x :v 11 }')

\session b
TABLE v ORDER BY k

\session a
SELECT sparql_update('DELETE WHERE { :x :v ?v }; INSERT DATA { :x :v 12 }'); COMMIT

\session b
TABLE v ORDER BY k
