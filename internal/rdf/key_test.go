package rdf

import (
	"cmp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/tpgwire/tpgwire/internal/rdf/xsd"
)

func typed(datatype string, lexical *rapid.Generator[string]) *rapid.Generator[Term] {
	return rapid.Map(lexical, func(s string) Term { return NewLiteral(s, datatype) })
}

var (
	awkwardText = rapid.StringMatching(`[\x00\x01\x02aAbB é-]{0,4}`)
	integers    = rapid.StringMatching(`[+-]?0{0,2}([0-2]{1,2}|[19]{125,129}|900719925474099[1-5]|1677721[5-9]|922337203685477580[6-9])`)
	decimals    = rapid.StringMatching(`[+-]?([0-2]{1,2}\.?|[0-2]{0,2}\.[015]{1,3}|0\.10000000[01]4901161[19])`)
	floats      = rapid.OneOf(integers, decimals, rapid.StringMatching(`-?INF|NaN|-?[12]e-?(1|38|39|46|128|400)`))
	days        = `(-0001|0000|1969|2024|10000)-01-0[12]`
	zones       = `(Z|[+-]0[01]:00|\+14:00)?`
	numbers     = rapid.OneOf(typed(XSDInteger, integers), typed(XSDLong, integers), typed(XSDByte, integers),
		typed(XSDDecimal, decimals), typed(XSDDecimal, integers), typed(XSDFloat, floats), typed(XSDDouble, floats))
	moments = rapid.OneOf(
		typed(XSDDate, rapid.StringMatching(days+zones)),
		typed(XSDDateTime, rapid.StringMatching(days+`T(00|01|23|24):00:00(\.[05]{1,2})?`+zones)),
		typed(XSDDateTimeStamp, rapid.StringMatching(days+`T0[01]:00:00`+zones)))
	terms = rapid.OneOf(numbers, moments,
		rapid.Map(awkwardText, NewIRI), rapid.Map(awkwardText, NewBlank), rapid.Map(awkwardText, NewString),
		typed(XSDBoolean, rapid.StringMatching(`true|false|0|1|TRUE`)),
		typed(XSDInteger, awkwardText), typed(RDFLangString, awkwardText),
		rapid.Custom(func(t *rapid.T) Term { return NewLiteral(awkwardText.Draw(t, "text"), awkwardText.Draw(t, "type")) }),
		rapid.Custom(func(t *rapid.T) Term {
			return NewLangString(awkwardText.Draw(t, "text"), "e"+awkwardText.Draw(t, "tag"))
		}))
)

func TestKeysKeepTermsExactly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for _, term := range rapid.SliceOfN(terms, 20, 20).Draw(t, "terms") {
			key, text := term.Key(), term.Value
			if term.Kind == Blank {
				text = "_:" + text
			}
			if got := DecodeKey(key); got != term || KeyText(key) != text || !strings.HasSuffix(key, text) {
				t.Fatalf("%#v has the key %q, which gives %#v and %q", term, key, got, KeyText(key))
			}
			if g := KeyGroup(key); g.Kind() != term.Kind || !g.Range().Contains(key) || !term.Kind.Range().Contains(key) {
				t.Fatalf("%#v is outside its group or kind", term)
			}
		}
	})
}

// compareValues is the model: SPARQL's comparison, with promotion.
func compareValues(a, b Term) int {
	x, y := xsd.TypeOf(a.Datatype), xsd.TypeOf(b.Datatype)
	if !x.IsNumeric() {
		m, _ := x.ParseMoment(a.Value)
		n, _ := y.ParseMoment(b.Value)
		return m.Compare(n)
	}
	single := x != xsd.Double && y != xsd.Double
	promote := func(t Term) (f float64) {
		if single || t.Datatype == XSDFloat {
			f, _ = xsd.ParseFloat(t.Value)
		} else {
			f, _ = xsd.ParseDouble(t.Value)
		}
		return f
	}
	if !single || x == xsd.Float || y == xsd.Float {
		return cmp.Compare(promote(a), promote(b))
	}
	m, _ := x.ParseNumber(a.Value)
	n, _ := y.ParseNumber(b.Value)
	return m.Compare(n)
}

func TestValueRangesAgreeWithComparison(t *testing.T) {
	compared := 0
	rapid.Check(t, func(t *rapid.T) {
		sample := rapid.OneOf(rapid.SliceOfN(numbers, 25, 25), rapid.SliceOfN(moments, 25, 25)).Draw(t, "sample")
		for _, a := range sample {
			for _, b := range sample {
				key := a.Key()
				r, ok := KeyGroup(key).ValueRange(b)
				if !ok {
					continue
				}
				got := 0
				if key < r.Low {
					got = -1
				} else if key >= r.High {
					got = 1
				}
				if compared++; got != compareValues(a, b) {
					t.Fatalf("the range of %s puts %s at %d", b, a, got)
				}
			}
		}
	})
	if compared < 10_000 {
		t.Errorf("only %d pairs had a range", compared)
	}
}

