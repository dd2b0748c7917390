\load
:job :due "2001-04-01"^^xsd:date ; :id "77" .

SELECT count(*) FROM sparql('SELECT ?j { ?j :due ?d FILTER(?d < NOW()) }')
----
WARNING 01000: an xsd:date cannot be compared with an xsd:dateTime, so the comparison never holds for them; cast one side to the type of the other, as in xsd:date(?x) or xsd:dateTime(?x)
[count:int8]
0

SELECT count(*) FROM sparql('SELECT ?j { ?j :due ?d FILTER(?d < NOW()) }'); SELECT 1 AS quiet
----
WARNING 01000: an xsd:date cannot be compared with an xsd:dateTime, so the comparison never holds for them; cast one side to the type of the other, as in xsd:date(?x) or xsd:dateTime(?x)
[count:int8]
0
[quiet:int4]
1

SELECT count(*) AS once FROM generate_series(1, 3) n, LATERAL sparql('SELECT ?j { ?j :id ?i FILTER(?i > ?n) }', n => n)
----
WARNING 01000: an xsd:string cannot be compared with an xsd:integer, so the comparison never holds for them; cast one side to the type of the other, as in xsd:decimal(?x)
[once:int8]
0

SELECT sparql_update('DELETE { ?j :id ?i } WHERE { ?j :id ?i FILTER REGEX(?i, "7{2,1}") }')
----
WARNING 01000: the regular expression "7{2,1}" is malformed (the bounds in {} are reversed), so it matches nothing; correct it, or match plain text with the flag "q"
[sparql_update:int8]
0
SELECT 1

BEGIN; DECLARE c CURSOR FOR SELECT * FROM sparql('SELECT ?j { ?j :due ?d FILTER(?d < NOW()) }')
----
BEGIN
DECLARE CURSOR
(T)

FETCH ALL FROM c
----
WARNING 01000: an xsd:date cannot be compared with an xsd:dateTime, so the comparison never holds for them; cast one side to the type of the other, as in xsd:date(?x) or xsd:dateTime(?x)
[j:text]
FETCH 0
(T)

COMMIT
----
COMMIT

SET client_min_messages = error; SELECT count(*) FROM sparql('SELECT ?j { ?j :due ?d FILTER(?d < NOW()) }')
----
SET
[count:int8]
0
