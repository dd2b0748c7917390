-- Lexical rules.
SELECT 1 AS "a""b", 2 "Mixed", 3 Plain, 4 AS select, 5 left, 6 AS year, 7 AS U&"d\0061t\+000061";
SELECT «'a''b'; E'a\tb\\c\'d'; E'\101\x41\u00e9\U0001F600'; E'\ud83d\ude00'; $$a'b$$; $x$a$$b$x$; U&'\0041\+01F600'; U&'!0041' UESCAPE '!'; N'abc'»;
SELECT «E'\xff'; E'\u12'; E'\ud83d'; E'\0'; U&'\004'; 'a' 'b'; ""; 1a; 1e; 1e+; $1a; $a»;
SELECT 'a'
  'b' -- a comment
  'c';
SELECT /* one /* nested */ comment */ 1 +/* sign */-2 --1
  ;
SELECT «1.; .5; 1e3; 1.5E-2; 007; 2147483647; 2147483648; -2147483648; -2147483649; 9223372036854775808; -9223372036854775808; - -1; -(1); +1»;
SELECT 1 AS aaaaaaaaaabbbbbbbbbbccccccccccddddddddddeeeeeeeeeeffffffffffgggggggggg;
SELECT «1<-2; 1=-1; 2*-3; 1!=2; 1<>2; 5%-3; 1+-+1; @-5; |/16.0; ~5; 1<<2+1; 2 OPERATOR(pg_catalog.+) 3 * 4; OPERATOR(pg_catalog.-) 1 + 2; 1 ! 2; 1 == 1»;

-- Precedence.
SELECT «2 + 3 * 4 ^ 2; -2 ^ 2; 2 ^ 3 ^ 2; 10 - 2 - 3; -1::text; (-1)::text; 'a' || 1 + 2; 1 + 2 || 'a'; 7 / 2 * 2; 1 # 2 & 3»;
SELECT «NOT false AND false; true OR true AND false; NOT 1 = 2; NOT NULL IS NULL; 1 = 1 IS TRUE; 1 IS NULL IS NULL; true = NOT false; 1 ISNULL; 1 NOTNULL = true»;
SELECT «1 < 2 < 3; 1 = 1 = true; 'a' LIKE 'a' LIKE 'a'; 1 IS DISTINCT FROM 2 IS NULL; 1 BETWEEN 0 AND 2 BETWEEN true AND true; 1 IN (1) IN (true); 1 = ANY(ARRAY[1]) = true»;
SELECT «1 BETWEEN 0 AND 2 AND false; 1 BETWEEN 0 AND 2 = true; true = 1 BETWEEN 0 AND 2; 3 BETWEEN SYMMETRIC 5 AND 1; 3 NOT BETWEEN SYMMETRIC 5 AND NULL; 9 NOT BETWEEN 1 AND 5; 'a' || 'b' LIKE 'a' || '%'»;
SELECT timestamp '2024-01-01' AT TIME ZONE 'UTC' + interval '1 day', 'a' COLLATE "C" || 'b', 'b' > 'a' COLLATE pg_catalog.default;

