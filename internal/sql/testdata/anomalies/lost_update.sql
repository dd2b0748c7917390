\load
:x :v 10 . :y :v 20 .

-- Of two transactions that read a value and write it back, the second fails.
CREATE VIEW v AS SELECT substr(k, 20) AS k, v FROM sparql('SELECT ?k ?v { ?k :v ?v }')

BEGIN; TABLE v ORDER BY k

\session b
BEGIN; TABLE v ORDER BY k

\session a
SELECT sparql_update('DELETE WHERE { :x :v ?v }; INSERT DATA { :x :v 11 }'); COMMIT

\session b
SELECT sparql_update('DELETE WHERE { :x :v ?v }; INSERT DATA { :x :v 11 }')

ROLLBACK; BEGIN; TABLE v ORDER BY k; SELECT sparql_update('DELETE WHERE { :x :v ?v }; INSERT DATA { :x :v 12 }'); COMMIT
