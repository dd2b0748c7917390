\load
:s :int 1, "02"^^xsd:short ; :big 1, 99999999999999999999 ; :decimal 1, 2.50 ; :double 1, 2.5, "0.1"^^xsd:float, "NaN"^^xsd:double, "-INF"^^xsd:double ;
  :bool true, "0"^^xsd:boolean ; :date "2020-02-29"^^xsd:date, "2021-01-01+14:00"^^xsd:date, "-0043-03-15"^^xsd:date ;
  :local "2020-01-01T10:00:00.5"^^xsd:dateTime ; :zoned "2020-01-01T10:00:00"^^xsd:dateTime, "2020-01-01T10:00:00+02:00"^^xsd:dateTime ;
  :ill 1, "82.79e6"^^xsd:integer ; :mixed 1, "one", :one ; :digits "12", "2020"^^xsd:gYear ; :span "P1DT2H"^^xsd:duration .

SELECT * FROM sparql('SELECT ?v { :s :int ?v }') ORDER BY 1
----
[v:int8]
1
2

SELECT * FROM sparql('SELECT ?v { :s :big ?v }') ORDER BY 1
----
[v:numeric]
1
99999999999999999999

SELECT * FROM sparql('SELECT ?v { :s :decimal ?v }') ORDER BY 1
----
[v:numeric]
1
2.50

SELECT * FROM sparql('SELECT ?v { :s :double ?v }') ORDER BY 1
----
[v:float8]
-Infinity
0.1
1
2.5
NaN

SELECT * FROM sparql('SELECT ?v { :s :bool ?v }') ORDER BY 1
----
[v:bool]
f
t

SELECT * FROM sparql('SELECT ?v { :s :date ?v }') ORDER BY 1
----
[v:date]
0044-03-15 BC
2020-02-29
2021-01-01

SELECT * FROM sparql('SELECT ?v { :s :local ?v }') ORDER BY 1
----
[v:timestamp]
2020-01-01 10:00:00.5

SELECT * FROM sparql('SELECT ?v { :s :zoned ?v }') ORDER BY 1
----
[v:timestamptz]
2020-01-01 08:00:00+00
2020-01-01 10:00:00+00

SELECT * FROM sparql('SELECT ?v { :s :ill ?v }') ORDER BY 1
----
[v:text]
1
82.79e6

SELECT * FROM sparql('SELECT ?v { :s :mixed ?v }') ORDER BY 1
----
[v:text]
1
http://example.org/one
one

SELECT * FROM sparql('SELECT ?v { :s :absent ?v }')
----
[v:text]
SELECT 0

SELECT * FROM sparql('SELECT (COUNT(*) AS ?n) (AVG(?v) AS ?mean) (MAX(?v) > 1 AS ?over) { :s :int ?v }')
----
[n:int8 | mean:numeric | over:bool]
2 | 1.5 | t

SELECT * FROM sparql('SELECT ?v { :s :double ?v }') WHERE v > 2 ORDER BY 1
----
[v:float8]
2.5
NaN

SELECT * FROM sparql('SELECT ?v { :s :double ?v }') WHERE v = 0.1
----
[v:float8]
0.1

SELECT * FROM sparql('SELECT ?v { :s :date ?v }') WHERE v = '2021-01-01'
----
[v:date]
2021-01-01

SELECT * FROM sparql('SELECT ?v ?v2 ?v3 { :s :int ?v BIND(?v AS ?v2) BIND(?v AS ?v3) }') AS t(a smallint, b text, c numeric(4,2)) ORDER BY 1
----
[a:int2 | b:text | c:numeric]
1 | 1 | 1.00
2 | 02 | 2.00

SELECT * FROM sparql('SELECT ?v { :s :int ?v }') AS t(renamed) ORDER BY 1
----
[renamed:int8]
1
2

SELECT * FROM sparql('SELECT ?v { :s :digits ?v }') AS t(n integer) WHERE n > 10 ORDER BY 1
----
[n:int4]
12
2020

SELECT * FROM sparql('SELECT ?v { :s :span ?v }') AS t(n interval)
----
[n:interval]
1 day 02:00:00

SELECT * FROM sparql('SELECT ?v { :s :local ?v }') AS t(n timestamptz)
----
[n:timestamptz]
2020-01-01 10:00:00.5+00

SELECT * FROM sparql('SELECT ?v { :s :big ?v }') AS t(n bigint) ORDER BY 1
----
ERROR 22P02: term "99999999999999999999"^^<http://www.w3.org/2001/XMLSchema#integer> does not fit column "n" of type bigint

SELECT * FROM sparql('SELECT ?v { :s :decimal ?v }') AS t(n integer) ORDER BY 1
----
ERROR 22P02: term "2.50"^^<http://www.w3.org/2001/XMLSchema#decimal> does not fit column "n" of type integer

SELECT * FROM sparql('SELECT ?v { :s :ill ?v }') AS t(n float8) WHERE n < 2 ORDER BY 1
----
ERROR 22P02: term "82.79e6"^^<http://www.w3.org/2001/XMLSchema#integer> does not fit column "n" of type double precision

SELECT * FROM sparql('SELECT ?v { :s :zoned ?v }') AS t(n timestamp) ORDER BY 1
----
ERROR 22P02: term "2020-01-01T10:00:00+02:00"^^<http://www.w3.org/2001/XMLSchema#dateTime> does not fit column "n" of type timestamp without time zone

SELECT * FROM sparql('SELECT ?v { :s :span ?v }') AS t(n varchar(3))
----
ERROR 22P02: term "P1DT2H"^^<http://www.w3.org/2001/XMLSchema#duration> does not fit column "n" of type character varying(3)

SELECT * FROM sparql('SELECT ?s { ?s :span ?v }') AS t(n boolean)
----
ERROR 22P02: term <http://example.org/s> does not fit column "n" of type boolean

SELECT * FROM sparql('SELECT ?s ?v { ?s :span ?v }') AS t(n text)
----
ERROR 42804: the column list has 1 columns, but the SPARQL query has 2
The query's columns are: s, v.
at: sparql('SELECT ?s ?v { ?

-- A cached plan follows the data.
SELECT sparql_update('INSERT DATA { :s :int 0.5 }')
----
[sparql_update:int8]
1

SELECT * FROM sparql('SELECT ?v { :s :int ?v }') ORDER BY 1
----
[v:numeric]
0.5
1
2

\compact

SELECT * FROM sparql('SELECT ?v { :s :int ?v }') ORDER BY 1
----
[v:numeric]
0.5
1
2

PREPARE p AS SELECT * FROM sparql('SELECT ?v { :s :int ?v }') ORDER BY 1
----
PREPARE

SELECT sparql_update('INSERT DATA { :s :int 3 }'); EXECUTE p
----
[sparql_update:int8]
1
[v:numeric]
0.5
1
2
3

SELECT sparql_update('INSERT DATA { :s :int "many" }')
----
[sparql_update:int8]
1

EXECUTE p
----
ERROR 0A000: cached plan must not change result type
The data or a view has changed since the statement was prepared, and with it the types of its columns.