-- Type names and special forms.
SELECT «double precision '1.5'; float(24) '1'; float(25) '1'; float(54) '1'; dec(5,2) '1.234'; char 'abc'; 'abc'::char; national char varying(2) 'abc'; varchar(2) 'abc'; int '4'; pg_catalog.int8 '4'; bpchar(2) 'abc'; "char" 'xy'»;
SELECT «timestamp(1) with time zone '2024-01-01 10:00:00.26'; time without time zone '10:00'; interval '1' day; interval '1:30' hour to minute; interval(1) '1.26 sec'; interval '1.26' second(1); '1-2'::interval year to month; interval '1' year to day»;
SELECT «'{1}'::int[3]; '{1}'::int ARRAY; '{{1}}'::int[][]; '{ab}'::varchar(1)[]; 1::nosuch; 1::int(3); 'x'::varchar(0); CAST(1 AS date); CAST('1' AS numeric(3,1))::numeric»;
SELECT «substring('hello' FROM 2 FOR 2); substring('hello' FOR 2); substring('hello' FOR 2 FROM 3); substring('hello', 2); substring('hello' SIMILAR 'h#"e_#"%' ESCAPE '#'); position('l' IN 'hello'); overlay('hello' PLACING 'X' FROM 2 FOR 3)»;
SELECT «trim(' a '); trim(LEADING 'x' FROM 'xax'); trim(TRAILING FROM ' a '); trim(BOTH 'x' FROM 'xax'); trim('xax', 'x'); extract(YEAR FROM date '2024-05-06'); extract('month' FROM date '2024-05-06'); normalize('a', NFD); 'a' IS NOT NFC NORMALIZED»;
SELECT «'a%' LIKE 'a!%' ESCAPE '!'; 'a' NOT ILIKE 'A'; 'ab' SIMILAR TO '(a|b)+'; 'ab' NOT SIMILAR TO 'a_' ESCAPE ''; 'a' LIKE ANY (ARRAY['b%', 'a%']); 'a' NOT LIKE ALL (VALUES ('b'), ('c')); (date '2024-01-01', date '2024-03-01') OVERLAPS (date '2024-02-01', date '2024-04-01')»;
SELECT «user; current_user; current_role; session_user; current_catalog; current_schema; current_schema(); current_date > '2020-01-01'; localtimestamp(2) IS NULL»;

-- Result names.
SELECT «true; NULL; 'a'; 1::int; name::varchar; (name); (name || 'x')::text; lower(name)::text; CASE WHEN true THEN 1 END; CASE WHEN true THEN 1 ELSE population END; (CASE WHEN true THEN 1 END)::int8; (ARRAY[name])[1]; (SELECT 1 AS one); (SELECT 1); (SELECT 1)::text; EXISTS (SELECT); ARRAY(SELECT 1); (1, 2); nullif(1, 2); greatest(1, 2); coalesce(1, 2); name COLLATE "C"; (c).name; c::text; c.*; -population; name IN ('a')» FROM city c WHERE name = 'Oslo';

-- Shapes of queries.
«SELECT; SELECT FROM city; SELECT WHERE false; SELECT UNION SELECT; TABLE city; (TABLE city) ORDER BY 1 LIMIT 1; ((SELECT 1)); SELECT ALL 1; SELECT DISTINCT; SELECT *; SELECT 1,; SELECT 1 FROM; SELECT FROM ONLY city; SELECT FROM city *»;
SELECT «((SELECT 1) + 1); ((SELECT 1) UNION SELECT 1); (((SELECT 2)) LIMIT 1); 1 IN ((SELECT 1)); 1 IN ((SELECT 2), 1); 1 IN ((SELECT 2) UNION (SELECT 1)); (VALUES (1)); EXISTS ((SELECT 1))»;
SELECT * FROM «((SELECT 1) a CROSS JOIN (SELECT 2) b); (((SELECT 1))) a; ((SELECT 1) UNION SELECT 2) a; (SELECT 1); (VALUES (1)); (city); ((city a CROSS JOIN city b) c)»;
SELECT name FROM city ORDER BY name «LIMIT 2 OFFSET 1; OFFSET 1 LIMIT 2; OFFSET 4 ROWS; LIMIT ALL; LIMIT NULL OFFSET NULL; LIMIT 0; LIMIT 1.5; LIMIT '2'; FETCH FIRST ROW ONLY; OFFSET 1 ROW FETCH NEXT 2 ROWS ONLY; LIMIT (SELECT 2); LIMIT -1; OFFSET -1; LIMIT 1, 2; LIMIT true; LIMIT population; LIMIT count(*); LIMIT 1 LIMIT 2; LIMIT 9223372036854775807 OFFSET 2; FOR READ ONLY»;
(SELECT name FROM city ORDER BY 1 LIMIT 3) «ORDER BY 1; LIMIT 1; OFFSET 1»;
SELECT country FROM city «ORDER BY country; ORDER BY country DESC OFFSET 1; » FETCH FIRST 1 ROW WITH TIES;
SELECT population FROM city ORDER BY population «ASC; DESC; NULLS FIRST; DESC NULLS LAST; USING <; USING >; USING =»;