func TestValueRangeRefusesWhatDoesNotCompare(t *testing.T) {
	for _, c := range []struct {
		group Group
		term  Term
	}{
		{GroupInteger, NewString("1")},
		{GroupInteger, NewLiteral("x", XSDInteger)},
		{GroupInteger, NewLiteral("NaN", XSDDouble)},
		{GroupDoubleNaN, NewLiteral("1", XSDDouble)},
		{GroupString, NewLiteral("1", XSDInteger)},
		{GroupIRI, NewString("a")},
		{GroupIRI, Term{}},
		{GroupDate, NewLiteral("2024-01-01Z", XSDDate)},
		{GroupDateTime, NewLiteral("2024-01-01", XSDDate)},
		{GroupZonedDateTime, NewLiteral("2024-01-01T00:00:00", XSDDateTime)},
		{GroupLangString, NewLangString("a", "en")},
	} {
		if _, ok := c.group.ValueRange(c.term); ok {
			t.Errorf("group %#x has a range for %s", c.group, c.term)
		}
	}
}

func TestRanges(t *testing.T) {
	var all []Term
	for _, text := range []string{
		`<a:b>`, `<a:bc>`, `<a:c>`, `"a:b"`, `"x"@en`, `"x"@EN`, `"x"@en-GB`, `"x"@eng`, `"x"@de`,
		`"0"^^<xsd:boolean>`, `"1"^^<xsd:boolean>`, `"true"^^<xsd:boolean>`, `"x"^^<xsd:boolean>`,
		`"-9223372036854775809"^^<xsd:integer>`, `"-9223372036854775808"^^<xsd:integer>`,
		`"+9223372036854775807"^^<xsd:integer>`, `"9223372036854775808"^^<xsd:integer>`,
	} {
		term, err := ParseTerm(strings.Replace(text, "xsd:", XSDNamespace, 1))
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, term)
	}
	one := func(r KeyRange, _ bool) []KeyRange { return []KeyRange{r} }
	for _, c := range []struct {
		ranges []KeyRange
		want   string
	}{
		{one(GroupIRI.PrefixRange("a:b")), "a:b a:bc"},
		{one(GroupIRI.ValueRange(NewIRI("a:b"))), "a:b"},
		{one(GroupBoolean.ValueRange(NewLiteral("true", XSDBoolean))), "1 true"},
		{[]KeyRange{LanguageRange("En")}, "xen xEN"},
		{LanguageMatchRanges("en"), "xen xEN xen-GB"},
		{LanguageMatchRanges("*"), "xen xEN xen-GB xeng xde"},
		{DatatypeRanges(XSDBoolean), "0 1 true x"},
		{[]KeyRange{GroupInteger.int64Range()}, "-9223372036854775808 +9223372036854775807"},
	} {
		var got []string
		for _, term := range all {
			if slices.ContainsFunc(c.ranges, func(r KeyRange) bool { return r.Contains(term.Key()) }) {
				got = append(got, term.Value+term.Language)
			}
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("got %q, want %s", got, c.want)
		}
	}
}

// Stores hold keys, so a change here needs a new version of the file format.
func TestKeysAreStable(t *testing.T) {
	for term, want := range map[Term]string{
		{}:                                "",
		NewBlank("b"):                     " _:b",
		NewIRI("a:b"):                     "<a:b",
		NewString("x"):                    "@x",
		NewLangString("x", "en"):          "Aen\x00\x00x",
		NewLangString("x", "en-GB"):       "Aen-gb\x00en-GB\x00x",
		NewLiteral("true", XSDBoolean):    "H\x01\x00true",
		NewLiteral("42", XSDInteger):      "P\x8242",
		NewLiteral("042", XSDInteger):     "P\x8242\x00042",
		NewLiteral("-1", XSDInt):          "R\x7e\xce\xff\x00-1",
		NewLiteral("0.50", XSDDecimal):    "`\x810.5\x000.50",
		NewLiteral("1", XSDDouble):        "b\xbf\xf0\x00\x00\x00\x00\x00\x00\x001",
		NewLiteral("NaN", XSDFloat):       "c\x00NaN",
		NewLiteral("1970-01-01", XSDDate): "p\x80\x00\x00\x00\x00\x00\x00\x00\x001970-01-01",
		NewLiteral("82.79e6", XSDInteger): "\xc0" + XSDInteger + "\x0082.79e6",
		NewLiteral("x", "a:\x00"):         "\xc0a:\x01\x01\x00x",
		NewLiteral("128", XSDByte):        "\xc0" + XSDByte + "\x00128",
	} {
		if got := term.Key(); got != want {
			t.Errorf("%s has the key %q, want %q", term, got, want)
		}
	}
}

func TestKeysNeedNoAllocation(t *testing.T) {
	buf := make([]byte, 0, 256)
	for _, term := range []Term{
		NewIRI("a:b"), NewLangString("x", "en-GB"), NewLiteral("-12.5", XSDDecimal), NewLiteral("1e3", XSDDouble),
		NewLiteral("2024-01-01T00:00:00Z", XSDDateTime), NewLiteral("x", "a:b"),
	} {
		key := term.Key()
		if n := testing.AllocsPerRun(10, func() { buf = AppendKey(buf[:0], DecodeKey(key)) }); n != 0 {
			t.Errorf("%s takes %v allocations", term, n)
		}
	}
}
