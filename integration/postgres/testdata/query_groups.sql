SELECT «name; country || name; upper(country); city; *; (SELECT name); (SELECT country); (SELECT count(*) FROM person WHERE person.name < country); count(*) OVER (ORDER BY name); country IN (SELECT country FROM city)» FROM city GROUP BY country;
SELECT «age / 10; age / 10 + 1; 1 + age / 10; age; age / 10.0; (SELECT age / 10)», count(*) FROM person GROUP BY age / 10;
SELECT (SELECT country FROM city WHERE id = p.city), count(*) FROM person p GROUP BY «1; (SELECT country FROM city WHERE id = p.city); city»;
SELECT CASE WHEN age > 30 THEN 'old' ELSE 'young' END, count(*) FROM person GROUP BY CASE WHEN age > 30 THEN 'old' ELSE 'young' END;
SELECT count(*), count(age), min(age), sum(age) FROM person WHERE «false; age > 100; true» «; GROUP BY (); GROUP BY active; HAVING count(*) > 0; GROUP BY (active, city)»;
SELECT 1 FROM city «HAVING true; HAVING false; HAVING name > ''; ORDER BY count(*); GROUP BY 1; GROUP BY country HAVING country <> 'NO' AND count(*) > 1»;
SELECT «count(count(*)); count(*) WHERE count(*) > 0; count(*) GROUP BY 1; 1 GROUP BY count(*); count(); count(*) FILTER (WHERE count(*) > 0); count(*) FILTER (WHERE 1); sum(row_number() OVER ()); sum(*); count(1, 2); count(NULL); count('a')»;
SELECT «(SELECT max(c.name)); (SELECT max(c.name || p.name) FROM person p); (SELECT count(*) FROM person WHERE name > max(c.name)); (SELECT sum(age + max(c.population)) FROM person); name, (SELECT max(c.name)); (SELECT count(*) FILTER (WHERE c.population > 0))» FROM city c;
SELECT name FROM city c WHERE (SELECT max(c.population)) > 0;
SELECT n.nspname, count(*) FROM pg_namespace n WHERE nspname = 'public' GROUP BY n.oid;
SELECT city, count(DISTINCT age), count(*) FILTER (WHERE active), sum(DISTINCT age) FILTER (WHERE age > 30), array_agg(DISTINCT active), string_agg(name, ',' ORDER BY age DESC NULLS LAST, name) FROM person GROUP BY city;
SELECT «array_agg(DISTINCT country ORDER BY country DESC); array_agg(DISTINCT country ORDER BY name); string_agg(DISTINCT country, '+'); count(DISTINCT (country, population > 0)); array_agg(name ORDER BY 1, name); count(DISTINCT '{}'::json)» FROM city;
SELECT * FROM (SELECT city, count(*) AS n FROM person GROUP BY city) t WHERE «city LIKE '%1'; n > 6; city IS NULL; false»;
SELECT count(*) FROM «(SELECT DISTINCT city FROM person) t; (SELECT * FROM person ORDER BY age) t; (SELECT * FROM person LIMIT 7) t; (SELECT city FROM person UNION ALL SELECT id FROM city) t; (SELECT count(*) FROM person) t; quads; quads WHERE kind = 'iri'»;
SELECT predicate, count(*), count(datatype), count(DISTINCT subject), min(object) FROM quads WHERE datatype IS NULL GROUP BY predicate;

-- Expressions that only look alike are computed apart.
SELECT max(make_interval(days => n)), max(make_interval(hours => n)), max(concat(ARRAY[n])), max(concat(VARIADIC ARRAY[n])), sum(n * 1.0), sum(n * 1.00) FROM generate_series(1, 2) n;
SELECT count(*) FILTER (WHERE (n, n) IN ((1, 1), (2, 2), (3, 3), (4, 4), (5, 5), (6, 6), (7, 7), (8, 8))),
  count(*) FILTER (WHERE (n, n) IN ((1, 1), (2, 0), (3, 0), (4, 0), (5, 0), (6, 0), (7, 0), (8, 0))) FROM generate_series(1, 9) n;
SELECT n, (n < ANY (SELECT generate_series(1, 6))) BETWEEN n > 2 AND n < 5 FROM generate_series(1, 7) n;

-- Ordered sets.
SELECT «percentile_cont(0.5); percentile_disc(0.25); mode(); rank(30); dense_rank(30); percent_rank(30); cume_dist(30); rank(NULL); rank(30.5); rank(1, 2); rank('x'); rank(age); percentile_cont(age); sum(); sum(1)» WITHIN GROUP (ORDER BY age «; DESC») FROM person GROUP BY active;
SELECT rank('Bo', 30) WITHIN GROUP (ORDER BY name, age DESC) FILTER (WHERE active), cume_dist(1) WITHIN GROUP (ORDER BY age) FILTER (WHERE false) FROM person;
SELECT «percentile_cont(0.5, height); mode() WITHIN GROUP (ORDER BY age) OVER (); rank()» FROM person;

