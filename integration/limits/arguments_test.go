package limits

import (
	"github.com/tpgwire/tpgwire/internal/value"
)

// texts are large, or make work or output grow with another argument. They are written in SQL.
var texts = []string{
	`repeat('a', 6000000)`, `repeat('a', 6000000)`, `repeat('a', 300000) || 'b'`, `repeat('ǆ', 2000000)`, `repeat('9', 4000000)`,
	`repeat(' ', 4000000) || '1'`, `repeat(E'\\''"\001', 1000000)`, `repeat(U&'\FDFA', 1500000)`, `repeat('a,', 2000000)`,
	`repeat('é', 100000) || 'ǆ'`, `repeat('""', 1000000)`, `repeat('a.', 1000000) || 'a'`, `repeat('(', 2000000)`,
	`''`, `'a'`, `'g'`, `'NFKD'`, `'escape'`, `'hex'`, `'LATIN1'`,
	`'(?:a{250}|.{249}){250}b'`, `'(a|aa)+\1b'`, `'(a|a.*b)'`, `repeat('(.)', 3000)`, `'%' || repeat('a', 100000) || '_b%'`,
	`repeat('\&$0', 100000)`, `repeat('%1$s', 500000)`, `repeat('MonthY,YYY', 400000)`, `repeat('1 day ', 600000)`,
}

var (
	numbers = []string{
		`repeat('9', 131000)`, `'1e131000'`, `'1e-16383'`, `repeat('7', 100000) || '.' || repeat('3', 16000)`, `'1.' || repeat('0', 900) || '1'`,
		`'0.' || repeat('9', 16000)`, `'1.0001'`, `'2000000000'`, `'5999.5'`, `'-0.5'`, `'3'`,
	}
	documents = []string{
		`'[' || repeat('1,', 2000000) || '2]'`, `'[' || repeat('[1],', 200000) || '[2]]'`, `'[' || repeat('[2],[1],[3],', 50000) || '0]'`,
		`(SELECT json_object_agg(-n, n) FROM generate_series(1, 100000) n)::text`, `(SELECT json_agg(ARRAY[-n]) FROM generate_series(1, 50000) n)::text`,
		`(SELECT json_agg(ARRAY[n - 50001]) FROM generate_series(1, 50000) n)::text`,
		`repeat('{"b":0,"a":', 990) || '"' || repeat('x', 4000000) || '"' || repeat('}', 990)`,
		`repeat('[', 990) || repeat('1,', 1000000) || '1' || repeat(']', 990)`, `'[' || repeat('1e131000,', 100000) || '1]'`,
	}
	paths = []string{
		`'$.**.**.**.**'`, `'$[*] ? (@ == $[*] + 1)'`, `'$[*] ? (exists ($[*] ? (@ < 0)))'`, `'$.** ? (@ like_regex "(x{250}){250}y")'`,
		`'$.keyvalue()'`, `'$' || repeat('.a', 1000000)`, `repeat('(', 1000000)`, `'1' || repeat(' * 1e100000', 100000)`, `'$[0 to last]'`,
	}
	textArrays = []string{
		`array_fill('a'::text, '{1000000}')`, `array_fill('0'::text, '{990}')`, `array_fill(repeat('"', 1000000), '{40}')`,
		`ARRAY(SELECT n::text FROM generate_series(1, 100000) n)`,
	}
)

// largeArguments has, for each type, expressions that are cast to it.
var largeArguments = map[*value.Type][]string{
	value.Text: texts, value.Varchar: texts, value.Bpchar: texts, value.Name: texts[13:20],
	value.Bytea:   {`repeat('a', 6000000)`, `repeat('é', 3000000)`, `repeat('a', 300000) || 'b'`, `'a'`},
	value.Bit:     {`repeat('1', 6000000)::varbit`, `(repeat('1', 300000) || '0')::varbit`},
	value.Numeric: numbers, value.JSON: documents, value.JSONB: documents,
	value.Int2: {"32767", "-1"}, value.Int4: {"2147483647", "100000000", "131000", "32000", "1", "0", "-131000"}, value.Int8: {"2000000000", "32000", "1", "-1"},
	value.Float4: {"3e38", "0.5"}, value.Float8: {"1e308", "5e-324", "0.5"}, value.Bool: {"true", "false"},
	value.Date: {"'5874897-12-31'", "'0001-01-01'"}, value.Timestamp: {"'294276-01-01'", "'0001-01-01'"}, value.TimestampTZ: {"'294276-01-01'", "'0001-01-01'"},
	value.Interval:     {"'1 us'", "'170000000 years'"},
	value.Text.Array:   textArrays,
	value.Int4.Array:   {`array_fill(1, '{1000000}')`, `'{1000,1000,1000}'`, `'{2000000}'`},
	value.Float8.Array: {`array_fill(0.5::float8, '{1000000}')`},
	value.Numeric.Array: {
		`array_fill(1e131000, '{500}')`, `ARRAY(SELECT CASE n % 2 WHEN 0 THEN 1e-16000 ELSE n END FROM generate_series(1, 100000) n)`,
		`'{' || repeat('1e131000,', 100000) || '1}'`,
	},
}

// largeTerms are the objects of the store that SPARQL's functions are called on, in Turtle.
// Each is a head, a part with the number of its repetitions, and a tail.
var largeTerms = []struct {
	head, part string
	count      int
	tail       string
}{
	{`"`, "a", 6_000_000, `"`}, {`"`, "a", 300_000, `b"`}, {`"`, "ΐ", 2_000_000, `"@el`}, {`"`, "9", 5_000_000, `"`},
	{``, "9", 5_000_000, ``}, {`0.`, "3", 3_000_000, ``}, {`-7.`, "7", 49_000, ``}, {``, "7", 49_000, ``}, {``, "1", 3_000_000, `e5`},
	{`"P`, "9", 3_000_000, `D"^^xsd:duration`}, {`"2020-01-01T00:00:00.`, "9", 3_000_000, `Z"^^xsd:dateTime`},
	{`"`, "9", 3_000_000, `-01-01"^^xsd:date`}, {`"http://e/`, "a/../", 1_000_000, `"`}, {`<http://e/`, "a", 3_000_000, `>`},
	{`"`, "$0", 100_000, `"`}, {`"`, "(.)", 3000, `"`}, {`"`, "(", 2_000_000, `"`}, {`"`, `[\\w-[a]]`, 100_000, `"`},
	{`"(?:a{1000}|.{999}){200}b`, "", 0, `"`}, {`"(a|aa)+\\1b`, "", 0, `"`}, {`"a|a.*b`, "", 0, `"`}, {`"a`, "", 0, `"`}, {`"i`, "", 0, `"`},
	{`xsd:integer`, "", 0, ``}, {`2`, "", 0, ``},
}
