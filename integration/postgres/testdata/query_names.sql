SELECT «nosuch; c.nosuch; x.name; city.name; public.c.name; a.b.c.d.e; c.name.x; x.*; (c).nosuch; (name).x» FROM city c;
SELECT «city.name; public.city.name; public.city.*; nosuch.city.name» FROM city;
SELECT * FROM «nosuch; public.nosuch; nosuch.city; city, city; city a, person a; city c(a, b); city c(a, b, c, d, e); city JOIN city ON true»;
SELECT «id; name; country; age» FROM city, person WHERE boss IS NULL AND population = 0;
SELECT «a; t.a; *; t.*; t» FROM (SELECT 1 AS a, 2 AS a) t;

-- ORDER BY prefers result columns, and GROUP BY input columns.
SELECT -population AS population FROM city ORDER BY «population; city.population; population + 0; 1; 2; 0; 'x'; 1.5; -1; NULL; true»;
SELECT name AS x, «name; id» AS x FROM city ORDER BY x;
SELECT length(country) AS «country; n», count(*) FROM city GROUP BY «country; n; 1; 2; 3; length(country)»;
SELECT name AS n FROM city «WHERE n = 'Oslo'; ORDER BY n || 'x'; GROUP BY n HAVING n > 'K'»;
SELECT DISTINCT country FROM city ORDER BY «country; name; lower(country); city.country DESC»;
SELECT DISTINCT ON (country) country, name FROM city ORDER BY «country, name; country DESC, population; name; name, country; 1, 2 DESC»;
SELECT DISTINCT ON («city, active; 2, 1; active, city, city») city, active, id FROM person ORDER BY active, city, id;
SELECT DISTINCT ON (age / 10) age FROM person ORDER BY age / 10, age DESC;
SELECT «DISTINCT '{}'::json; '{}'::json ORDER BY 1; '{}'::json GROUP BY 1; '{}'::json UNION SELECT '{}'; '{}'::json UNION ALL SELECT '{}'»;

-- Types that the context decides.
SELECT «NULL; 'a'; 1; 1.5; '1'» UNION ALL SELECT «NULL; '2'; 2::int8; true; 'b'::varchar(3)»;
SELECT NULL UNION SELECT NULL UNION SELECT 1;
SELECT 1 UNION SELECT x FROM (SELECT '1' AS x) t;
SELECT 'a'::varchar(3) UNION SELECT 'b'::varchar(«3; 4»);
VALUES «(1), (2.5); (NULL), ('a'); (1), ('x'); (1), (true); (1), (1, 2); (1, 'a'), (NULL, NULL) ORDER BY column1 DESC; (2), (1) ORDER BY -column1 LIMIT 1; (count(*)); (DEFAULT)»;
SELECT CASE «WHEN 1 THEN 2; 1 WHEN 'a' THEN 2; 'a' WHEN 'a' THEN 2; NULL WHEN NULL THEN 1 ELSE 2; WHEN true THEN 1 ELSE 'x'; WHEN true THEN 1 ELSE true; WHEN false THEN 1 ELSE 2.5; WHEN 't' THEN 'a'::char(2) ELSE 'b'::text; 2 WHEN 1 THEN 'a' WHEN CASE 1 WHEN 1 THEN 2 END THEN 'b'» END;
SELECT CASE WHEN population > 0 THEN 1000000 / population END FROM city;
SELECT «coalesce(NULL, NULL); coalesce(NULL, 1, 2.5); coalesce(1, 1 / (population - population)); coalesce(name, 1); nullif(1, 1.0); nullif(population, 0); nullif('a', 'b'); greatest(1, NULL, 2.5); least(NULL, NULL); least(name, country)» FROM city;
SELECT name FROM city WHERE «1; 'true'; NULL; name; population IS TRUE; NOT population; (population > 0) IS NOT FALSE; (population > 0) IS UNKNOWN; population IS DISTINCT FROM 0; country IS NOT DISTINCT FROM NULL; name COLLATE nosuch = 'a'; population COLLATE "C" = 1»;

-- IN, ANY and ALL.
SELECT «1; NULL; 3» «IN; NOT IN» («1; 1, 2; 1, NULL; 1.0, '2'; 1, 2, 4, 5, 6, 7, 8, 9, 10, NULL; 1, true»);
SELECT count(*) FROM person WHERE age «IN; NOT IN» («20, 21, 22, 23, 24, 25, 26, 27, 28; 20, 21, 22, 23, 24, 25, 26, 27, NULL; 20.0, 21.5; length(name) + 20, 30, 31»);
SELECT «1; NULL::int» «= ANY; <> ALL; > ALL; < SOME» («'{}'; '{1,2}'; ARRAY[0, NULL]; NULL; ARRAY[[0.5], [2]]; 1»);
SELECT count(*) FROM person WHERE (age, active) «IN; NOT IN» ((20, true), (21, false), (22, true), (23, true), (24, false), (25, true), (26, true), («27; NULL», true));

