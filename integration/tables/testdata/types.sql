CREATE TABLE v (id serial PRIMARY KEY, b bool, s smallint, l bigint, n numeric, m numeric(5, 2), r real, d float8, t text, c char(3), y bytea, u uuid,
  day date, tm time, tz timetz, ts timestamp(3), tt timestamptz, i interval, j json, jb jsonb, a int[], ta text[], ip inet, bits varbit)
INSERT INTO v (b, s, l) VALUES (true, -32768, 9223372036854775807), (false, 32767, -9223372036854775808)
INSERT INTO v (n, m) VALUES (1.500, 1.005), (-0.0, 999.99), ('NaN', 'NaN'), ('Infinity', 0), ('-Infinity', -1), (1e40, 2), (1e-40, 3), (5, 5)
INSERT INTO v (m) VALUES (1000)
INSERT INTO v (r, d) VALUES (0.1, 0.1), ('NaN', 'NaN'), ('-0', '-0'), ('Infinity', '-Infinity'), (1e-45, 5e-324), (3.4e38, 1.7976931348623157e308)
INSERT INTO v (t, c, y) VALUES ('', '', ''), (E'a\n"b"\\', 'é', '\x00ff'), ('_:b', 'abc', 'text'), ('http://example.org/', ' a', NULL), ('1', '1', '1')
INSERT INTO v (u, ip, bits) VALUES ('A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11', '10.0.0.1/8', B'0101'), (NULL, '::1', B'')
INSERT INTO v (day, ts, tt) VALUES ('2024-02-29', '2024-02-29 01:02:03.4567', '2024-02-29 01:02:03.000001+05:30'), ('infinity', 'infinity', '-infinity'),
  ('0044-03-15 BC', '0001-01-01 BC', '4713-01-01 BC'), ('5874897-12-31', '294276-12-31 23:59:59', '294276-01-01'), ('1969-12-31', '1969-12-31 23:59:59.5', '1900-01-01')
INSERT INTO v (tm, tz) VALUES ('00:00', '00:00+14'), ('24:00', '24:00-03:30'), ('12:34:56.789012', '01:02:03.5+01:02:03')
INSERT INTO v (i) VALUES ('0'), ('1 year 2 mons 3 days 04:05:06.7'), ('-1 year -3 days -00:00:00.5'), ('1 mon -1 day'), ('36 hours'), ('1 day -1 hour'), ('40 days')
INSERT INTO v (j, jb) VALUES ('{"b":  1, "b": 2}', '{"b": 1.10, "a": [null]}'), ('null', 'null'), (' "x" ', '"x"')
INSERT INTO v (a, ta) VALUES ('{}', '{NULL,"NULL",""}'), ('[0:1][2:2]={{1},{NULL}}', '{"a,b"}')
SELECT * FROM v ORDER BY id
SELECT id FROM v WHERE n > 1
SELECT id FROM v WHERE n = 1.5 OR m = 5
SELECT id FROM v WHERE m < 3
SELECT id FROM v WHERE d >= 0
SELECT id FROM v WHERE d = 0
SELECT id FROM v WHERE d = 'NaN'
SELECT id FROM v WHERE r = 0.1::real
SELECT id FROM v WHERE day > '2000-01-01'
SELECT id FROM v WHERE day < '2000-01-01'
SELECT id FROM v WHERE day = 'infinity'
SELECT id FROM v WHERE ts >= '1969-12-31 23:59:59.5'
SELECT id FROM v WHERE tt = '2024-02-28 19:32:03.000001Z'
SELECT id FROM v WHERE u = 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'
SELECT id FROM v WHERE t = '_:b' OR t = ''
SELECT id FROM v WHERE t >= '1'
SELECT id FROM v WHERE c = 'é '
SELECT id FROM v WHERE b
SELECT id FROM v WHERE s = 40000
SELECT min(n), max(m), sum(l), max(day), min(ts), max(t), count(DISTINCT d) FROM v
SET TimeZone = 'Asia/Tokyo'
SET DateStyle = 'German'
SET IntervalStyle = 'sql_standard'
SET extra_float_digits = -5
SET bytea_output = 'escape'
CREATE TABLE w AS TABLE v
RESET ALL
SELECT * FROM w ORDER BY id
COPY (SELECT * FROM w ORDER BY id) TO STDOUT (FORMAT csv, HEADER)

-- COPY FROM
CREATE TABLE k (id serial PRIMARY KEY, t varchar(9), n int DEFAULT 4 CHECK (n < 100), g int GENERATED ALWAYS AS (n + 1) STORED)
COPY k (t) FROM STDIN
\data
a\tb\\
\N
\x41\101\n

x\
y
\.
COPY k FROM STDIN (FORMAT csv, HEADER match, DELIMITER ';')
\data
id;t;n
10;"a;""
b";1
11;;
12;"";2
13;x"y"z;3
\.
COPY k FROM STDIN (FORMAT csv, FORCE_NOT_NULL (t), FORCE_NULL (n), QUOTE '''', ESCAPE '\')
\data
14,,''
15,'it\'s',1
\.
SELECT * FROM k ORDER BY id
COPY k FROM STDIN
\data
20	a
\.
COPY k FROM STDIN
\data
20	a	1	2
\.
COPY k FROM STDIN
\data
20	a	x
\.
COPY k FROM STDIN
\data
20	much too long	1
\.
COPY k FROM STDIN
\data
20	\xff	1
\.
COPY k FROM STDIN
\data
20	a	1
10	b	1
\.
COPY k FROM STDIN
\data
20	a	100
\.
COPY k FROM STDIN (FORMAT csv)
\data
20,"a
\.
COPY k FROM STDIN (FORMAT binary)
\data
this is no binary data at all
\.
COPY k (g) FROM STDIN
\data
1
\.
COPY nothing FROM STDIN
\data
1
\.
SELECT count(*) FROM k
DELETE FROM k WHERE id <> 10
COPY k TO STDOUT
