package postgres

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
)

// grammar maps a symbol to its alternatives, separated by "; ". In those, $x
// stands for the symbol x. Near the depth limit, x gives way to x0 if there is one.
type grammar map[string]string

var symbol = regexp.MustCompile(`\$[a-z0-9]+`)

func (g grammar) generate(r *rand.Rand, name string, depth int) string {
	if leaf, ok := g[name+"0"]; ok && (depth <= 0 || r.IntN(4) == 0) {
		return g.fill(r, leaf, 0)
	}
	switch name {
	case "digit":
		return fmt.Sprint(r.IntN(10))
	case "digits":
		return fmt.Sprint(r.Int64N(int64(1) << r.IntN(40)))
	case "small":
		return fmt.Sprint(1 + r.IntN(12))
	case "day":
		return fmt.Sprintf("%02d", 1+r.IntN(28))
	}
	return g.fill(r, g[name], depth-1)
}

func (g grammar) fill(r *rand.Rand, alternatives string, depth int) string {
	alternative := strings.TrimSpace(pick(r, strings.Split(strings.ReplaceAll(alternatives, ";\n", "; "), "; ")...))
	return symbol.ReplaceAllStringFunc(alternative, func(s string) string { return g.generate(r, s[1:], depth) })
}

// expressions yields scalar expressions over constants, some of which fail.
var expressions = grammar{
	"start": `SELECT $int; SELECT $num; SELECT $num; SELECT $float; SELECT $text; SELECT $text; SELECT $bool; SELECT $date; SELECT $stamp;
		SELECT $instant; SELECT $span; SELECT $array`,
	"int0": `$digit; $small; (-$small); $small::int2; $digits::int8; $small::int8`,
	"int": `($int + $int); ($int - $int); ($small * $int); ($int / $small); ($int % $small); abs($int); length($text); ($date - $date);
		strpos($text, $text); cardinality($array); ($int & $int); greatest($int, $int); nullif($int, $digit); coalesce($int, $int); ($bool)::int`,
	"num0": `$digit.$digit; $digits.$digits; (-$small.$digit$digit); 0.00$digits; $small::numeric; $digits$digits.$digit; $small.$digitE$small`,
	"num": `($num + $num); ($num - $int); ($num * $num); ($num / $small.$digit); ($int / 0.$small); ($num % $small.5); round($num, $digit);
		trunc($num, -$digit); floor($num); ceil($num); sqrt(abs($num)); ln(abs($num) + 0.$small); log(abs($num) + $small); exp($digit.$digits);
		power($small.$digit, $digit.$digit); ($num0 ^ $digit); extract($field FROM $stamp); extract(epoch FROM $span); ($float)::numeric;
		($num)::numeric(60, $digit); div($num, $small); trim_scale($num); CASE WHEN $bool THEN $num ELSE $int END`,
	"float0": `$digit.$digits::float8; (-$small.5)::float8; $digits::float8; $small.$digit::float4; '$digit.$digitE-$small'::float8`,
	"float": `($float + $float); ($float * $num); ($float / $small); ($int - $float); round($float); sqrt(abs($float)); ($num)::float8;
		date_part('$field', $instant); floor($float); ($int)::float4`,
	"text0": `'abc'; ''; 'Hello, World'; ' pad '; 'naïve café'; 'a_b%c'; 'x$digits'; 'it''s'; 'aXbXc'; 'ab'::varchar; 'ab'::char(4)`,
	"text": `($text::text || $text); ($text::text || $int); upper($text); lower($text); initcap($text); substr($text, $digit, $digit);
		left($text, $digit - 4); right($text, $digit - 4); lpad($text, $small, 'xy'); rpad($text, $small); btrim($text, ' ac'); reverse($text);
		replace($text, 'a', $text); split_part($text, 'X', $small); ($num)::text; ($float)::text; ($instant)::text; ($span)::text;
		concat($text, $bool, $date); to_char($stamp, '$template $template'); to_char($num, '$picture'); to_char($int, '$picture'); md5($text);
		regexp_replace($text, '$regex', '<\&>', 'g'); substring($text::text FROM '$regex'); format('%s/%L', $int, $text); array_to_string($array, '-')`,
	"bool0": `true; false; NULL::bool`,
	"bool": `($int $compare $num); ($text::text $compare $text); ($float $compare $int); ($date $compare $instant); ($span $compare $span);
		($bool AND $bool); ($bool OR $bool); (NOT $bool); ($text LIKE '$like'); ($text ILIKE '$like'); ($text ~ '$regex'); ($int IN ($int, $num, NULL));
		($int = ANY ($array)); ($num BETWEEN $int AND $num); ($int IS DISTINCT FROM $int); ($array && $array); (($int, $num) $compare ($int, $num))`,
	"date0":    `date '19$digit$digit-$small-$day'; date '202$digit-$small-$day'; date '2024-02-29'; date '2021-01-31'`,
	"date":     `($date + $small); ($date - $digit$digit$digit); ($stamp)::date; ($instant)::date; to_date(to_char($date, 'IYYY-IW-ID'), 'IYYY-IW-ID')`,
	"stamp0":   `timestamp '202$digit-$small-$day $small:$day:$day.$digit$digit'; timestamp '19$digit$digit-$small-$day 23:59:59'; timestamp '2024-03-31 02:30'`,
	"stamp":    `($stamp + $span); ($date - $span); date_trunc('$unit', $stamp); ($instant AT TIME ZONE '$zone'); date_bin('$small hours', $stamp, $stamp)`,
	"instant0": `timestamptz '202$digit-$small-$dayT$day:$day:00+0$digit'; timestamptz '2024-11-03 01:30 America/New_York'; to_timestamp($digit$digit$digitE6)`,
	"instant":  `($instant - $span); ($stamp AT TIME ZONE '$zone'); date_trunc('$unit', $instant, '$zone'); date_trunc('$unit', $date)`,
	"span0":    `interval '$small $unit2'; interval '-$digit.$digit $unit2'; interval '$digit years $small mons -$day days $small:$day:$day.5'; interval 'P$digitMT$smallH'`,
	"span": `($span + $span); (-$span); ($span * $digit.$digit); ($span / $small); ($stamp - $stamp); age($stamp, $stamp); justify_interval($span);
		justify_hours($span); justify_days($span); date_trunc('$unit2', $span0)`,
	"array0":  `ARRAY[$digit, $digit, $digit]; '{1,NULL,3}'::int[]; '{}'::int[]; '[0:1]={$digit,$digit}'::int[]`,
	"array":   `($array || $array); ($array || $digit); array_remove($array, $digit); ($array)[$digit:$small]; array_prepend($digit, $array)`,
	"compare": `=; <>; <; <=; >; >=`,
	"field":   `year; month; day; hour; minute; second; dow; isodow; doy; week; quarter; epoch; century; decade; milliseconds; isoyear`,
	"unit":    `year; quarter; month; week; day; hour; minute; second; decade; century`,
	"unit2":   `years; months; days; hours; minutes; seconds`,
	"zone":    `UTC; Europe/Paris; America/New_York; Asia/Kolkata; Australia/Lord_Howe; PST; +03`,
	"like":    `%a%; a%; %c; _b%; %\_%; %l%o%; ___; %`,
	"regex":   `[a-c]+; ^.; \d*; (a|ab)(c|bcd)?; \s; l{2}; .\M; (?i)h\w+; [^[:alpha:]]; (.)\1; a.*?c; x*`,
	"template": `YYYY-MM-DD; HH24:MI:SS; Mon; FMMonth; Day; DDth; IW; Q; HH12 AM; MS; US; DDD; YY; W; WW; J; RM; dy; CC; SSSS; "at" FMHH;
		IYYY-IDDD; D`,
	"picture": `999; 0999; 9,999,999.99; FM999999990.00; FM9999999.999; S9999999.9; 9999999.99MI; 999999PR; 99.9EEEE; 9999999S; FM999th; 99999V99; 90.09`,
}

