SELECT p.id, c.name FROM person p «JOIN; LEFT JOIN; RIGHT JOIN; FULL JOIN» city c ON p.city = c.id «; AND c.country = 'NO'; AND p.age > 30; WHERE c.country = 'NO'; WHERE p.age > 30; WHERE c.id IS NULL; WHERE p.id IS NULL; WHERE coalesce(c.population, 0) = 0; WHERE p.age < 25 OR c.country = 'JP'; WHERE NOT c.country IN ('NO', 'FR'); AND false»;
SELECT a.name, b.name FROM city a «JOIN; LEFT JOIN; RIGHT JOIN» city b ON «a.population < b.population; a.country IS NOT DISTINCT FROM b.country; a.country = b.country OR a.population = 0; a.population = b.population + 0.0; true; NULL; a.country = (SELECT max(country) FROM city WHERE name > b.name)»;
SELECT * FROM (VALUES (1, 'a'), (2, 'b'), (NULL, 'c')) l(k, x) «JOIN; LEFT JOIN; RIGHT JOIN; FULL JOIN» (VALUES (2.0, 'd'), (3, 'e'), (NULL, 'f')) r(k, y) USING (k);
SELECT «*; k; l.k, r.k; u.*; u.x» FROM (VALUES (1, 'a'), (2, 'b')) l(k, x) FULL JOIN (VALUES (2, 'd'), (3, 'e')) r(k, y) USING (k) AS u;
SELECT * FROM (VALUES (1, 2, 3)) l(a, b, c) NATURAL «JOIN; FULL JOIN» (VALUES (3, 4, 1), (0, 0, 0)) r(«c, d, a; x, y, z»);
SELECT count(*) FROM city JOIN person USING («nosuch; country; name, name; id»);
SELECT count(*) FROM (SELECT 1 AS id) a JOIN city USING (id);
SELECT count(*) FROM (city a CROSS JOIN city b) JOIN person USING (name);
SELECT «j.country; a.country; j.p; j.*» FROM (city a JOIN (SELECT city AS id, age FROM person WHERE age > 45) b USING (id)) j(p);
SELECT count(*), count(b.id), count(c.id) FROM person a LEFT JOIN purchase b JOIN person c ON c.id = b.buyer AND c.active ON a.id = b.buyer;
SELECT count(*) FROM city a, city b JOIN city c ON «a.id = c.id; b.id = c.id; count(*) > 0; 1»;
SELECT c.name, s.one, s.known FROM city c LEFT JOIN (SELECT 1 AS one, coalesce(country, '?') AS known, id FROM city WHERE population < 600000) s ON s.id = c.id «; WHERE s.one IS NULL; WHERE s.known = '?'»;
SELECT a.id, c.name, sum(q.quantity) FROM purchase q, city c, knows k, person a, person b
  WHERE k.a = a.id AND k.b = b.id AND q.buyer = b.id AND b.city = c.id AND c.country = 'NO' GROUP BY 1, 2;
SELECT count(*) FROM knows x, knows y, knows z WHERE x.b = y.a AND y.b = z.a AND x.a <> z.b;

-- LATERAL.
SELECT c.name, l.* FROM city c «CROSS JOIN; ,» LATERAL (SELECT id, age FROM person WHERE city = c.id ORDER BY age DESC, id LIMIT 2) l;
SELECT c.name, l.* FROM city c «JOIN; LEFT JOIN; RIGHT JOIN; FULL JOIN» LATERAL (SELECT c.name AS again, c.population + 1 AS more WHERE c.country = 'NO') l ON true;
SELECT * FROM city c, «(SELECT c.name) l; LATERAL (SELECT max(c.name)) l; LATERAL (VALUES (c.name), (c.country)) l; LATERAL (SELECT c.name UNION SELECT c.country) l»;
SELECT a.name, b.name, l.n FROM city a, city b LEFT JOIN LATERAL (SELECT count(*) AS n FROM person WHERE city IN (a.id, b.id)) l ON l.n > 12;
SELECT a.name, l.* FROM city a, LATERAL (SELECT b.name, p.id FROM city b FULL JOIN (SELECT * FROM person WHERE city = a.id AND age > 40) p ON p.city = b.id) l;

-- Subqueries.
SELECT (SELECT «name FROM city; name, id FROM city LIMIT 1; name FROM city WHERE false; FROM city; 'x'::varchar(3)»);
SELECT name FROM city c WHERE «EXISTS; NOT EXISTS» (SELECT «1; 1 / 0; count(*)» FROM person WHERE city = c.id AND age > 44);
SELECT name, population «IN; NOT IN; > ALL; < ANY; <> ALL; = ALL; <> ANY» (SELECT population FROM city d WHERE «country = 'NO'; country = 'FR'; false; d.country = c.country AND d.id <> c.id») FROM city c;
SELECT name, (country, population) «IN; NOT IN; < ANY» (SELECT country, population FROM city WHERE name IN («'Oslo', 'Lyon'; 'Nice'; 'Atlantis', 'Kyoto'»)) FROM city;
SELECT (1, 2) «=; <; IN; = ANY» (SELECT «1, 2; 1; 1, 2, 3; 1, 3 WHERE false; 1, n FROM generate_series(2, 3) n»);
SELECT id FROM person WHERE city IN (SELECT id FROM city WHERE country = «'FR'; 'none'»);
SELECT id FROM person p WHERE age > (SELECT avg(age) FROM person WHERE city «=; IS NOT DISTINCT FROM; <» p.city);
SELECT name, (SELECT count(*) FROM person p WHERE p.city = c.id AND EXISTS (SELECT FROM purchase WHERE buyer = p.id AND price * 20000 > c.population)) FROM city c;
SELECT name, ARRAY(SELECT DISTINCT age FROM person WHERE city = c.id ORDER BY age LIMIT length(c.name) - 3) FROM city c;
SELECT x, (SELECT x::text) FROM (VALUES (1.0), (1.00), (1.0)) v(x);
SELECT name, (SELECT count(*) FROM city a JOIN city b ON a.country = b.country AND b.name >= c.name) FROM city c;
SELECT name FROM city WHERE (SELECT count(*) FROM person WHERE city = city.id) BETWEEN 5 AND 7;

