\load
:s :int 1, "02"^^xsd:short ; :big 1, 99999999999999999999 ; :decimal 1, 2.50 ; :double 1, 2.5, "0.1"^^xsd:float, "NaN"^^xsd:double, "-INF"^^xsd:double ;
  :bool true, "0"^^xsd:boolean ; :date "2020-02-29"^^xsd:date, "2021-01-01+14:00"^^xsd:date, "-0043-03-15"^^xsd:date ;
  :local "2020-01-01T10:00:00.5"^^xsd:dateTime ; :zoned "2020-01-01T10:00:00"^^xsd:dateTime, "2020-01-01T10:00:00+02:00"^^xsd:dateTime ;
  :ill 1, "82.79e6"^^xsd:integer ; :mixed 1, "one", :one ; :digits "12", "2020"^^xsd:gYear ; :span "P1DT2H"^^xsd:duration .

SELECT * FROM sparql('SELECT ?v { :s :int ?v }') ORDER BY 1

SELECT * FROM sparql('SELECT ?v { :s :big ?v }') ORDER BY 1

SELECT * FROM sparql('SELECT ?v { :s :decimal ?v }') ORDER BY 1

SELECT * FROM sparql('SELECT ?v { :s :double ?v }') ORDER BY 1

SELECT * FROM sparql('SELECT ?v { :s :bool ?v }') ORDER BY 1

SELECT * FROM sparql('SELECT ?v { :s :date ?v }') ORDER BY 1

SELECT * FROM sparql('SELECT ?v { :s :local ?v }') ORDER BY 1

SELECT * FROM sparql('SELECT ?v { :s :zoned ?v }') ORDER BY 1

SELECT * FROM sparql('SELECT ?v { :s :ill ?v }') ORDER BY 1

SELECT * FROM sparql('SELECT ?v { :s :mixed ?v }') ORDER BY 1

SELECT * FROM sparql('SELECT ?v { :s :absent ?v }')

SELECT * FROM sparql('SELECT (COUNT(*) AS ?n) (AVG(?v) AS ?mean) (MAX(?v) > 1 AS ?over) { :s :int ?v }')

SELECT * FROM sparql('SELECT ?v { :s :double ?v }') WHERE v > 2 ORDER BY 1

SELECT * FROM sparql('SELECT ?v { :s :double ?v }') WHERE v = 0.1

SELECT * FROM sparql('SELECT ?v { :s :date ?v }') WHERE v = '2021-01-01'

SELECT * FROM sparql('SELECT ?v ?v2 ?v3 { :s :int ?v BIND(?v AS ?v2) BIND(?v AS ?v3) }') AS t(a smallint, b text, c numeric(4,2)) ORDER BY 1

SELECT * FROM sparql('SELECT ?v { :s :int ?v }') AS t(renamed) ORDER BY 1

SELECT * FROM sparql('SELECT ?v { :s :digits ?v }') AS t(n integer) WHERE n > 10 ORDER BY 1

SELECT * FROM sparql('SELECT ?v { :s :span ?v }') AS t(n interval)

SELECT * FROM sparql('SELECT ?v { :s :local ?v }') AS t(n timestamptz)

SELECT * FROM sparql('SELECT ?v { :s :big ?v }') AS t(n bigint) ORDER BY 1

SELECT * FROM sparql('SELECT ?v { :s :decimal ?v }') AS t(n integer) ORDER BY 1

SELECT * FROM sparql('SELECT ?v { :s :ill ?v }') AS t(n float8) WHERE n < 2 ORDER BY 1

SELECT * FROM sparql('SELECT ?v { :s :zoned ?v }') AS t(n timestamp) ORDER BY 1

SELECT * FROM sparql('SELECT ?v { :s :span ?v }') AS t(n varchar(3))

SELECT * FROM sparql('SELECT ?s { ?s :span ?v }') AS t(n boolean)

SELECT * FROM sparql('SELECT ?s ?v { ?s :span ?v }') AS t(n text)

-- A cached plan follows the data.
SELECT sparql_update('INSERT DATA { :s :int 0.5 }')

SELECT * FROM sparql('SELECT ?v { :s :int ?v }') ORDER BY 1

\compact

SELECT * FROM sparql('SELECT ?v { :s :int ?v }') ORDER BY 1

PREPARE p AS SELECT * FROM sparql('SELECT ?v { :s :int ?v }') ORDER BY 1

SELECT sparql_update('INSERT DATA { :s :int 3 }'); EXECUTE p

SELECT sparql_update('INSERT DATA { :s :int "many" }')

EXECUTE p