// queries yields statements over the fixture. None can fail on a row, since
// which rows an expression sees depends on the plan.
var queries = grammar{
	"start": `SELECT $value, $value FROM $person p WHERE $condition;
		SELECT p.id, $value FROM $person p WHERE $simple AND $simple ORDER BY p.id $direction LIMIT $small OFFSET $digit;
		SELECT count(*) FROM $person p WHERE $simple; SELECT count(*), count($column) FROM $person p WHERE $simple $logic $simple;
		SELECT DISTINCT $column, $column FROM $person p WHERE $condition; SELECT count(*) FROM (SELECT $column FROM $person p WHERE $simple LIMIT $small) s;
		SELECT $key AS k, $aggregate, $aggregate FROM $person p WHERE $condition GROUP BY 1 ORDER BY 1 $direction;
		SELECT $key, $key, $aggregate FROM $person p GROUP BY 1, 2 HAVING count(*) $compare $digit; SELECT $aggregate, $aggregate FROM $person p WHERE $simple;
		SELECT p.id, c.name FROM $person p $join city c ON c.id = p.city AND $simple WHERE $simple $logic $ofcity;
		SELECT c.country, $aggregate FROM $person p $join city c ON c.id = p.city WHERE $ofcity GROUP BY c.country;
		SELECT o.item, sum(o.price * o.quantity), $aggregate FROM purchase o $join $person p ON p.id = o.buyer WHERE $ofpurchase GROUP BY 1;
		SELECT date_trunc('$unit', o.placed), count(*), avg(o.price) FROM purchase o WHERE $ofpurchase AND $ofpurchase GROUP BY 1 ORDER BY 1;
		SELECT p.id, $window OVER (PARTITION BY $key ORDER BY $column $direction, p.id $frame) FROM $person p WHERE $simple;
		SELECT p.id, $rank OVER (ORDER BY $column $direction) FROM $person p;
		SELECT DISTINCT ON (1) $key, p.id FROM $person p ORDER BY 1, $column $direction, 2;
		SELECT $int FROM $person p WHERE $simple $setop SELECT o.quantity + 20 FROM purchase o WHERE $ofpurchase;
		SELECT p.id, (SELECT max(o.price) FROM purchase o WHERE o.buyer = p.id AND $ofpurchase) FROM $person p WHERE $simple;
		SELECT p.id, l.* FROM $person p $lateral LATERAL (SELECT o.id, o.price FROM purchase o WHERE o.buyer = p.id ORDER BY 2 $direction, 1 LIMIT $digit) l ON $simple;
		WITH s AS (SELECT * FROM $person p WHERE $simple) SELECT p.name, q.name FROM s p JOIN knows k ON k.a = p.id $join s q ON q.id = k.b;
		SELECT * FROM (SELECT $column AS v, count(*) AS n FROM $person p GROUP BY 1) g WHERE n $compare $digit AND v IS NOT NULL;
		SELECT subject, predicate, object FROM quads WHERE $ofquad AND $ofquad; SELECT predicate, kind, count(*) FROM quads WHERE $ofquad $logic $ofquad GROUP BY 1, 2;
		SELECT count(*), count(DISTINCT subject) FROM quads WHERE $ofquad; SELECT p.name, object FROM $person p JOIN quads ON subject = p.id WHERE $simple AND $ofquad`,
	"person": `person; person; classes.person`,
	"column": `p.name; p.age; p.score; p.height; p.active; p.born; p.seen; p.city; p.boss`,
	"key":    `p.name; p.city; p.active; p.age / 10; extract(year FROM p.seen); left(p.name, 1); p.score > 5; to_char(p.born, 'Mon'); p.age`,
	"value":  `$column; $int; $num; $text; $condition; p.born + $small; p.seen - p.born; p.height * $small`,
	"int0":   `p.age; p.age; $small; length(p.name)`,
	"int":    `($int + $int); ($int * $digit); ($int % $small); coalesce($int, -1); CASE WHEN $simple THEN $int END; nullif($int, 2$digit)`,
	"num0":   `p.score; $digit.25`,
	"cents":  `0; 25; 5`,
	"num":    `($num + $int); ($num / $small); round($num, 1); abs($num); least($num, $num)`,
	"text0":  `p.name; p.city; 'Bo'::text`,
	"text":   `upper($text); ($text || $int); coalesce($text, '?'); substr($text, $digit); p.born::text`,
	"simple": `p.age $compare $age; $age $compare p.age; p.age $compare 3$small.5; p.age IN ($age, $age, $age); p.age NOT IN ($age, $age); p.age = '$age';
		p.age BETWEEN $age AND $age; p.score $compare $small.$cents; p.score $compare $small; p.height $compare 1.$small; p.height $compare 1.75::float8;
		p.name $compare $name; p.name IN ($name, $name); p.name = ANY (ARRAY[$name, $name]); p.name LIKE '$like'; p.active; NOT p.active; p.active = false;
		p.active IS NOT TRUE; p.born $compare '199$digit-$small-$day'; p.born $compare timestamp '1990-$small-$day 12:00'; p.seen $compare '2024-$small-$day';
		p.seen $compare date '2023-$small-$day'; p.city $compare 'http://example.org/city/$digit'; p.id = $who; p.boss IN ($who, $who, NULL);
		$column IS NULL; $column IS NOT NULL; p.age = NULL`,
	"condition0": `$simple`,
	"condition": `($condition $logic $condition); NOT ($condition); $int $compare $num; $text $compare $text; p.id IN (SELECT o.buyer FROM purchase o WHERE $ofpurchase);
		p.age NOT IN (SELECT o.quantity + 20 FROM purchase o WHERE $ofpurchase); EXISTS (SELECT FROM knows k WHERE k.b = p.id AND k.a $compare $who);
		NOT EXISTS (SELECT FROM purchase o WHERE o.buyer = p.id AND $ofpurchase); p.score $compare ALL (SELECT o.price FROM purchase o WHERE o.buyer = p.id)`,
	"ofcity":     `c.country = 'NO'; c.population $compare 520000; c.name $compare 'L'; c.id IS NULL; c.country IS DISTINCT FROM 'FR'`,
	"ofpurchase": `o.quantity $compare $digit; o.price $compare $small.$small; o.item = 'tea'; o.item IN ('ink', 'soap'); o.placed $compare '2024-$small-$day'; o.buyer = $who`,
	"ofquad": `subject = $who; object = $who; predicate = 'http://example.org/$property'; predicate IN ('http://example.org/$property', 'http://example.org/$property');
		object $compare '$age'; object = $name; kind = 'iri'; kind <> 'iri'; datatype = 'http://www.w3.org/2001/XMLSchema#integer'; graph IS NULL; subject $compare $who;
		object IN ('true', '42', $who); language IS NULL`,
	"aggregate": `count(*); count($column); count(DISTINCT $column); sum($int); avg($int); sum($num); avg(p.score); min($text); max(p.seen); min(p.born); sum(p.height);
		avg(p.height); bool_and(p.active); stddev(p.age); var_pop(p.score); string_agg(p.name, ',' ORDER BY p.name); array_agg(p.age ORDER BY p.age $direction);
		count(*) FILTER (WHERE $simple); percentile_cont(0.$small) WITHIN GROUP (ORDER BY p.age); mode() WITHIN GROUP (ORDER BY p.name); max(p.score)`,
	"window":    `sum(p.age); count(*); avg(p.score); min(p.name); first_value(p.id); last_value(p.age); lag(p.age); lead(p.name, 2, '-'); row_number(); ntile(3); array_agg(p.age)`,
	"rank":      `rank(); dense_rank(); percent_rank(); cume_dist(); sum(p.age)`,
	"frame":     `; ; ROWS $digit PRECEDING; ROWS BETWEEN $digit PRECEDING AND $digit FOLLOWING; ROWS BETWEEN 1 FOLLOWING AND UNBOUNDED FOLLOWING; GROUPS 1 PRECEDING EXCLUDE CURRENT ROW`,
	"property":  `name; age; knows; city; active; price; missing`,
	"who":       `'http://example.org/person/$small'`,
	"name":      `'Ada'; 'Bo'; 'bo'; 'Zoë'; 'O''Neil'; '42'; 'D'; ''`,
	"age":       `2$digit; 3$digit; 42`,
	"like":      `A%; %o; _o%; %\%%; %`,
	"unit":      `year; quarter; month; week`,
	"logic":     `AND; OR`,
	"compare":   `=; =; <>; <; <=; >; >=`,
	"join":      `JOIN; LEFT JOIN; RIGHT JOIN; FULL JOIN`,
	"lateral":   `JOIN; LEFT JOIN`,
	"setop":     `UNION; UNION ALL; INTERSECT; INTERSECT ALL; EXCEPT; EXCEPT ALL`,
	"direction": `ASC; DESC; NULLS FIRST; DESC NULLS LAST`,
}