-- Rows.
SELECT (1, «2; NULL») «=; <>; <; <=; >; >=; IS DISTINCT FROM» («1, 2; 1, 3; 0, NULL; NULL, 2; 1, 2, 3»);
SELECT «ROW(); ROW(1); ROW(1, 'a b', NULL, ROW(2, ''))::text; ROW() = ROW(); (1, NULL) IS NULL; (1, NULL) IS NOT NULL; (NULL, NULL) IS NULL; (ROW(1, 2)).f2; (ROW(1, 2)).*; (1, 2) BETWEEN (1, 1) AND (1, 3); ROW(c.*, 1); c IS NULL; c IS NOT NULL; row_to_json(c)» FROM (SELECT name, population FROM city) c;
SELECT c.name, d, d IS NULL, count(d.*) OVER () FROM city c LEFT JOIN (SELECT name, population FROM city WHERE country = 'FR') d USING (name);
SELECT r, count(*) FROM (SELECT (country, population > 500000) AS r FROM city) t GROUP BY r ORDER BY r;

-- Arrays.
SELECT «ARRAY[]; ARRAY[]::int[]; ARRAY[1, 2.5]; ARRAY['1', '2']::int[]; ARRAY[NULL]; ARRAY[[1, 2], [3, 4]]; ARRAY[[1], [2, 3]]; ARRAY[ARRAY[1], '{2}']; ARRAY[1, true]; ARRAY[[]]::text[]; ARRAY[(1, 'a'::text)]; ARRAY['a'::varchar(2)]»;
SELECT (ARRAY[10, 20, 30])«[2]; [0]; [NULL]; [1.6]; ['1']; [true]; [2:]; [:2]; [:]; [3:1]; [1][1]; [NULL:2]»;
SELECT (ARRAY[[1, 2], [3, 4]])«[2][1]; [2]; [2][1:1]; [2:2]; [1][1][1][1][1][1][1]»;
SELECT «(1)[1]; ('abc'::name)[1]; ('{"a": [5]}'::jsonb)['a'][0]; ARRAY(SELECT ARRAY[1, x] FROM generate_series(1, 2) x); ARRAY(SELECT 1 WHERE false)»;

-- Functions in FROM.
SELECT * FROM «generate_series(1, 2); generate_series(1, 2) g; generate_series(1, 2) g(n); generate_series(1, 2) g(n, m); generate_series(1, 2) AS g(n int); generate_series(5, 6) WITH ORDINALITY; generate_series(5, 6) WITH ORDINALITY g(a, b); generate_series(1, NULL); lower('A'); coalesce(NULL, 1) x; CAST(1 AS text); current_user; count(*); lower(unnest(ARRAY['A'])); nosuch()»;
SELECT * FROM «unnest(ARRAY[1, 2], ARRAY['a']); unnest(ARRAY[1, 2], ARRAY['a']) WITH ORDINALITY t(x, y); ROWS FROM (generate_series(1, 3), lower('A'), unnest(ARRAY[7, 8])); json_each('{"a": 1}'); json_each_text('{"a": 1}') j(k); json_array_elements('[1]') e; unnest(ARRAY[(1, 'a'::text)]) t(n int, s text)»;
SELECT g, g.g, (SELECT g) FROM generate_series(1, 2) g;
SELECT name, part FROM city, unnest(string_to_array(name, 'e')) part;
SELECT name, n FROM city LEFT JOIN generate_series(1, population / 500000) n ON «true; n > 1»;

-- Functions that return sets in the select list.
SELECT «generate_series(1, 3), generate_series(1, 2); generate_series(1, generate_series(1, 3)); generate_series(1, 2) + generate_series(10, 12); generate_series(1, 0), 1; json_each('{"a": 1}'); (json_each('{"a": 1, "b": 2}')).*; (json_each('{"a": 1}')).key; DISTINCT generate_series(1, 4) / 2»;
SELECT generate_series(1, 1000000000000) LIMIT 2;
SELECT name, generate_series(1, 2) n FROM city ORDER BY «n DESC, name; name» LIMIT 3;
SELECT unnest(ARRAY[country, 'all']), count(*) FROM city GROUP BY 1;
SELECT generate_series(1, count(*)), max(name) FROM city GROUP BY country;
SELECT generate_series(1, 2), row_number() OVER (ORDER BY name) FROM city;
SELECT «CASE WHEN true THEN generate_series(1, 2) END; coalesce(generate_series(1, 2)); sum(generate_series(1, 2)); 1 WHERE generate_series(1, 2) = 1; 1 LIMIT generate_series(1, 2); lag(generate_series(1, 2)) OVER ()»;
SELECT «lower(DISTINCT 'a'); lower('a' ORDER BY 1); lower('a') FILTER (WHERE true); lower('a') OVER (); now(*); make_interval(days => 1, days => 2); make_interval(days => 1, 2); make_interval(days := 2); concat(VARIADIC ARRAY['a', 'b'])»;
