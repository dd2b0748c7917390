package rdf

import (
	"math"
	"math/big"
	"strconv"

	"github.com/tpgwire/tpgwire/internal/rdf/xsd"
)

// KeyRange is the keys from Low up to, but without, High. Seeking both in a
// sorted dictionary turns it into a range of ids.
type KeyRange struct{ Low, High string }

// Contains reports whether key is in r.
func (r KeyRange) Contains(key string) bool { return r.Low <= key && key < r.High }

// withPrefix needs a prefix that starts with a group.
func withPrefix(prefix []byte) KeyRange {
	low := string(prefix)
	for prefix[len(prefix)-1] == 0xFF {
		prefix = prefix[:len(prefix)-1]
	}
	prefix[len(prefix)-1]++
	return KeyRange{low, string(prefix)}
}

// Range returns the keys of the group.
func (g Group) Range() KeyRange { return withPrefix([]byte{byte(g)}) }

// Range returns the keys of the terms of kind k.
func (k Kind) Range() KeyRange {
	switch k {
	case Blank:
		return GroupBlank.Range()
	case IRI:
		return GroupIRI.Range()
	case Literal:
		return KeyRange{GroupString.Range().Low, GroupOther.Range().High}
	}
	return KeyRange{}
}

// LanguageRange returns the keys of the literals that have the given tag, in
// any letter case. Within it each spelling of the tag is a run, in text order.
func LanguageRange(tag string) KeyRange { return withPrefix(append(languagePrefix(tag), 0)) }

// LanguageMatchRanges returns, in order, the keys of the literals whose tag
// matches a basic language range such as "en" or "*", as in langMatches. The
// range must not be empty.
func LanguageMatchRanges(languageRange string) []KeyRange {
	if languageRange == "*" {
		return []KeyRange{GroupLangString.Range()}
	}
	return []KeyRange{LanguageRange(languageRange), withPrefix(append(languagePrefix(languageRange), '-'))}
}

func languagePrefix(tag string) []byte {
	prefix, _ := appendLanguage(nil, tag)
	return prefix
}

// DatatypeRanges returns, in order, the keys of the literals of a datatype,
// ill-typed ones included.
func DatatypeRanges(datatype string) []KeyRange {
	var ranges []KeyRange
	for _, g := range Groups() {
		if datatype != "" && g.Datatype() == datatype {
			ranges = append(ranges, g.Range())
		}
	}
	return append(ranges, withPrefix(append(appendField([]byte{byte(GroupOther)}, datatype), 0)))
}

// PrefixRange returns the keys of the group whose KeyText starts with prefix.
// It works for GroupBlank, GroupIRI and GroupString.
func (g Group) PrefixRange(prefix string) (KeyRange, bool) {
	if g > GroupString {
		return KeyRange{}, false
	}
	return withPrefix(append([]byte{byte(g)}, prefix...)), true
}

// ValueRange returns the keys of the group whose value equals that of t, by
// SPARQL's comparison with its promotion of numbers. The group's keys below Low
// are less than t, and those from High on are greater.
//
// It fails when no such split exists: when the two do not compare, t is
// ill-typed, either is NaN, or only one has a time zone. Strings, IRIs and blank
// nodes compare within their own group, by code point.
func (g Group) ValueRange(t Term) (KeyRange, bool) {
	key := t.Key()
	own := KeyGroup(key)
	if !g.Ordered() || !own.Ordered() || own == 0 || g.isNaN() || own.isNaN() {
		return KeyRange{}, false
	}
	if own <= GroupString {
		return KeyRange{key, key + "\x00"}, g == own
	}
	v, _ := parseValue(own, xsd.TypeOf(t.Datatype), t.Value)
	switch from, to := own.Class(), g.Class(); {
	case !from.IsNumeric() || !to.IsNumeric():
		if from != to || from == ClassDate && g != own {
			return KeyRange{}, false
		}
	case from == ClassDouble && to != ClassDouble:
		return g.roundingRange(v.float, own == GroupFloat), true
	case from != ClassDouble && g == GroupFloat:
		v.float, _ = xsd.ParseFloat(t.Value)
	case from != ClassDouble && g == GroupDouble:
		v.float, _ = xsd.ParseDouble(t.Value)
	}
	v.group = g
	return v.keys(), true
}

func (g Group) isNaN() bool { return g == GroupFloatNaN || g == GroupDoubleNaN }

func (v *value) keys() KeyRange {
	low := string(v.append(nil))
	return KeyRange{low, low + "\x01"}
}

// Outsized reports whether a key is that of an integer beyond 64 bits or of a
// distant date, which do not fit the SQL type that the others of their group do.
func Outsized(key string) bool {
	var m xsd.Moment
	switch g := KeyGroup(key); g.Class() {
	case ClassInteger:
		return !g.int64Range().Contains(key)
	case ClassDate:
		m, _ = xsd.Date.ParseMoment(KeyText(key))
	case ClassDateTime, ClassZonedDateTime:
		m, _ = xsd.DateTime.ParseMoment(KeyText(key))
	}
	return m.Distant()
}

// int64Range returns the keys of a group of integers that fit in 64 bits.
func (g Group) int64Range() KeyRange {
	return KeyRange{
		g.decimalKeys(strconv.FormatInt(math.MinInt64, 10)).Low,
		g.decimalKeys(strconv.FormatInt(math.MaxInt64, 10)).High,
	}
}

func (g Group) decimalKeys(decimal string) KeyRange {
	v := value{group: g}
	v.digits, _ = xsd.SplitDecimal(decimal)
	return v.keys()
}

// roundingRange returns the keys of the exact numbers that become f when they
// are promoted to xsd:double, or to xsd:float if single is set: those between
// the midpoints to f's neighbours, where a tie goes to the even one.
func (g Group) roundingRange(f float64, single bool) KeyRange {
	below, above := math.Nextafter(f, math.Inf(-1)), math.Nextafter(f, math.Inf(1))
	even, overflow := math.Float64bits(f)&1 == 0, 1024
	if single {
		below = float64(math.Nextafter32(float32(f), float32(math.Inf(-1))))
		above = float64(math.Nextafter32(float32(f), float32(math.Inf(1))))
		even, overflow = math.Float32bits(float32(f))&1 == 0, 128
	}
	exact := func(x float64) *big.Rat {
		if math.IsInf(x, 0) {
			return new(big.Rat).SetInt(new(big.Int).Lsh(big.NewInt(int64(math.Copysign(1, x))), uint(overflow)))
		}
		return new(big.Rat).SetFloat64(x)
	}
	midpoint := func(neighbour float64) KeyRange {
		mid := exact(f)
		mid.Add(mid, exact(neighbour)).Mul(mid, big.NewRat(1, 2))
		places, _ := mid.FloatPrec()
		return g.decimalKeys(mid.FloatString(places))
	}
	low, high := midpoint(below), midpoint(above)
	r := KeyRange{low.High, high.Low}
	if even {
		r = KeyRange{low.Low, high.High}
	}
	if math.IsInf(f, -1) {
		r.Low = g.Range().Low
	} else if math.IsInf(f, 1) {
		r.High = g.Range().High
	}
	return r
}