// patterns yields regular expressions whose matches can be divided in several ways.
var patterns = grammar{
	"start": `SELECT regexp_matches(t, '$piece$branch', 'g$flag') FROM unnest(ARRAY['$text', '$text', '$text', '$text']) t;
		SELECT regexp_replace(t, '($branch)$piece$piece', '<\1|\2>', 'g$flag') FROM unnest(ARRAY['$text', '$text', '$text']) t;
		SELECT regexp_match(t, '^($branch)$count$piece$reference$count$piece') FROM unnest(ARRAY['$text', '$text', '$text', '$text']) t`,
	"branch0":    `$piece0; $piece0$piece0`,
	"branch":     `$piece; $piece$piece; $piece$piece$piece; $piece|$branch`,
	"piece0":     `$atom$count; $atom$count; $atom$count; $atom; $constraint`,
	"piece":      `($branch)$count; ($branch)$count; ($branch); (?:$branch)$count; $atom$count; (?=$branch); (?<!$branch)`,
	"atom":       `a; a; b; b; .; [ab]; \w; [^a]; É; ()`,
	"count":      `; ; *; *; +; ?; *?; +?; ??; {2}; {0,2}; {1,3}?; {2,}`,
	"constraint": `^; \Z; \y; \m; \M; \Y; (?!a); (?<=b)`,
	"reference":  `\1; \1; \2`,
	"flag":       `; ; ; i; n`,
	"text":       `$letter; $letter$letter$letter; $letter$letter$letter$letter$letter; $letter$letter$letter$letter$letter$letter$letter`,
	"letter":     `a; a; a; b; b; ab; é; -; `,
}