-- Grouping sets.
SELECT city, active, count(*), sum(age), grouping(city, active), grouping(active) FROM person GROUP BY «ROLLUP (city, active); CUBE (city, active); GROUPING SETS (city, active, ()); city, ROLLUP (active); ROLLUP ((city, active)); GROUPING SETS ((city, active), (active, city)); DISTINCT ROLLUP (city, active), ROLLUP (city); GROUPING SETS (CUBE (1), ROLLUP (2)); city, active; ROLLUP (city)»;
SELECT a, b FROM (SELECT country AS a, country AS b FROM city) t GROUP BY «ROLLUP (a, b); a»;
SELECT country, count(*) FROM city WHERE false GROUP BY GROUPING SETS (country, (), ());
SELECT country, count(DISTINCT name), array_agg(name ORDER BY name) FROM city GROUP BY ROLLUP (country) HAVING «country IS NULL; grouping(country) = 1; country = 'NO'» ORDER BY grouping(country), 1;
SELECT * FROM (SELECT upper(country) AS c, 'x' AS x, count(*) FROM city GROUP BY CUBE (1)) t WHERE c IS NULL;
SELECT «grouping(name) FROM city; 1 FROM city WHERE grouping(name) = 0 GROUP BY name; (SELECT grouping(name)) FROM city GROUP BY ROLLUP (name)»;

-- Windows.
SELECT id, «row_number(); rank(); dense_rank(); percent_rank(); cume_dist(); ntile(3); ntile(50); lag(age); lead(age, 2); lag(age, -1, 0); lead(age, NULL); first_value(age); last_value(age); nth_value(age, 2); sum(age); array_agg(age)» OVER (PARTITION BY active ORDER BY age, id) FROM person;
SELECT id, rank() OVER w, dense_rank() OVER w, cume_dist() OVER w, count(*) OVER w, avg(score) OVER w FROM person WINDOW w AS («; ORDER BY age / 5; PARTITION BY city; PARTITION BY city, active ORDER BY age DESC»);
SELECT id, sum(age) OVER w, count(score) OVER w, min(name) OVER w, sum(score) FILTER (WHERE active) OVER w FROM person
  WINDOW w AS (ORDER BY age «RANGE; DESC GROUPS; NULLS FIRST, id ROWS; DESC NULLS LAST RANGE» «2 PRECEDING; BETWEEN 1 PRECEDING AND 3 FOLLOWING; BETWEEN 2 FOLLOWING AND UNBOUNDED FOLLOWING; BETWEEN 5 PRECEDING AND 2 PRECEDING; BETWEEN CURRENT ROW AND CURRENT ROW; BETWEEN 3 FOLLOWING AND 1 FOLLOWING» «; EXCLUDE CURRENT ROW; EXCLUDE GROUP; EXCLUDE TIES»);
SELECT n, first_value(n) OVER w, last_value(n) OVER w, nth_value(n, 3) OVER w FROM (VALUES (1), (1), (2), (3), (3), (3), (7), (NULL)) v(n)
  WINDOW w AS (ORDER BY n «RANGE; GROUPS» BETWEEN 1 PRECEDING AND 1 FOLLOWING «EXCLUDE NO OTHERS; EXCLUDE CURRENT ROW; EXCLUDE GROUP; EXCLUDE TIES»);
SELECT id, count(*) OVER (ORDER BY «born RANGE interval '2 years'; seen DESC RANGE '60 days'; score RANGE 1.5; height RANGE 0.1; age RANGE 9223372036854775807; name RANGE 1; age RANGE 1.5; age, id RANGE 1; age RANGE -1; age ROWS NULL; age GROUPS -1; age ROWS age; born RANGE 1» PRECEDING) FROM person;
SELECT n, max(n * 7919 % 1009) OVER w, sum(n::int8) OVER w, sum(n) OVER w, bool_or(n % 400 = 0) OVER w, avg(n) OVER w FROM generate_series(1, 700) n WINDOW w AS (ORDER BY n ROWS BETWEEN «70 PRECEDING AND 300 FOLLOWING; CURRENT ROW AND UNBOUNDED FOLLOWING EXCLUDE CURRENT ROW»);
SELECT count(*) OVER («ROWS UNBOUNDED FOLLOWING; ROWS BETWEEN CURRENT ROW AND UNBOUNDED PRECEDING; ROWS 1 FOLLOWING; ROWS BETWEEN CURRENT ROW AND 1 PRECEDING; GROUPS 1 PRECEDING; nosuch; w ORDER BY id; w PARTITION BY id; f; v ORDER BY id; v ROWS CURRENT ROW; ORDER BY rank() OVER ()») FROM city
  WINDOW w AS (PARTITION BY country), v AS (w ORDER BY name), f AS (ROWS CURRENT ROW);
SELECT «rank(); ntile(0) OVER (); nth_value(1, 0) OVER (); count(DISTINCT 1) OVER (); array_agg(1 ORDER BY 1) OVER (); rank() FILTER (WHERE true) OVER (); lag(rank() OVER ()) OVER (); 1 WHERE rank() OVER () = 1; rank() OVER () GROUP BY 1; 1 HAVING rank() OVER () = 1; 1 WINDOW w AS (), w AS (); 1 WINDOW w AS (ORDER BY nosuch)»;
SELECT city, count(*), rank() OVER (ORDER BY count(*) DESC), sum(count(*)) OVER (), round(100 * sum(age) / sum(sum(age)) OVER (), 1) FROM person GROUP BY city;
SELECT DISTINCT city, max(age) OVER (PARTITION BY city) FROM person ORDER BY max(age) OVER (PARTITION BY city), city;
SELECT * FROM (SELECT city, id, row_number() OVER (PARTITION BY city ORDER BY age, id) AS n, count(*) OVER () FROM person) t WHERE «n = 1; city LIKE '%2'; id LIKE '%2'»;
SELECT name FROM city ORDER BY row_number() OVER (ORDER BY population DESC) LIMIT 3;