-- Set operations.
SELECT age / 5 FROM person «UNION; UNION ALL; INTERSECT; INTERSECT ALL; EXCEPT; EXCEPT ALL» SELECT quantity FROM purchase WHERE item = 'tea' «; UNION SELECT 1; EXCEPT ALL SELECT 4; INTERSECT ALL SELECT quantity FROM purchase WHERE item = 'ink'»;
SELECT name, 1 AS n FROM city UNION SELECT name, 2 FROM person ORDER BY «n DESC, name; 1, 2; lower(name); city.name; nosuch; 3» LIMIT 5;
SELECT 1 «UNION; INTERSECT; EXCEPT» SELECT 1, 2;
(SELECT name FROM city ORDER BY 1 LIMIT 2) UNION ALL (SELECT name FROM person ORDER BY 1 DESC LIMIT 2);
SELECT * FROM (SELECT name, population, 'city' AS kind FROM city UNION «ALL; » SELECT name, age, 'person' FROM person) t WHERE «kind = 'city'; population < 20; name LIKE 'A%'»;

-- WITH.
WITH a AS «; MATERIALIZED; NOT MATERIALIZED» (SELECT * FROM city WHERE population > 0), b(n) AS (SELECT name FROM a) SELECT «n FROM b; n, country FROM a, b WHERE name < n; (SELECT count(*) FROM a WHERE name < n) FROM b»;
WITH «a AS (SELECT 1), a AS (SELECT 2); a(x, y) AS (SELECT 1); a AS (TABLE b), b AS (SELECT 1); a AS (TABLE a); a AS (SELECT 1), unused AS (SELECT 1 / 0); RECURSIVE a AS (TABLE b), b AS (SELECT 1); RECURSIVE a AS (SELECT 1 UNION SELECT 2 ORDER BY 1)» TABLE a;
WITH city AS (SELECT name FROM city WHERE country = 'NO') SELECT * FROM city, (WITH city AS (SELECT count(*) FROM city) TABLE city) n;
SELECT name, (WITH m AS (SELECT age FROM person WHERE city = c.id) SELECT count(*) FROM m a, m b WHERE a.age < b.age) FROM city c;
WITH r AS (SELECT random() AS x FROM generate_series(1, 3)) SELECT count(*) FROM r a JOIN r b USING (x);
WITH RECURSIVE t(n) AS (SELECT 1 UNION «ALL SELECT n + 1 FROM t WHERE n < 5; SELECT n % 3 + 1 FROM t; ALL SELECT n + 1 FROM t; ALL SELECT 2 UNION ALL SELECT n + 2 FROM t WHERE n < 4; ALL (WITH w AS (TABLE t) SELECT a.n + b.n FROM w a, w b WHERE a.n < 9)») SELECT * FROM t LIMIT 8;
WITH RECURSIVE t(n) AS («SELECT n FROM t; SELECT n FROM t UNION SELECT 1; SELECT 1 INTERSECT SELECT n FROM t; SELECT 1 UNION SELECT a.n FROM t a, t b; SELECT 1 UNION SELECT (SELECT n FROM t); SELECT 1 UNION SELECT n FROM city LEFT JOIN t ON true; SELECT 1 UNION SELECT max(n) FROM t; SELECT 1 UNION SELECT n + 0.5 FROM t; SELECT 1 UNION SELECT n FROM t LIMIT 1; SELECT 1 UNION (SELECT 2 EXCEPT SELECT n FROM t); SELECT 'a'::text UNION SELECT 1 FROM t») TABLE t;
WITH RECURSIVE a AS (SELECT 1 UNION TABLE b), b AS (SELECT 1 UNION TABLE a) TABLE a;
WITH RECURSIVE staff AS (SELECT id, 0 AS depth, ARRAY[name] AS path FROM person WHERE boss IS NULL
  UNION ALL SELECT p.id, depth + 1, path || p.name FROM person p JOIN staff s ON p.boss = s.id) TABLE staff;
WITH RECURSIVE reach(id) AS (SELECT min(a) FROM knows UNION SELECT b FROM reach, knows WHERE a = id) SELECT count(*) FROM reach;
SELECT id, (WITH RECURSIVE up AS (SELECT p.boss UNION ALL SELECT q.boss FROM up JOIN person q ON q.id = up.boss) SELECT count(boss) FROM up) FROM person p;
WITH RECURSIVE t(id, name) AS (SELECT id, name FROM person WHERE boss IS NULL UNION ALL SELECT p.id, p.name FROM t JOIN person p ON p.boss = t.id)
  SEARCH «DEPTH; BREADTH» FIRST BY «name, id; nosuch» SET place SELECT * FROM t ORDER BY place;
WITH RECURSIVE t(n) AS (SELECT 1 UNION ALL SELECT n % 3 + 1 FROM t) CYCLE n SET «looped; looped TO 'y' DEFAULT 'n'; path» USING path TABLE t;

SELECT count(*) FROM pg_catalog.pg_am TABLESAMPLE «BERNOULLI (0); SYSTEM (0) REPEATABLE (1); nosuch (1); SYSTEM (101); SYSTEM (1, 2)»;