// paths yields calls of SQL/JSON paths. In it, $doc stands for the document and $var for a variable.
var paths = grammar{
	"start": `SELECT '$mode$any'::jsonpath; SELECT jsonb_path_query_array('$json', '$mode$expr', '{"X": [1, "a"], "Y": 2}');
		SELECT jsonb_path_query_array('$json', '$mode$doc$step$step', '{"X": 1, "Y": 2}', true); SELECT jsonb_path_query('$json', '$mode$doc$step', '{"X": "a", "Y": 0}');
		SELECT jsonb_path_match('$json', '$mode$pred', '{"X": null, "Y": 1}'); SELECT jsonb_path_exists('$json', '$mode$doc$step$step', '{"X": [], "Y": 1}', $silent)`,
	"silent": `true; false`,
	"mode":   `; ; strict /**/; lax /**/`,
	"doc":    `$`,
	"var":    `$X; $"Y"`,
	"any":    `$expr; $pred`,
	"json0":  `1; 2.50; -3; "a"; "ab"; "1.5"; null; true; []; {}`,
	"json":   `[$json, $json]; [$json, $json, $json]; {"a": $json}; {"a": $json, "b": $json}; {"a": [$json, $json], "b": {"a": $json}}`,
	"value":  `1; 2.5; 0; "a"; null; true; $var; -1`,
	"expr0":  `$doc; $doc$step0; $doc$step0$step0`,
	"expr":   `$doc$step; $doc$step$step; $doc$step0$step0$step; $expr $operator $value; ($expr + 1) $operator $expr; -$expr`,
	"step0":  `.a; .a; .b; ."a"; .*; [*]; [*]; [0]; [last]; [1 to last, 0]; [last - 2 to 1]; .**; .**{1}; .**{2 to last}; .**{last}`,
	"step":   `$step0; ? ($test); ? ($test); [$value]; .type(); .size(); .abs(); .floor(); .ceiling(); .double(); .keyvalue().value`,
	"test0":  `@ $compare $value; @$step0 $compare $value; @$step0 $compare $doc$step0`,
	"test": `$test && $test; $test || $test; !($test); ($test) is unknown; exists (@$step); @ starts with "a"; @$step0 like_regex "^A." flag "i";
		@ $operator 2 $compare 1`,
	"pred":     `$expr $compare $value; $expr $compare $expr; exists ($expr); ($expr > 1 || $expr == "a") && !($expr < 3); $expr starts with $var`,
	"operator": `+; -; *; /; %`,
	"compare":  `==; !=; <>; <; <=; >; >=`,
}

// templates yields texts and formats that differ in what stands between their fields.
var templates = grammar{
	"start": `SELECT to_timestamp('2022$gap$zero$digit$gap$day$gap$small$gap$day', 'YYYY$literalMM$literalDD$literalHH24$literalMI');
		SELECT to_date('$gap$year$gapMar$gap$day', '$exact$literalYYYY$literalMon$literalDD');
		SELECT to_timestamp('2020 11$gap$gap$zero$digit$gap$day', 'YYYY HH24$literalTZH$literalTZM')`,
	"gap":     `; -; -; /; T; x; --; ' || chr(32) || '; ' || '  ' || '; ' || ' - ' || '`,
	"literal": `; -; -; :; "T"; "-"; "at"; _; --; x; /-/`,
	"zero":    `0`,
	"year":    `2021`,
	"exact":   `; ; ; FX`,
}

func randomSuites(seed uint64, count int) []suite {
	all := []suite{{name: "random_expressions"}, {name: "random_queries"}, {name: "random_patterns"}, {name: "random_paths"}, {name: "random_templates"}}
	for i, g := range []grammar{expressions, queries, patterns, paths, templates} {
		r := rand.New(rand.NewPCG(seed, uint64(i)))
		for range count {
			all[i].statements = append(all[i].statements, g.generate(r, "start", 2+r.IntN(3)))
		}
	}
	return append(all, structureSuite(seed, count))
}
